"""The cost of a strike, and bounds on what striking more sites can add to it.

Both classes give one gain per candidate, such that striking any set of at most `more` candidates
as well adds no more than the sum of their gains.
"""

import numpy as np

from solver.evaluation.plans import serve
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Columns, Problem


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
    """

    def __init__(self, problem: Problem, plan: Columns) -> None:
        assert problem.capacity is not None
        self._problem = problem
        self._plan = plan
        self._capacity = problem.capacity

    def examine(self, strike: Columns, candidates: Ints, more: int) -> tuple[float, Floats]:
        problem = self._problem
        service = serve(problem, self._plan, tuple(sorted(strike)))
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
