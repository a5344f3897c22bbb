import numpy as np
import pytest

from solver import Instance, Parameters, evaluate
from solver.evaluation import uncapacitated
from solver.evaluation.plans import serve
from solver.methods import last_resort
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from tests.solver.checks import close_to


@pytest.mark.parametrize("capacity", [None, 3])
def test_a_run_with_no_time_gets_a_plan_with_true_bounds(capacity, monkeypatch):
    monkeypatch.setattr(last_resort, "_GRACE_SECONDS", 0.0)
    monkeypatch.setattr(uncapacitated, "worst_strike", lambda *_: uncapacitated.STOPPED)
    monkeypatch.setattr(uncapacitated, "_BOUNDING_SECONDS", 0.0)
    monkeypatch.setattr(Tracker, "__enter__", lambda tracker: tracker.should_stop() and tracker)
    points = np.random.default_rng(0).uniform(0, 100, (30, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    case = Instance.from_arrays(costs, np.ones(30), capacity=capacity), Parameters(15, k=5, theta=0)
    problem = Problem.of(*case)
    tracker = Tracker(problem)
    last_resort.ensure_plan(problem, tracker)
    monkeypatch.undo()
    best = tracker.best
    exact = evaluate(*case, best.plan)
    assert not best.worst_proven
    assert best.normal_cost == close_to(exact.normal_cost)
    assert serve(problem, best.plan, best.strike).cost <= exact.worst_cost * (1 + 1e-12)
    assert exact.worst_cost <= best.worst_cost < np.inf
    assert tracker.history[0].upper_bound == best.objective >= exact.objective
