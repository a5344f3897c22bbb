"""A swap search on the master's own objective, which knows only the scenarios found so far.

A plan that it brings under the cut-off yields a new scenario, with no integer program to solve.
"""

import numpy as np

from solver.methods.ccg.engine import check_running
from solver.methods.ccg.master import Master, Scenario
from solver.model.arrays import Floats, Ints
from solver.model.problem import Columns

_CELLS_AT_ONCE = 200_000


class MasterSearch:
    """Layer 0 is normal operation, and the others are the master's scenarios."""

    def __init__(self, master: Master) -> None:
        self._master = master
        problem = master.problem
        layers = [Scenario(), *master.scenarios]
        self._demand = np.array([layer.demand(problem) for layer in layers])
        self._struck = np.zeros((len(layers), len(problem.sites)), dtype=np.bool_)
        for number, layer in enumerate(layers):
            self._struck[number, list(layer.lost)] = True
        # For each layer and column, the demand that its town loses if that column is open.
        circles = np.array([layer.is_circle for layer in layers])[:, None] & self._struck
        self._relief = circles * problem.theta * problem.demand[problem.sites]
        normal = np.where(np.isinf(problem.costs), problem.penalty, problem.costs)
        self._unit_costs = [layer.costs(problem) if layer.rerouting else normal for layer in layers]
        self._cap = np.full(len(layers), problem.penalty)
        self._cap[0] = normal.max()

    def descend(self, start: Columns) -> tuple[float, Columns]:
        """Make the best swap until none helps. Returns the plan with the master's cost of it."""
        problem = self._master.problem
        plan = np.array(start)
        while True:
            values = self._after_swaps(plan)
            current = float(values[0, plan[0]])
            values[:, plan] = values[:, ~problem.allowed] = values[problem.required[plan]] = np.inf
            for prices, allowance in zip(problem.prices, problem.allowances, strict=True):
                values[prices[plan].sum() - prices[plan, None] + prices > allowance] = np.inf
            old, new = np.unravel_index(values.argmin(), values.shape)
            if values[old, new] >= current * (1.0 - 1e-9):
                return current, tuple(sorted(plan.tolist()))
            plan[old] = new

    def _after_swaps(self, plan: Ints) -> Floats:
        """The objective with each of the plan's sites (rows) replaced by each site (columns)."""
        problem = self._master.problem
        step = max(1, _CELLS_AT_ONCE // problem.costs.size)
        starts = range(0, len(self._cap), step)
        costs = np.concatenate([self._costs(plan, slice(at, at + step)) for at in starts])
        trips = (1.0 - problem.rho) * costs[0] + problem.rho * costs[1:].max(axis=0, initial=0.0)
        sites = problem.site_costs
        values: Floats = sites[plan].sum() - sites[plan, None] + sites + problem.rate * trips
        return values

    def _costs(self, plan: Ints, layers: slice) -> Floats:
        check_running(self._master.tracker)
        demand, cap = self._demand[layers, None, :].copy(), self._cap[layers, None, None]
        towns, relief = self._master.problem.sites, self._relief[layers]
        demand[:, 0, towns[plan]] -= relief[:, plan]
        costs = np.stack(self._unit_costs[layers])
        np.copyto(costs, cap, where=self._struck[layers, None, :])
        own = np.minimum(costs[:, :, plan], cap)
        serves = own.argmin(axis=2)[:, :, None] == np.arange(len(plan))
        first = own.min(axis=2, keepdims=True)
        second = np.where(serves, cap, own).min(axis=2, keepdims=True)
        added = np.minimum(costs, first)
        lost = np.minimum(costs, second, out=costs)
        lost -= added
        result: Floats = demand @ added + (serves.transpose(0, 2, 1) * demand) @ lost
        if relief.any():
            # In a circle, the site that closes gets its town's demand back, and the new one not.
            result += relief[:, plan, None] * added[:, towns[plan]]
            unit = np.where(serves[:, towns], second[:, towns], first[:, towns])
            result -= (relief[:, :, None] * unit).transpose(0, 2, 1)
        return result
