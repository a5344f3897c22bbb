"""Solve one instance under many settings, side by side."""

import queue
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from solver.errors import InputError, SolveError
from solver.methods.ccg.backends import HIGHS
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Result
from solver.model.settings import whole_number
from solver.solving import solvable_problem, solve
from solver.stopping import Cancel
from solver.sweep.executors import local_pool, usual_workers

_POLL_SECONDS = 0.05
_STOPPED = "The sweep was stopped before this setting had a plan."

_DROPPED = "The executor dropped this setting, as when its cluster is lost. Run it again."


@dataclass(frozen=True, eq=False)
class Run:
    """One setting and its result. Where there is no result, `error` says why."""

    parameters: Parameters
    result: Result | None
    error: InputError | SolveError | None = None


def sweep(
    instance: Instance,
    settings: Iterable[Parameters],
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    subproblem: str = "dual",
    backend: str = HIGHS,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[Run], None] | None = None,
    cancel: Cancel | None = None,
) -> list[Run]:
    """One run per setting, in the order given. `time_limit` is per setting.

    Impossible settings are refused before any work starts, and a solve that fails later costs
    only its own result. Without an `executor`, `workers` solves run at once on this machine
    (default: enough to fill its cores). `progress` receives each run as it ends. When `cancel`
    returns true, finished runs are kept. Running ones give their best plan so far, except on
    the caller's own executor, where they cannot be reached.
    """
    runs = [Run(parameters, None, SolveError(_STOPPED)) for parameters in settings]
    for run in runs:
        _check_setting(instance, run.parameters)
    if workers is not None:
        workers = whole_number("workers", workers, 1)
        if executor is not None:
            raise InputError("workers cannot be combined with an executor. Leave one of them out.")
    work = partial(
        _solve,
        method=method,
        time_limit=time_limit,
        gap=gap,
        subproblem=subproblem,
        backend=backend,
    )
    if executor is not None:
        _fill_in(runs, partial(executor.submit, work, instance), progress, cancel, None)
    elif runs:
        _rehearse(partial(work, cancel=cancel), instance)
        regions = method in ("auto", "regions") and instance.capacity is None
        count = min(len(runs), workers or usual_workers(regions=regions))
        with local_pool(count, regions=regions) as pool:
            submit = partial(pool.executor.submit, partial(work, cancel=pool.stopped), instance)
            _fill_in(runs, submit, progress, cancel, pool.stop)
    # An executor's workers check the options themselves: they may have a backend that we lack.
    errors = [run.error for run in runs if isinstance(run.error, InputError)]
    if errors and len(errors) == len(runs):
        raise errors[0]
    return runs


def _rehearse(work: Callable[..., Result], instance: Instance) -> None:
    """A solve of one place refuses bad options, and compiles once what every worker needs."""
    toy = Instance.from_arrays([[1]], [1], capacity=None if instance.capacity is None else 1)
    with suppress(SolveError):
        work(toy, Parameters(p=1, k=0))


def _check_setting(instance: Instance, parameters: Parameters) -> None:
    if not isinstance(parameters, Parameters):
        raise InputError(f"settings holds {parameters!r}. Give a list of Parameters.")
    solvable_problem(instance, parameters)


def _fill_in(
    runs: list[Run],
    submit: Callable[[Parameters], Future[Result]],
    progress: Callable[[Run], None] | None,
    cancel: Cancel | None,
    stop_running: Callable[[], None] | None,
) -> None:
    """Replace each run as its solve ends."""
    ended: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    waiting: dict[Future[Result], int] = {}

    def collect(future: Future[Result]) -> None:
        position = waiting.pop(future)
        runs[position] = _run_of(runs[position].parameters, future)
        if progress is not None:
            progress(runs[position])

    try:
        for position, run in enumerate(runs):
            future = _submitted(submit, run.parameters)
            waiting[future] = position
            future.add_done_callback(ended.put)
        while waiting and not (cancel is not None and cancel()):
            with suppress(queue.Empty):
                collect(ended.get(timeout=_POLL_SECONDS))
    finally:
        started = [future for future in waiting if not future.cancel()]
    if stop_running is not None:
        stop_running()
    for future in started:
        if stop_running is not None or future.done():
            collect(future)


def _submitted(
    submit: Callable[[Parameters], Future[Result]], parameters: Parameters
) -> Future[Result]:
    """An executor that breaks while it is being fed must not take the earlier results with it."""
    try:
        return submit(parameters)
    except BrokenExecutor as error:
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


def _run_of(parameters: Parameters, future: Future[Result]) -> Run:
    if future.cancelled():
        return Run(parameters, None, SolveError(_DROPPED))
    error = future.exception()
    if error is None:
        return Run(parameters, future.result())
    if isinstance(error, InputError | SolveError):
        return Run(parameters, None, error)
    failure = SolveError(f"The worker failed with {type(error).__name__}: {error}")
    failure.__cause__ = error
    return Run(parameters, None, failure)


def _solve(
    instance: Instance,
    parameters: Parameters,
    cancel: Cancel | None = None,
    **options: Any,
) -> Result:
    if cancel is not None and cancel():
        raise SolveError(_STOPPED)
    # Pickling can leave arrays writable or unaligned, and Numba would compile afresh for those.
    arrays = instance.costs, instance.demand, instance.sites
    if any(array.flags.writeable or not array.flags.aligned for array in arrays):
        instance = Instance.from_arrays(*arrays, instance.capacity, instance.opening_cost)
    return solve(instance, parameters, cancel=cancel, **options)
