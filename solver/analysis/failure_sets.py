"""The worst few sets of failures of a plan, by branch and bound."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from solver.analysis.session import is_below
from solver.analysis.strike_bounds import CapacityBounds, NearestBounds
from solver.errors import InputError
from solver.model.arrays import Floats, Ints
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem, columns_of
from solver.model.settings import site_ids, whole_number
from solver.stopping import Cancel

_Node = tuple[Columns, Ints]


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
    search = _Search(problem, plan_of(problem, open), whole_number("count", count, 1))
    complete = search.run(cancel)
    found = (FailureSet(problem.ids(strike), cost) for cost, strike in search.worst)
    return WorstFailures(
        tuple(sorted(found, key=lambda one: (-one.cost, len(one.failed), one.failed))), complete
    )


def plan_of(problem: Problem, open: Iterable[int]) -> Columns:
    plan = columns_of(problem.sites, "open", site_ids("open", open))
    if not plan:
        raise InputError("open is empty. Name at least one open site.")
    return plan


class _Search:
    def __init__(self, problem: Problem, plan: Columns, count: int) -> None:
        self.worst: list[tuple[float, Columns]] = []
        self._problem = problem
        self._count = count
        self._is_open = np.isin(np.arange(len(problem.sites)), plan)
        kind = NearestBounds if problem.capacity is None else CapacityBounds
        self._bounds = kind(problem, plan)

    def run(self, cancel: Cancel | None) -> bool:
        """Search depth first. False if cancelled."""
        problem = self._problem
        grows = (problem.theta < 0) & (problem.demand[problem.sites] > 0)
        stack = [self._visit((), np.flatnonzero((self._is_open | grows) & ~problem.protected))]
        while stack:
            if cancel is not None and cancel():
                return False
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            else:
                stack.append(self._visit(*node))
        return True

    def _visit(self, strike: Columns, candidates: Ints) -> Iterator[_Node]:
        """Record the strike, then yield its extensions that could still enter the list."""
        more = min(self._problem.k - len(strike), len(candidates))
        cost, gains = self._bounds.examine(strike, candidates, more)
        if strike:
            keep = heapq.heappush if len(self.worst) < self._count else heapq.heappushpop
            keep(self.worst, (cost, strike))
        if not more:
            return
        # Open sites go first: once they are settled, the bounds of the others are tight.
        order = np.lexsort((-gains, ~self._is_open[candidates]))
        candidates, gains = candidates[order], gains[order]
        for position, bound in enumerate(cost + gains + _best_later(gains, more - 1)):
            full = len(self.worst) == self._count
            if not full or is_below(self.worst[0][0], bound):
                yield (*strike, int(candidates[position])), candidates[position + 1 :]


def _best_later(gains: Floats, count: int) -> Floats:
    """For each position, the most that up to `count` later gains add up to."""
    sums = np.zeros(len(gains))
    best = [0.0] * count
    for position in range(len(gains) - 1, 0, -1) if count else ():
        heapq.heappushpop(best, float(gains[position]))
        sums[position - 1] = math.fsum(best)
    return sums
