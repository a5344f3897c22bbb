"""The master as published, with a full assignment for normal operation and for each scenario.

    Σ_j x_ij = 1          x_ij ≤ y_j                   Σ_i d_i x_ij ≤ K_j y_j
    Σ_j w_ij + q_i = 1    w_ij ≤ y_j,  w_ij ≤ 1 − z_j  Σ_i e_i w_ij ≤ K_j y_j

The last column is there only with capacities.
"""

import numpy as np

from solver.methods.ccg.engine import check_running
from solver.methods.ccg.master import Cost, Master
from solver.methods.ccg.program import Program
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
        shares = program.variables(shape, upper=~np.isin(self.columns, strike or ()))
        unserved = program.variables(len(demand), upper=strike is not None)
        program.require([(1.0, shares), (1.0, unserved)], "==", np.ones(len(demand)))
        program.require([(1.0, shares), (-1.0, opened)], "<=", np.zeros(shape))
        if problem.capacity is not None and demand.any():
            mean = demand.mean()
            limits = np.minimum(problem.capacity[self.columns], demand.sum())
            program.require(
                [(demand / mean, shares.T), (-limits / mean, opened)], "<=", np.zeros(shape[1])
            )
        travel = demand[:, None] * problem.costs[:, self.columns]
        penalties = demand * (0.0 if strike is None else problem.penalty)
        return Cost(0.0, np.append(travel, penalties), np.append(shares, unserved))
