"""A plan's costliest strikes, by branch and bound in NumPy.

The search adds one site at a time. At each strike, `Bounds` give every remaining site a gain, such
that no set of them adds more than the sum of its gains. A branch is dropped when that sum cannot
bring it into the list.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Columns, Problem
from solver.model.service import Service
from solver.stopping import Cancel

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


def worst_strike(problem: Problem, plan: Columns, cancel: Cancel) -> Worst:
    """Without capacities. One greedy strike is completed, whatever `cancel` says."""
    bounds = NearestBounds(problem, plan)
    found = costliest_strikes(problem, plan, bounds, 1, cancel)
    harmful = [one for one in found.strikes if _exceeds(one[0], found.unstruck)]
    cost, strike = harmful[0] if harmful else (found.unstruck, ())
    return Worst(cost, strike, max(cost, found.unexplored))


class Bounds(Protocol):
    def examine(self, strike: Columns, candidates: Ints, more: int) -> tuple[float, Floats]:
        """The strike's cost, and a gain for each candidate.

        Striking up to `more` candidates as well adds no more than the sum of their gains.
        """


class Ranking(NamedTuple):
    """The costliest strikes found, worst first, and the cost when nothing is struck.

    `unexplored` bounds the strikes that a stop left out. It is -inf if the ranking is proven.
    """

    strikes: list[tuple[float, Columns]]
    unstruck: float
    unexplored: float


def costliest_strikes(
    problem: Problem, plan: Columns, bounds: Bounds, count: int, cancel: Cancel
) -> Ranking:
    """The `count` costliest strikes of 1 to k of `targets_of`, by depth-first search.

    `cancel` is polled only on the way back up, so one greedy strike is always completed.
    """
    is_open = np.isin(np.arange(len(problem.sites)), plan)
    best: list[tuple[float, Columns]] = []  # a heap, with the mildest strike on top

    def is_wanted(cost: float) -> bool:
        return len(best) < count or _exceeds(cost, best[0][0])

    def visit(strike: Columns, candidates: Ints) -> _Node:
        more = min(problem.k - len(strike), len(candidates))
        cost, gains = bounds.examine(strike, candidates, more)
        if strike and is_wanted(cost):
            keep = heapq.heappush if len(best) < count else heapq.heappushpop
            keep(best, (cost, tuple(sorted(strike))))
        if not more:
            return _Node(strike, cost, candidates, [])
        # Open sites go first: once they are settled, the bounds of the others are tight.
        order = np.lexsort((-gains, ~is_open[candidates]))
        ceilings = cost + gains[order] + _best_later(gains[order], more - 1)
        return _Node(strike, cost, candidates[order], ceilings.tolist())

    stack = [root := visit((), np.flatnonzero(targets_of(problem, plan)))]
    while stack:
        node = stack[-1]
        if node.next == len(node.ceilings):
            stack.pop()
            if cancel():
                break
            continue
        node.next += 1
        if is_wanted(node.ceilings[node.next - 1]):
            site, later = int(node.candidates[node.next - 1]), node.candidates[node.next :]
            stack.append(visit((*node.strike, site), later))
    left = (ceiling for node in stack for ceiling in node.ceilings[node.next :])
    strikes = sorted(best, key=lambda one: (-one[0], len(one[1]), one[1]))
    return Ranking(strikes, root.cost, max(filter(is_wanted, left), default=-math.inf))


@dataclass
class _Node:
    """`ceilings[i]` bounds the strikes that add `candidates[i]`, and perhaps later candidates."""

    strike: Columns
    cost: float
    candidates: Ints
    ceilings: list[float]
    next: int = 0


def _exceeds(cost: float, other: float) -> bool:
    return cost > other * (1 + _ROUNDING)


def _best_later(gains: Floats, count: int) -> Floats:
    """For each position, the most that up to `count` later gains add up to."""
    sums = np.zeros(len(gains))
    best = [0.0] * count
    for position in range(len(gains) - 1, 0, -1) if count else ():
        heapq.heappushpop(best, float(gains[position]))
        sums[position - 1] = math.fsum(best)
    return sums


class NearestBounds:
    """Without capacities, a client moves down its list of open sites as they fail."""

    def __init__(self, problem: Problem, plan: Columns) -> None:
        self._problem = problem
        # The penalty acts as one more site, which cannot be struck, and pads every list.
        self._nowhere = len(problem.sites)
        costs = problem.costs[:, list(plan)]
        order = np.argsort(costs, axis=1, kind="stable")[:, : problem.k + 1]
        units = np.minimum(np.take_along_axis(costs, order, axis=1), problem.penalty)
        padding = ((0, 0), (0, min(problem.k, len(plan)) + 1))
        self._lists = np.pad(np.array(plan)[order], padding, constant_values=self._nowhere)
        self._units = np.pad(units, padding, constant_values=problem.penalty)
        self._most = min(problem.k, len(plan))

    def examine(self, strike: Columns, candidates: Ints, more: int) -> tuple[float, Floats]:
        problem = self._problem
        depth = min(more, self._most)
        surviving = np.argsort(self._marked(strike)[self._lists], axis=1, kind="stable")
        lists = np.take_along_axis(self._lists, surviving[:, : depth + 1], axis=1)
        units = np.take_along_axis(self._units, surviving[:, : depth + 1], axis=1)
        demand = problem.demand_under(strike)
        cost = float(demand @ units[:, 0])

        # A client takes a step down its list only if all the sites before that step fail.
        possible = np.cumprod(self._marked(candidates)[lists[:, :depth]], axis=1)
        steps = np.diff(units, axis=1) * possible
        towns = problem.sites[candidates]
        at_home = lists[towns, 0] == candidates
        own_unit = units[towns, 0]
        if problem.theta < 0:
            own_unit = own_unit + np.where(at_home, 0.0, steps[towns].sum(axis=1))
        own = -problem.theta * demand[towns] * own_unit
        demand[towns[at_home]] *= 1.0 - problem.theta

        # So those sites may share the step's cost equally.
        shares = demand[:, None] * steps / np.arange(1, depth + 1)
        owed = np.cumsum(shares[:, ::-1], axis=1)[:, ::-1]
        gains = np.bincount(lists[:, :depth].ravel(), owed.ravel(), self._nowhere + 1)
        return cost, gains[candidates] + own

    def _marked(self, columns: Columns | Ints) -> Flags:
        marked = np.zeros(self._nowhere + 1, dtype=np.bool_)
        marked[np.asarray(columns, dtype=np.int64)] = True
        return marked


class CapacityBounds:
    """With capacities, any feasible repair of the present flows bounds the best one.

    Each further strike may use an equal part of the room at the sites that are sure to survive.
    `serve` gives the cheapest service under a strike.
    """

    def __init__(
        self, problem: Problem, plan: Columns, serve: Callable[[Columns], Service]
    ) -> None:
        assert problem.capacity is not None
        self._problem = problem
        self._plan, self._serve = plan, serve
        self._capacity = problem.capacity

    def examine(self, strike: Columns, candidates: Ints, more: int) -> tuple[float, Floats]:
        problem = self._problem
        service = self._serve(tuple(sorted(strike)))
        if not more:
            return service.cost, np.zeros(len(candidates))
        safe = np.setdiff1d(self._plan, [*strike, *(candidates if more > 1 else ())])
        clients, towns = len(problem.demand), problem.sites[candidates]
        units = np.minimum(problem.costs[:, safe], problem.penalty)

        # What each strike displaces: the site's load, and the growth of its town's demand.
        load = np.bincount(service.site, service.amount, clients)
        growth = max(0.0, -problem.theta) * problem.demand[towns]
        displaced = load[towns] + growth
        moving = np.zeros((clients, len(safe)))
        np.add.at(moving, service.site, service.amount[:, None] * units[service.client])
        totals = moving[towns] + growth[:, None] * units[towns]
        prices = totals / np.where(displaced > 0, displaced, 1.0)[:, None]

        room = np.maximum(self._capacity[safe] - load[problem.sites[safe]], 0.0) / more
        rooms = np.where(safe == candidates[:, None], 0.0, room)
        column = np.zeros(clients, dtype=np.int64)
        column[problem.sites] = np.arange(len(problem.sites))
        counted = problem.costs[service.client, column[service.site]]
        present = np.bincount(service.site, service.amount * counted, clients)
        return service.cost, self._fill(displaced, prices, rooms) - present[towns]

    def _fill(self, amounts: Floats, prices: Floats, rooms: Floats) -> Floats:
        """The cost of putting each amount in its cheapest rooms, and leaving the rest unserved."""
        order = np.argsort(prices, axis=1)
        filled = np.minimum(np.take_along_axis(rooms, order, 1).cumsum(axis=1), amounts[:, None])
        placed = np.diff(filled, axis=1, prepend=0.0)
        savings = placed * (self._problem.penalty - np.take_along_axis(prices, order, 1))
        return np.asarray(self._problem.penalty * amounts - savings.sum(axis=1))
