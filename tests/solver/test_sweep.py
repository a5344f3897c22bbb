import multiprocessing
import threading
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from itertools import product

import loky
import numpy as np
import psutil
import pytest

from solver import InputError, Instance, Parameters, SolveError, Status
from solver.compiling import prepare
from solver.methods.swaps.descent import descend
from solver.places import bundled_network
from solver.sweep import sweep
from solver.sweep.executors import dask_cluster, usual_workers
from tests.brute_force import BruteForce

RNG = np.random.default_rng(5)
INSTANCE = Instance.from_arrays(RNG.uniform(0, 100, (8, 7)), RNG.integers(1, 50, 8))
SETTINGS = [Parameters(*values) for values in product((2, 4), (0, 0.5), (1, 2), (1, -1))]
# No method proves this soon.
ENDLESS = Parameters(p=30, rho=1, k=4, theta=0)


def assert_all_optimal(runs, settings=SETTINGS):
    assert [run.parameters for run in runs] == settings
    for run in runs:
        assert run.error is None
        assert run.result.status == Status.OPTIMAL
        optimum = BruteForce(INSTANCE, run.parameters).optimum()
        assert run.result.objective == pytest.approx(optimum, rel=1e-4)


class Inline(Executor):
    """Runs each task at once, unless `faults` has an exception for its position."""

    def __init__(self, faults=None):
        self.faults, self.submitted = faults or {}, 0

    def submit(self, work, *arguments):
        fault = self.faults.get(self.submitted)
        self.submitted += 1
        future = Future()
        if isinstance(fault, BrokenExecutor):
            raise fault
        try:
            if fault:
                raise fault
            future.set_result(work(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def test_every_setting_is_solved_in_order_and_reported_once():
    reported = []
    runs = sweep(INSTANCE, iter(SETTINGS), workers=3, progress=reported.append)
    assert_all_optimal(runs)
    assert sorted(map(id, reported)) == sorted(map(id, runs))


def test_pulp_runs_in_processes_that_end_with_the_sweep():
    def workers():
        children = psutil.Process().children()
        return [child for child in children if "popen_loky" in " ".join(child.cmdline())]

    seen = []
    runs = sweep(
        INSTANCE, SETTINGS[-4:], "ccg", workers=2, progress=lambda _: seen.append(len(workers()))
    )
    assert_all_optimal(runs, SETTINGS[-4:])
    assert {run.result.method for run in runs} == {"ccg"}
    assert max(seen) == 2
    assert not workers()


def compiled_versions():
    return len(descend.signatures)


def test_a_process_pool_is_left_usable_and_compiles_nothing_new():
    prepare()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_all_optimal(sweep(INSTANCE, SETTINGS, executor=executor))
        assert executor.submit(compiled_versions).result() == compiled_versions()


@pytest.mark.parametrize(("cores", "regions", "pulp"), [(1, 1, 1), (2, 1, 2), (16, 8, 16)])
def test_default_workers_leave_room_for_the_solvers_threads(monkeypatch, cores, regions, pulp):
    monkeypatch.setattr(loky, "cpu_count", lambda: cores)
    assert (usual_workers(regions=True), usual_workers(regions=False)) == (regions, pulp)


def test_an_impossible_setting_is_refused_before_any_work():
    executor = Inline()
    with pytest.raises(InputError, match="p is 8, but there are only 7"):
        sweep(INSTANCE, [*SETTINGS, Parameters(p=8)], executor=executor)
    assert executor.submitted == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method is 'fast'"),
        ({"gap": 2}, "gap is 2"),
        ({"gap": 2, "executor": Inline()}, "gap is 2"),
        ({"workers": 0}, "workers is 0"),
        ({"workers": 2, "executor": Inline()}, "cannot be combined"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        sweep(INSTANCE, SETTINGS[:1], **options)


def test_no_settings_give_no_runs():
    assert sweep(INSTANCE, []) == []


def test_a_failure_costs_only_its_own_result():
    executor = Inline({1: MemoryError("full"), 15: BrokenExecutor("gone")})
    runs = sweep(INSTANCE, SETTINGS, executor=executor)
    assert [position for position, run in enumerate(runs) if run.result is None] == [1, 15]
    assert "MemoryError: full" in str(runs[1].error)
    assert_all_optimal(runs[2:15], SETTINGS[2:15])


@pytest.mark.parametrize("method", ["regions", "ccg"])
def test_a_cancel_keeps_finished_runs_and_stops_the_others(method):
    stop = threading.Event()
    runs = sweep(
        bundled_network(100, "straight").instance,
        [ENDLESS, Parameters(p=1, k=0), *[ENDLESS] * 6],
        method,
        workers=2,
        progress=lambda _: stop.set(),
        cancel=stop.is_set,
    )
    assert runs[1].result.status == Status.OPTIMAL
    assert all(run.result.status == Status.CANCELLED for run in runs[2:] if run.result)
    assert runs[-1].result is None
    assert isinstance(runs[-1].error, SolveError)
    if method == "regions":  # a process may still have been starting
        assert runs[0].result.status == Status.CANCELLED
        assert len(runs[0].result.open) == ENDLESS.p


def test_a_cancel_withdraws_what_waits_on_the_callers_executor():
    release, started = threading.Event(), []

    class Watched(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            return super().submit(lambda: started.append(work(*arguments)))

    with Watched(1) as executor:
        executor.submit(release.wait)
        runs = sweep(INSTANCE, SETTINGS, executor=executor, cancel=lambda: True)
        release.set()
    assert started == [True]
    assert [run.result for run in runs] == [None] * len(SETTINGS)


def test_a_dask_worker_killed_midway_loses_no_result():
    distributed = pytest.importorskip("distributed")
    prepare()
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        dask_cluster(cluster.scheduler_address) as executor,
    ):
        lost = []

        def kill_a_busy_worker(run):
            if not lost:
                workers = list(cluster.scheduler.workers.values())
                victim = max(workers, key=lambda worker: len(worker.processing))
                lost.append(len(victim.processing))
                psutil.Process(cluster.workers[victim.name].pid).kill()

        runs = sweep(INSTANCE, SETTINGS, "ccg", executor=executor, progress=kill_a_busy_worker)
    assert lost[0] > 0
    assert_all_optimal(runs)
