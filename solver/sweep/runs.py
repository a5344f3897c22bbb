"""Solve one instance under many settings, side by side."""

import queue
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import partial

from solver.compiling import code_to_solve, prepare
from solver.errors import InputError, SolveError
from solver.methods.ccg.backends import HIGHS
from solver.methods.choice import Method
from solver.model.instance import Instance
from solver.model.parameters import Parameters, SearchOptions
from solver.model.problem import Problem
from solver.model.result import Result
from solver.model.settings import whole_number
from solver.solving import solvable_problem, solve
from solver.stopping import Cancel, StoppedError
from solver.sweep.executors import local_pool, usual_workers

_POLL_SECONDS = 0.05
_STOPPED = "The sweep was stopped before this setting had a plan."
_DROPPED = "The executor dropped this setting, as when its cluster is lost. Run it again."

Case = tuple[Instance, Parameters]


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
    """Solve one instance under each of many settings.

    Args:
        instance: The data.
        settings: The parameters of each solve.
        method: As for `solve`, and so are `gap`, `subproblem` and `backend`.
        time_limit: Seconds for each setting.
        executor: Where the solves run. Without one they run on this machine.
        workers: How many run at once on this machine. By default, enough to fill its cores.
        progress: Receives each run as it ends.
        cancel: Ends the sweep. Finished runs are kept, and running ones give their best plan so
            far, except on the caller's own executor, where they cannot be reached.

    Returns:
        One run per setting, in the order given. A solve that fails costs only its own result.

    Raises:
        InputError: A setting or an option is impossible. Settings are checked before any work.
    """
    cases = [(instance, parameters) for parameters in settings]
    for case in cases:
        _check_setting(*case)
    options = SearchOptions(method, time_limit, gap, subproblem, backend)
    report = None if progress is None else lambda _, run: progress(run)
    runs = solve_each(cases, options, executor, workers, report, cancel)
    # An executor's workers check the backend themselves: they may have one that we lack.
    errors = [run.error for run in runs if isinstance(run.error, InputError)]
    if errors and len(errors) == len(runs):
        raise errors[0]
    return runs


def solve_each(
    cases: Sequence[Case],
    options: SearchOptions,
    executor: Executor | None,
    workers: int | None,
    progress: Callable[[int, Run], None] | None,
    cancel: Cancel | None,
) -> list[Run]:
    """As `sweep`, but the data may differ too, and a case that has no plan is only a failed run.

    `progress` also receives the position of the case.
    """
    if workers is not None:
        workers = whole_number("workers", workers, 1)
        if executor is not None:
            raise InputError("workers cannot be combined with an executor. Leave one of them out.")
    work = partial(_solve, options=options)
    if executor is not None:
        return _collect(cases, partial(executor.submit, work), progress, cancel, None)
    if not cases:
        return []
    # This refuses bad options, and compiles once what every worker needs.
    regions = Method.choose(Problem.of(*cases[0]), options).name == "regions"
    prepare(code_to_solve(cases[0][0]), cancel)
    count = min(len(cases), workers or usual_workers(regions=regions))
    with local_pool(count, regions=regions) as pool:
        submit = partial(pool.executor.submit, partial(work, cancel=pool.stopped))
        return _collect(cases, submit, progress, cancel, pool.stop)


def _check_setting(instance: Instance, parameters: Parameters) -> None:
    if not isinstance(parameters, Parameters):
        raise InputError(f"settings holds {parameters!r}. Give a list of Parameters.")
    solvable_problem(instance, parameters)


def _collect(
    cases: Sequence[Case],
    submit: Callable[[Instance, Parameters], Future[Result]],
    progress: Callable[[int, Run], None] | None,
    cancel: Cancel | None,
    stop_running: Callable[[], None] | None,
) -> list[Run]:
    """Submit every case, and take each run as its solve ends."""
    runs = [Run(parameters, None, StoppedError(_STOPPED)) for _, parameters in cases]
    ended: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    waiting: dict[Future[Result], int] = {}

    def take(future: Future[Result]) -> None:
        position = waiting.pop(future)
        runs[position] = _run_of(runs[position].parameters, future)
        if progress is not None:
            progress(position, runs[position])

    try:
        for position, case in enumerate(cases):
            future = _submitted(submit, case)
            waiting[future] = position
            future.add_done_callback(ended.put)
        while waiting and not (cancel is not None and cancel()):
            with suppress(queue.Empty):
                take(ended.get(timeout=_POLL_SECONDS))
    finally:
        started = [future for future in waiting if not future.cancel()]
    if stop_running is not None:
        stop_running()
    for future in started:
        if stop_running is not None or future.done():
            take(future)
    return runs


def _submitted(submit: Callable[..., Future[Result]], case: Case) -> Future[Result]:
    """An executor that breaks while it is being fed must not take the earlier results with it."""
    try:
        return submit(*case)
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
    instance: Instance, parameters: Parameters, options: SearchOptions, cancel: Cancel | None = None
) -> Result:
    if cancel is not None and cancel():
        raise StoppedError(_STOPPED)
    # Pickling can leave arrays writable or unaligned, and Numba would compile afresh for those.
    arrays = instance.costs, instance.demand, instance.sites
    if any(array.flags.writeable or not array.flags.aligned for array in arrays):
        values = {one.name: getattr(instance, one.name) for one in fields(instance)}
        values["events"] = [replace(event) for event in instance.events]
        instance = Instance.from_arrays(**values)
    return solve(instance, parameters, cancel=cancel, **vars(options))
