"""The master of `ccg` for a reach without capacities, whose scenarios are sets of sites.

A plan dodges a strike on named sites by opening a neighbour that reaches the same places. So a
scenario here is the set S of all sites that reach the places that a strike cut off. All of S is
lost, unless the plan has more than k sites there, which t marks. With N_i the sites within reach:

    u_i ≥ 1 − y(N_i)     u_iS ≥ u_i     u_iS ≥ 1 − y(N_i outside S) − t     y(S) ≥ (k + 1) t

With θ > 0, a town in S counts θ less if its own site is open. With θ < 0 a set understates the
strike, which is then added by name as well.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from solver.methods.ccg.engine import Engine, check_running
from solver.methods.ccg.master import Cost, Master
from solver.methods.ccg.program import Program, Term, check_size
from solver.methods.ccg.radius_master import RadiusMaster
from solver.model.arrays import Flags, Ints
from solver.model.problem import Assessment, Columns, Problem


class ReachMaster(Master):
    options: ClassVar[Mapping[str, Any]] = RadiusMaster.options

    def __init__(self, problem: Problem, engine: Engine) -> None:
        super().__init__(problem, engine)
        self.clients = np.flatnonzero(problem.demand)
        self.sets: list[Columns] = []
        self._near = problem.costs[np.ix_(self.clients, self.columns)] == 0
        self._own_site = self.clients[:, None] == problem.sites[self.columns]

    def learn(self, examined: Assessment) -> bool:
        problem = self.problem
        if problem.rho == 0:
            return False
        opened, struck = (np.isin(self.columns, one) for one in (examined.plan, examined.strike))
        cut_off = self._near[:, opened].any(axis=1) & ~self._near[:, opened & ~struck].any(axis=1)
        lost = self._near[cut_off].any(axis=0) & ~problem.protected[self.columns]
        sites = tuple(self.columns[lost].tolist())
        new = sites not in self.sets
        if new:
            self.sets.append(sites)
        return (problem.theta < 0 and super().learn(examined)) or new

    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        check_size(self._near.size * (1 + len(self.sets) + len(self.strikes)) // 10)
        beyond = program.variables(len(self.clients))
        program.require([(1.0, beyond), (self._near, opened)], ">=", np.ones(len(beyond)))
        normal = Cost(0.0, self.problem.demand[self.clients], beyond)
        sets = [self._set_cost(program, opened, beyond, sites) for sites in self.sets]
        named = [self._strike_cost(program, opened, beyond, strike) for strike in self.strikes]
        return [normal, normal, *sets, *named]

    def _set_cost(self, program: Program, opened: Ints, beyond: Ints, sites: Columns) -> Cost:
        problem, lost = self.problem, np.isin(self.columns, sites)
        guarded = program.variables(1, upper=1.0, integer=True)
        program.require([(lost, opened), (-(problem.k + 1.0), guarded)], ">=", 0.0)
        gone = max(problem.theta, 0.0) * (self._own_site & lost)
        rows = np.flatnonzero(self._near[:, lost].any(axis=1) | gone.any(axis=1))
        after = beyond.copy()
        after[rows] = program.variables(len(rows))
        self._keep_beyond(
            program, opened, after, rows, lost, [(1.0, guarded), (gone[rows], opened)]
        )
        program.require(
            [(1.0, after[rows]), (-1.0, beyond[rows]), (gone[rows], opened)], ">=", 0.0 * rows
        )
        return Cost(0.0, problem.demand[self.clients], after)

    def _strike_cost(self, program: Program, opened: Ints, beyond: Ints, strike: Columns) -> Cost:
        lost = np.isin(self.columns, strike)
        rows = np.flatnonzero(self._near[:, lost].any(axis=1))
        after = beyond.copy()
        after[rows] = program.variables(len(rows))
        self._keep_beyond(program, opened, after, rows, lost, [])
        return Cost(0.0, self.problem.demand_under(strike)[self.clients], after)

    def _keep_beyond(
        self, program: Program, opened: Ints, after: Ints, rows: Ints, lost: Flags, more: list[Term]
    ) -> None:
        """These clients are beyond reach, unless an open site that is not lost reaches them."""
        check_running(self.tracker)
        terms: list[Term] = [(1.0, after[rows]), (self._near[rows] & ~lost, opened), *more]
        program.require(terms, ">=", np.ones(len(rows)))
