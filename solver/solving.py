"""`solve`: check the request, run a method, and report what was proven."""

from collections.abc import Callable

from solver.errors import InputError, SolveError
from solver.evaluation.feasibility import check_capacity
from solver.evaluation.plans import outcome_of
from solver.methods import regions
from solver.methods.ccg.backends import HIGHS, interface_of
from solver.methods.preparation import prepare
from solver.model.instance import Instance
from solver.model.parameters import Parameters, number
from solver.model.problem import Problem
from solver.model.result import Progress, Result, Status
from solver.model.tracker import Tracker

METHODS = ("auto", "regions", "ccg", "textbook")
SUBPROBLEMS = ("dual", "kkt")


def solve(
    instance: Instance,
    parameters: Parameters,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 1e-4,
    *,
    subproblem: str = "dual",
    backend: str = HIGHS,
    progress: Callable[[Progress], None] | None = None,
    cancel: Callable[[], bool] | None = None,
) -> Result:
    """Find the best plan, and prove it to within the relative `gap`.

    `subproblem` is the formulation that `textbook` uses. `backend` names the PuLP solver for
    `ccg` and `textbook`. `progress` receives the best plan so far. `cancel` is polled, also from
    another thread; when it returns true, or after `time_limit` seconds, the best plan so far is
    returned with a true lower bound.
    """
    _check_choice("method", method, METHODS)
    _check_choice("subproblem", subproblem, SUBPROBLEMS)
    gap = number("gap", gap, 0, 1)
    if time_limit is not None:
        time_limit = number("time_limit", time_limit, 0)
    problem = Problem.of(instance, parameters)
    check_solvable(problem)
    if method == "auto":
        method = "regions" if problem.capacity is None else "ccg"
    if method == "regions" and problem.capacity is not None:
        raise InputError(
            "The method regions cannot handle capacities. Choose auto, ccg or textbook, "
            "or remove the capacities."
        )
    interface = HIGHS if backend == HIGHS else interface_of(backend)
    prepare(instance)
    if method != "regions":
        from solver.methods.ccg import (
            running,  # PuLP is slow to import, and `regions` needs none of it
        )
    with Tracker(problem, time_limit, gap, progress, cancel) as tracker:
        if method == "regions":
            regions.run(problem, tracker)
        else:
            running.run(problem, tracker, method, subproblem, interface)
    return _result(tracker, method)


def check_solvable(problem: Problem) -> None:
    """Explain why no plan exists, before any work is done."""
    allowed = int(problem.allowed.sum())
    if problem.p > allowed:
        forbidden = len(problem.allowed) - allowed
        if forbidden:
            sites = "1 site is" if allowed == 1 else f"{allowed} sites are"
            raise InputError(
                f"p is {problem.p}, but only {sites} allowed ({forbidden} forbidden). "
                "Lower p or forbid fewer sites."
            )
        sites = (
            "is only 1 candidate site" if allowed == 1 else f"are only {allowed} candidate sites"
        )
        raise InputError(f"p is {problem.p}, but there {sites}. Lower p or add sites.")
    if problem.capacity is not None:
        check_capacity(problem)


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(choices)}.")


def _result(tracker: Tracker, method: str) -> Result:
    if tracker.best is None:
        raise SolveError(
            "The solve was stopped before the worst case of any plan was known. "
            "Give it more time, or lower k."
        )
    return Result(
        **vars(outcome_of(tracker.problem, tracker.best)),
        status=Status.OPTIMAL if tracker.proven else tracker.stop_reason or Status.CANCELLED,
        lower_bound=tracker.lower_bound,
        gap=tracker.proven_gap,
        method=method,
        iterations=tracker.iterations,
        seconds=tracker.seconds,
        history=tuple(tracker.history),
    )
