"""The master as published, with a full assignment for normal operation and for each scenario.

    Σ_j x_ij + n_i = 1    x_ij ≤ y_j,  n_i ≤ 1 − y_j   Σ_i d_i x_ij ≤ K_j y_j
    Σ_j w_ij + q_i = 1    w_ij ≤ y_j,  w_ij ≤ 1 − z_j  Σ_i e_i w_ij ≤ K_j y_j

Only the pairs with a route take part, so on a normal day a client is unserved (n_i) only if it has
no route to an open site. The last column is there only with capacities.

Under a circle, the shares of a town whose site j is in it add up to 1 − θ y_j in place of 1.
"""

import numpy as np

from solver.methods.ccg.engine import check_running
from solver.methods.ccg.master import Cost, Master, Scenario
from solver.methods.ccg.program import Program, Term
from solver.model.arrays import Ints


class FlowMaster(Master):
    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        return [self._cost(program, opened, one) for one in (None, *self.scenarios)]

    def _cost(self, program: Program, opened: Ints, scenario: Scenario | None) -> Cost:
        check_running(self.tracker)
        problem, situation = self.problem, scenario or Scenario()
        demand, own = situation.demand(problem), self.own_sites(situation)
        shape = (len(demand), len(self.columns))
        costs = situation.costs(problem)[:, self.columns]
        has_route = np.isfinite(costs)
        may_go_unserved = np.logical_or(~has_route.all(axis=1), scenario is not None)
        theta = np.where(own >= 0, problem.theta, 0.0)
        most = np.maximum(1.0, 1.0 - theta)
        working = has_route & ~np.isin(self.columns, situation.lost)
        shares = program.variables(shape, upper=working * most[:, None])
        unserved = program.variables(len(demand), upper=may_go_unserved * most)
        program.require(
            [(1.0, shares), (1.0, unserved), (theta, opened[own])], "==", np.ones(len(demand))
        )
        program.require([(1.0, shares), (-most[:, None], opened)], "<=", np.zeros(shape))
        if scenario is None:
            tempted = (costs > problem.penalty) | (problem.capacity is not None)
            client, site = np.nonzero(has_route & may_go_unserved[:, None] & tempted)
            if client.size:
                terms: list[Term] = [(1.0, unserved[client]), (1.0, opened[site])]
                program.require(terms, "<=", np.ones(client.size))
        if problem.capacity is not None and demand.any():
            mean = demand.mean()
            limits = np.minimum(problem.capacity[self.columns], demand @ most)
            program.require(
                [(demand / mean, shares.T), (-limits / mean, opened)], "<=", np.zeros(shape[1])
            )
        travel = demand[:, None] * np.where(has_route, costs, 0.0)
        penalties = demand * may_go_unserved * problem.penalty
        return Cost(0.0, np.append(travel, penalties), np.append(shares, unserved))
