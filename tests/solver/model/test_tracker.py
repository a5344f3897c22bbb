import threading

import pytest

from solver import Instance, Parameters
from solver.model.problem import Problem
from solver.model.tracker import Tracker

PROBLEM = Problem.of(Instance.from_arrays([[0, 1], [1, 0]], [1, 1]), Parameters(p=1))


def test_an_error_in_cancel_reaches_the_caller_from_the_watching_thread():
    watchers = []

    def cancel():
        watchers.append(threading.current_thread())
        raise KeyError("the caller's own")

    with pytest.raises(KeyError, match="own"), Tracker(PROBLEM, cancel=cancel) as tracker:
        while not watchers:
            threading.Event().wait(0.01)
        watchers[0].join()
        assert tracker.stop_flag[0]


def test_a_plan_is_proven_only_by_a_bound_within_the_gap():
    tracker = Tracker(PROBLEM, gap=0.01)
    tracker.offer(PROBLEM.assessment([0], 100, 100, []))
    tracker.raise_bound(98.9)
    assert not tracker.proven
    tracker.raise_bound(tracker.cutoff)
    assert tracker.proven
