"""A plan's worst strike without capacities, by branch and bound in NumPy.

A client's cost climbs in steps, and takes step t only if its t nearest sites are all struck.
Sharing each step among those sites gives every site a gain, and no strike adds more than the sum
of its sites' gains. The site with the largest gain is either struck or spared.
"""

import heapq
import time
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.problem import Columns, Problem

_ROUNDING = 1e-12


class Worst(NamedTuple):
    """The worst strike found. None costs more than `ceiling`, which is `cost` once it is proven."""

    cost: float
    strike: Columns
    ceiling: float


def normal_cost(problem: Problem, plan: Columns) -> float:
    nearest = problem.costs[:, plan].min(axis=1)
    return float(problem.demand @ np.where(np.isinf(nearest), problem.penalty, nearest))


def targets_of(problem: Problem, plan: Columns) -> Flags:
    """The columns worth striking. A closed site counts only if that raises its town's demand."""
    targets = (problem.demand[problem.sites] > 0) & (problem.theta < 0)
    targets[list(plan)] = True
    return targets & ~problem.protected


def worst_strike(problem: Problem, plan: Columns, deadline: float) -> Worst:
    """One greedy strike is always completed. The proof ends at the `time.monotonic` `deadline`."""
    ladders = _Ladders(problem, plan)
    cost = -1.0
    worst: Columns = ()
    waiting: list[tuple[float, Columns, Columns]] = [(-np.inf, (), ())]
    while waiting and -waiting[0][0] > cost * (1 + _ROUNDING):
        if cost >= 0 and time.monotonic() > deadline:
            return Worst(cost, worst, -waiting[0][0])
        _, struck, spared = heapq.heappop(waiting)
        while True:
            here, gains = ladders.weigh(struck, spared)
            if here > cost * (1 + _ROUNDING):
                cost, worst = here, struck
            left = problem.k - len(struck)
            order = np.argsort(-gains, kind="stable")[: left + 1]
            top = np.maximum(gains[order], 0.0)
            if here + top[:left].sum() <= cost * (1 + _ROUNDING):
                break
            site = int(order[0])
            heapq.heappush(waiting, (-(here + top[1:].sum()), struck, (*spared, site)))
            struck = (*struck, site)
    return Worst(cost, tuple(sorted(worst)), cost)


class _Ladders:
    """Each client's k + 1 nearest open sites, then no site at all, which costs M."""

    def __init__(self, problem: Problem, plan: Columns) -> None:
        costs = np.minimum(problem.costs[:, plan], problem.penalty)
        order = np.argsort(costs, axis=1, kind="stable")[:, : problem.k + 1]
        ranked, columns = np.take_along_axis(costs, order, axis=1), len(problem.sites)
        self._problem = problem
        self._costs = np.pad(ranked, ((0, 0), (0, 1)), constant_values=problem.penalty)
        self._steps = np.diff(self._costs, axis=1)
        self._sites = np.array(plan)[order]
        self._own = np.full(len(costs), columns)  # one past the last column: never struck
        self._own[problem.sites] = np.arange(columns)
        self._past_own = np.cumsum(self._sites == self._own[:, None], axis=1) > 0
        self._targets = np.append(targets_of(problem, plan), False)

    def weigh(self, struck: Columns, spared: Columns) -> tuple[float, Floats]:
        """The strike's cost, and the gain of each column that may still join it."""
        theta, left = self._problem.theta, self._problem.k - len(struck)
        down, free = np.zeros_like(self._targets), self._targets.copy()
        down[list(struck)] = True
        free[[*struck, *spared]] = False
        demand = self._problem.demand * np.where(down[self._own], 1.0 - theta, 1.0)
        working = ~down[self._sites]
        needed = np.cumsum(working, axis=1)  # how many more must fall for each step
        now = self._costs[:, 0] + (self._steps * (needed == 0)).sum(axis=1)
        blocked = np.cumsum(working & ~free[self._sites], axis=1) > 0
        steps = self._steps * ((needed > 0) & (needed <= left) & ~blocked) * demand[:, None]
        at_risk = free[self._own]
        shares = steps / np.maximum(needed, 1)
        shares[self._past_own & at_risk[:, None]] *= 1.0 - theta
        shares = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1]
        gains = np.bincount(self._sites.ravel(), shares.ravel(), len(free))
        # Striking a town also scales what it pays now, and the steps that others can make it take.
        scaled = demand * now
        if theta < 0:
            scaled += (steps * (~self._past_own & (needed < left))).sum(axis=1)
        relief = theta * np.bincount(self._own, scaled, len(free))
        return float(demand @ now), np.where(free, gains - relief, 0.0)
