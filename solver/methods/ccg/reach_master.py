"""The master of `ccg` for a reach without capacities, whose scenarios are sets of sites.

A plan dodges a strike on named sites by opening a neighbour that reaches the same places. So a
scenario here is the set S of all sites that reach the places that a strike cut off. All of S is
lost, unless the plan has more than k sites there, which t marks. With N_i the sites within reach:

    u_i ≥ 1 − y(N_i)     u_iS ≥ u_i     u_iS ≥ 1 − y(N_i outside S) − t     y(S) ≥ (k + 1) t

With θ > 0, a town in S counts θ less if its own site is open. With θ < 0 a set understates the
strike, which is then added by name as well. A circle or an event loses its sites for every plan.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from solver.methods.ccg.engine import Engine, check_running
from solver.methods.ccg.master import Cost, Master, Scenario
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
        if examined.threat is not None:
            return super().learn(examined)
        opened, struck = (np.isin(self.columns, one) for one in (examined.plan, examined.strike))
        cut_off = self._near[:, opened].any(axis=1) & ~self._near[:, opened & ~struck].any(axis=1)
        lost = self._near[cut_off].any(axis=0) & ~problem.protected[self.columns]
        sites = tuple(self.columns[lost].tolist())
        new = sites not in self.sets
        if new:
            self.sets.append(sites)
        return (problem.theta < 0 and super().learn(examined)) or new

    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        check_size(self._near.size * (1 + len(self.sets) + len(self.scenarios)) // 10)
        beyond = program.variables(len(self.clients))
        program.require([(1.0, beyond), (self._near, opened)], ">=", np.ones(len(beyond)))
        normal = Cost(0.0, self.problem.demand[self.clients], beyond)
        sets = [self._set_cost(program, opened, beyond, sites) for sites in self.sets]
        named = [self._scenario_cost(program, opened, beyond, one) for one in self.scenarios]
        return [normal, normal, *sets, *named]

    def _set_cost(self, program: Program, opened: Ints, beyond: Ints, sites: Columns) -> Cost:
        problem, lost = self.problem, np.isin(self.columns, sites)
        guarded = program.variables(1, upper=1.0, integer=True)
        program.require([(lost, opened), (-(problem.k + 1.0), guarded)], ">=", 0.0)
        gone = max(problem.theta, 0.0) * (self._own_site & lost)
        rows = np.flatnonzero(self._near[:, lost].any(axis=1) | gone.any(axis=1))
        after = beyond.copy()
        after[rows] = program.variables(len(rows))
        excuses: list[Term] = [(1.0, guarded), (gone[rows], opened)]
        self._keep_beyond(program, opened, after[rows], self._near[rows] & ~lost, excuses)
        program.require(
            [(1.0, after[rows]), (-1.0, beyond[rows]), (gone[rows], opened)], ">=", 0.0 * rows
        )
        return Cost(0.0, problem.demand[self.clients], after)

    def _scenario_cost(
        self, program: Program, opened: Ints, beyond: Ints, scenario: Scenario
    ) -> Cost:
        near = scenario.costs(self.problem)[np.ix_(self.clients, self.columns)] == 0
        near &= ~np.isin(self.columns, scenario.lost)
        rows = np.flatnonzero((near != self._near).any(axis=1))
        after = beyond.copy()
        after[rows] = program.variables(len(rows))
        self._keep_beyond(program, opened, after[rows], near[rows], [])
        cost = Cost(0.0, scenario.demand(self.problem)[self.clients], after)
        return self.with_struck_towns(program, opened, scenario, cost, self.clients)

    def _keep_beyond(
        self, program: Program, opened: Ints, beyond: Ints, near: Flags, more: list[Term]
    ) -> None:
        """Each of these clients is beyond reach, unless one of its `near` sites is open."""
        check_running(self.tracker)
        program.require([(1.0, beyond), (near, opened), *more], ">=", np.ones(len(beyond)))
