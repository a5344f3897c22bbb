"""The queue, and the bytes that jobs keep."""

import gc
import weakref
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from dashboard.study.jobs import job as jobs
from dashboard.study.jobs.footprint import footprint
from dashboard.study.jobs.job import Job, Report, Task
from dashboard.study.jobs.queue import Queue
from dashboard.study.jobs.registry import Finished, Registry
from tests.dashboard.study.jobs import work
from tests.solver.compiled.stand_in import eventually

PATIENCE = 120


@pytest.fixture
def start(monkeypatch):
    """Starts endless work for a visitor, and waits until it runs or is queued."""
    started = []

    def endless(progress, cancel, name):
        start.running.append(name)
        start.order.append(name)
        work.until_cancelled(progress, cancel)
        start.running.remove(name)
        return SimpleNamespace(complete=False)

    def start(name):
        job = Job(Task(partial(endless, name=name)), visitor=name[0])
        started.append(job)
        eventually(lambda: job.queued or name in start.running)
        return job

    start.running, start.order = [], []
    start.under = lambda queue: monkeypatch.setattr(jobs, "SOLVES", queue)
    yield start
    for job in started:
        job.stop()


def test_work_beyond_the_limit_waits_and_the_visitor_with_least_goes_first(start):
    start.under(Queue(2))
    first, _, third, other = map(start, ["a1", "c1", "c2", "b1"])
    assert (start.running, third.queued, other.queued) == (["a1", "c1"], True, True)
    first.stop()
    eventually(lambda: len(start.order) == 3)
    assert (start.running, other.queued) == (["c1", "b1"], False)
    third.stop()
    assert third.wait(PATIENCE)
    assert third.report.stopped and "c2" not in start.order


def test_one_visitor_never_holds_every_slot(start):
    start.under(Queue(3))
    for name in ("a1", "a2", "a3", "b1"):
        start(name)
    assert start.running == ["a1", "a2", "b1"]


def test_long_work_gives_way_to_quick_work_and_then_starts_again(start):
    start.under(Queue(2, kept=1, quick_seconds=0))
    first, second = start("a1"), start("b1")
    quick = Job(work.task(partial(work.answer, 42)), visitor="c")
    assert quick.wait(PATIENCE) and quick.report.result == 42
    eventually(lambda: second.queued)
    assert start.running == ["a1"]
    assert second.report.running and second.report.progress is not None
    first.stop()
    eventually(lambda: start.running == ["b1"])


def test_one_visitor_cannot_keep_every_slot_for_long_work(start):
    start.under(Queue(3, kept=1, quick_seconds=0))
    for name in ("a1", "a2", "b1"):
        start(name)
    assert Job(work.task(partial(work.answer, 42)), visitor="c").wait(PATIENCE)
    eventually(lambda: sorted(start.running) == ["a1", "b1"])


def test_finished_results_are_bounded_by_bytes():
    shared = Finished(most_bytes=2_500_000)
    for key, megabytes in enumerate([1, 1, 1, 3]):
        result = SimpleNamespace(parts=[np.zeros(125_000 * megabytes)[:1]])
        shared.offer(key, Report(running=False, result=result, finished=True))
    assert [shared.get(key) is not None for key in range(4)] == [False, True, True, False]


def test_a_shared_array_counts_once():
    array = np.zeros(125_000)
    assert footprint({"a": array, "b": (array.T, array[1:])}) == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize("isolated", [False, True], ids=["thread", "process"])
def test_nothing_keeps_the_matrix_of_a_finished_job(isolated):
    matrix, registry = np.zeros((3, 3)), Registry(Finished(), lambda: True)
    watched = weakref.ref(matrix)
    report, _ = registry.ask(work.task(partial(work.is_writable, matrix), isolated), PATIENCE)
    assert report.result is True
    del matrix
    eventually(lambda: gc.collect() >= 0 and watched() is None)
