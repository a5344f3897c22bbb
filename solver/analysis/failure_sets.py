"""The worst few sets of failures of a plan, by branch and bound."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from solver.errors import InputError
from solver.evaluation.plain.strikes import Bounds, CapacityBounds, NearestBounds, costliest_strikes
from solver.evaluation.plans import serve
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem, columns_of
from solver.model.settings import site_ids, whole_number
from solver.stopping import Cancel, never


@dataclass(frozen=True)
class FailureSet:
    failed: tuple[int, ...]
    cost: float


@dataclass(frozen=True)
class WorstFailures:
    """The costliest first. Unless `complete`, worse sets may be missing."""

    sets: tuple[FailureSet, ...]
    complete: bool


def worst_failures(
    instance: Instance,
    parameters: Parameters,
    open: Iterable[int],
    count: int = 10,
    *,
    cancel: Cancel | None = None,
) -> WorstFailures:
    """The `count` costliest sets of 1 to k unprotected sites.

    A site without a facility takes part only if a strike raises its demand (θ < 0). Otherwise it
    could do no harm, and would fill the list with copies of one failure.
    """
    problem = Problem.of(instance, parameters)
    plan = plan_of(problem, open)
    bounds: Bounds = NearestBounds(problem, plan)
    if problem.capacity is not None:
        bounds = CapacityBounds(problem, plan, partial(serve, problem, plan))
    found = costliest_strikes(
        problem, plan, bounds, whole_number("count", count, 1), cancel or never
    )
    sets = tuple(FailureSet(problem.ids(strike), cost) for cost, strike in found.strikes)
    return WorstFailures(sets, found.unexplored == -math.inf)


def plan_of(problem: Problem, open: Iterable[int]) -> Columns:
    plan = columns_of(problem.sites, "open", site_ids("open", open))
    if not plan:
        raise InputError("open is empty. Name at least one open site.")
    return plan
