"""`solve`: check the request, run a method, and report what was proven."""

import math
from collections.abc import Callable, Iterable

from solver.errors import InputError, SolveError
from solver.evaluation.capacity_checks import check_capacity, holds_demand
from solver.evaluation.plans import assess, outcome_of
from solver.methods.ccg.backends import HIGHS
from solver.methods.choice import Method
from solver.methods.first_answer import answer_until_compiled
from solver.methods.last_resort import ensure_plan
from solver.methods.ties import shorten_trips
from solver.model.allowances import legal_plan
from solver.model.infeasibility import check_legal
from solver.model.instance import Instance
from solver.model.parameters import METHODS, SUBPROBLEMS, Parameters, SearchOptions
from solver.model.problem import Columns, Problem, columns_of
from solver.model.result import Progress, Result, Status
from solver.model.settings import site_ids
from solver.model.tracker import Tracker
from solver.stopping import Cancel

__all__ = ["METHODS", "SUBPROBLEMS", "solvable_problem", "solve"]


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
    cancel: Cancel | None = None,
    start: Iterable[int] | None = None,
) -> Result:
    """Find the best plan, and prove it to within the relative `gap`.

    Args:
        instance: The data.
        parameters: How many sites to open, what can go wrong, and the rules.
        method: One of `METHODS`. "auto" is the region search, or C&CG if there are capacities.
        time_limit: Seconds, after which the search ends.
        gap: The share by which the plan may exceed the lower bound and still count as optimal.
        subproblem: The formulation that `textbook` uses, one of `SUBPROBLEMS`.
        backend: PuLP's solver for `ccg` and `textbook`.
        progress: Receives the best plan so far.
        cancel: Is polled, also from another thread, and ends the search when it returns true.
        start: The sites of a plan to beat.

    Returns:
        The best plan found, with a true lower bound also after a stop. Only the status `optimal`
        comes with a proof.

    Raises:
        InputError: The settings do not fit the data or the method, or they allow no plan.
        SolveError: A backend failed, or a cancel came before there was any plan.
    """
    options = SearchOptions(method, time_limit, gap, subproblem, backend)
    problem = solvable_problem(instance, parameters, cancel)
    chosen = Method.choose(problem, options)
    first = None if start is None else _starting_plan(problem, start)
    if stopped := answer_until_compiled(instance, problem, progress, cancel):
        return _result(stopped, chosen.name)
    with Tracker(problem, options.time_limit, options.gap, progress, cancel) as tracker:
        if first is not None and holds_demand(problem, first):
            found = assess(problem, first, tracker)
            if found is not None and math.isfinite(found.objective):
                tracker.offer(found)
        chosen.run(tracker)
        ensure_plan(problem, tracker)
        shorten_trips(tracker)
    return _result(tracker, chosen.name)


def solvable_problem(
    instance: Instance, parameters: Parameters, cancel: Cancel | None = None
) -> Problem:
    """The problem, or an explanation of why it has no plan, before any work is done."""
    problem = Problem.of(instance, parameters)
    check_legal(problem, parameters)
    if problem.capacity is not None:
        check_capacity(problem, cancel)
    return problem


def _starting_plan(problem: Problem, start: Iterable[int]) -> Columns:
    plan = columns_of(problem.sites, "start", site_ids("start", start))
    if legal_plan(problem, plan) != plan:
        raise InputError(
            f"start is no plan of {problem.p} sites that obeys the rules and limits. "
            "Correct it, or leave it out."
        )
    return plan


def _result(tracker: Tracker, method: str) -> Result:
    if tracker.best is None:
        raise SolveError("The solve was stopped while the solver was compiling. Run it again.")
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
