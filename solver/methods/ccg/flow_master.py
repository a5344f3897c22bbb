"""The master as published, with a full assignment for normal operation and for each scenario.

    Σ_j x_ij + n_i = 1    x_ij ≤ y_j,  n_i ≤ 1 − y_j   Σ_i d_i x_ij ≤ K_j y_j
    Σ_j w_ij + q_i = 1    w_ij ≤ y_j,  w_ij ≤ 1 − z_j  Σ_i e_i w_ij ≤ K_j y_j

Only the pairs with a route take part, so on a normal day a client is unserved (n_i) only if it has
no route to an open site. The last column is there only with capacities.
"""

import numpy as np

from solver.methods.ccg.engine import check_running
from solver.methods.ccg.master import Cost, Master
from solver.methods.ccg.program import Program, Term
from solver.model.arrays import Ints
from solver.model.problem import Columns


class FlowMaster(Master):
    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        return [self._cost(program, opened, strike) for strike in (None, *self.strikes)]

    def _cost(self, program: Program, opened: Ints, strike: Columns | None) -> Cost:
        check_running(self.tracker)
        problem = self.problem
        demand = problem.demand_under(strike or ())
        shape = (len(demand), len(self.columns))
        costs = problem.costs[:, self.columns]
        has_route = np.isfinite(costs)
        may_go_unserved = np.logical_or(~has_route.all(axis=1), strike is not None)
        shares = program.variables(shape, upper=has_route & ~np.isin(self.columns, strike or ()))
        unserved = program.variables(len(demand), upper=may_go_unserved)
        program.require([(1.0, shares), (1.0, unserved)], "==", np.ones(len(demand)))
        program.require([(1.0, shares), (-1.0, opened)], "<=", np.zeros(shape))
        if strike is None:
            tempted = (costs > problem.penalty) | (problem.capacity is not None)
            client, site = np.nonzero(has_route & may_go_unserved[:, None] & tempted)
            if client.size:
                terms: list[Term] = [(1.0, unserved[client]), (1.0, opened[site])]
                program.require(terms, "<=", np.ones(client.size))
        if problem.capacity is not None and demand.any():
            mean = demand.mean()
            limits = np.minimum(problem.capacity[self.columns], demand.sum())
            program.require(
                [(demand / mean, shares.T), (-limits / mean, opened)], "<=", np.zeros(shape[1])
            )
        travel = demand[:, None] * np.where(has_route, costs, 0.0)
        penalties = demand * may_go_unserved * problem.penalty
        return Cost(0.0, np.append(travel, penalties), np.append(shares, unserved))
