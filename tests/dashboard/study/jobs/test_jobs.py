import os
import time
from functools import partial
from types import SimpleNamespace

import psutil
import pytest

from dashboard.study.jobs.job import Job, Task
from dashboard.study.jobs.registry import Finished, Registry
from solver import Instance, Parameters, solve
from solver.compiling import MANAGER, SEARCH
from solver.methods.first_answer import first_answer
from tests.cold_start import held_compiler
from tests.dashboard.study.jobs import work
from tests.solver.compiled.stand_in import eventually

PATIENCE = 120
both_ways = pytest.mark.parametrize("isolated", [False, True], ids=["thread", "process"])


def finished(job):
    assert job.wait(PATIENCE)
    return job.report


def started(job):
    deadline = time.monotonic() + PATIENCE
    while job.report.progress is None:
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return job


def new_registry(shared=None):
    return Registry(shared or Finished(), lambda: True)


@both_ways
def test_a_job_returns_its_result(isolated):
    report = finished(Job(work.task(partial(work.answer, 42), isolated)))
    assert (report.result, report.running, report.stopped) == (42, False, False)


@both_ways
def test_a_refusal_becomes_the_jobs_error(isolated):
    assert finished(Job(work.task(work.refuse, isolated))).error == "p is too large."


@both_ways
def test_stop_keeps_what_was_found(isolated):
    job = started(Job(work.task(work.until_cancelled, isolated)))
    job.stop()
    report = finished(job)
    assert (report.result, report.stopped, job.abandoned) == ("best so far", True, False)


@both_ways
def test_a_closed_tab_ends_its_work(isolated):
    tab = SimpleNamespace(open=True)
    job = started(Job(work.task(work.until_cancelled, isolated), lambda: tab.open))
    tab.open = False
    assert finished(job).stopped
    assert job.abandoned


def test_arrays_reach_the_worker_read_only():
    costs = Instance.from_arrays([[0, 1], [1, 0]], [1, 1]).costs
    assert finished(Job(work.task(partial(work.is_writable, costs), True))).result is False


def test_a_worker_that_ignores_stop_is_ended():
    job = started(Job(work.task(work.deaf, isolated=True)))
    job.stop()
    report = finished(job)
    assert (report.result, report.error) == (None, None)
    assert not psutil.pid_exists(report.progress)


def test_a_worker_that_overruns_its_time_limit_is_ended():
    report = finished(Job(work.task(work.deaf, isolated=True, time_limit=0)))
    assert not report.stopped
    assert not psutil.pid_exists(report.progress)


def test_a_dead_worker_is_an_error_and_the_next_job_still_runs():
    assert "ended unexpectedly" in finished(Job(work.task(work.crash, True))).error
    assert finished(Job(work.task(partial(work.answer, 1), True))).result == 1


@pytest.mark.skipif(not hasattr(os, "getpriority"), reason="needs Unix priorities")
def test_background_work_has_low_priority():
    assert finished(Job(work.task(work.priority, isolated=True, background=True))).result >= 10


def test_new_settings_end_the_work_of_their_own_tab_only():
    shared = Finished()
    mine, theirs = new_registry(shared), new_registry(shared)
    task = work.task(work.until_cancelled)
    my_job, their_job = (started(registry.ask(task)[1]) for registry in (mine, theirs))
    mine.begin("other settings")
    assert finished(my_job).stopped
    assert their_job.report.running
    their_job.stop()


def test_lasting_work_survives_new_settings_while_it_is_asked_for():
    registry, task = new_registry(), work.task(work.until_cancelled, lasting=True)
    job = registry.ask(task)[1]
    registry.begin("other settings")
    assert registry.ask(task)[1] is job
    registry.begin("yet other settings")
    registry.end()
    assert job.abandoned


def test_work_that_a_run_no_longer_asks_for_is_abandoned():
    registry = new_registry()
    tasks = [work.task(partial(work.until_cancelled, name=name)) for name in "ab"]
    kept, dropped = (registry.ask(task)[1] for task in tasks)
    registry.begin(None)
    assert registry.ask(tasks[0])[1] is kept
    registry.end()
    assert (kept.abandoned, dropped.abandoned) == (False, True)
    kept.stop()


@pytest.mark.parametrize("complete", [True, False])
def test_only_complete_results_are_shared(complete):
    shared, task = Finished(), Task(partial(work.answer, work.Answer(complete)))
    new_registry(shared).ask(task, PATIENCE)
    _, job = new_registry(shared).ask(task, PATIENCE)
    assert (job is None) == complete


def test_a_thread_that_overruns_its_time_limit_is_cancelled():
    report = finished(Job(work.task(work.until_cancelled, time_limit=0)))
    assert (report.result, report.stopped) == ("best so far", False)


def test_stopped_work_is_kept_while_other_views_are_shown_and_goes_on_when_run_again():
    registry, task = new_registry(), Task(work.counting, resumable=True)
    job = started(registry.ask(task)[1])
    job.stop()
    for subject in (None, "other settings", None):
        registry.begin(subject)
        registry.end()
    report, _ = registry.ask(task, PATIENCE)
    assert (report.result, report.stopped) == (work.Count(1), True)

    job.run_again()
    again = registry.ask(task)[1]
    eventually(lambda: again.report.progress == work.Count(2))
    again.stop()


def test_a_first_answer_stands_in_until_the_compiler_is_done_and_only_stop_ends_that(monkeypatch):
    compiled = held_compiler(monkeypatch)
    task = work.task(partial(work.answer, "proven"), code=SEARCH, meanwhile=lambda: 1)
    moved_on = started(Job(task))
    assert moved_on.compiling and moved_on.report.progress == 1
    moved_on.abandon()
    assert finished(moved_on).result is None
    assert MANAGER.busy

    stopped = started(Job(task))
    stopped.stop()
    assert (finished(stopped).latest, MANAGER.busy) == (1, False)

    again = started(Job(task))
    compiled.set()
    assert (finished(again).result, again.compiling) == ("proven", None)


def test_a_refusal_does_not_wait_for_the_compiler(monkeypatch):
    compiled = held_compiler(monkeypatch)
    case = Instance.from_arrays([[0, 1], [1, 0]], [1, 1], capacity=1), Parameters(p=1)
    meanwhile = partial(first_answer, *case)
    job = Job(work.task(partial(solve, *case), code=SEARCH, meanwhile=meanwhile))
    assert "Too little capacity" in finished(job).error
    compiled.set()
