"""What all master problems share: the plan, the scenarios so far, and the bound that they prove.

    minimise   site costs · y + rate × ((1 − ϱ) normal cost + ϱ η)
    such that  Σ_j y_j = p,   prices · y ≤ allowances,   η ≥ the cost of each scenario so far

A scenario is a set of sites that are lost if they are open: named ones, all those under a circle,
or all those in an event's area. A subclass says how the cost of one is written.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solver.errors import SolveError
from solver.evaluation.threats import columns_under
from solver.methods.ccg.bridge import Request
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.program import Program, Term
from solver.model.allowances import legal_plan
from solver.model.arrays import Floats, Ints
from solver.model.failure import Event
from solver.model.problem import Assessment, Columns, Problem
from solver.stopping import StoppedError

# Solvers' tolerances are absolute, so the best objective so far is scaled to this much,
_SCALE = 1e4
# and a bound is lowered by the tolerance with which they prune.
_TOLERANCE = 1e-6
# A huge M or cost would defeat those tolerances. Lowering a cost keeps every bound true.
_LARGEST_COEFFICIENT = 1e3 * _SCALE


class Scenario(NamedTuple):
    """The columns in `lost` are out of service.

    θ applies to an event's area. Otherwise it applies to the towns of the lost columns: to all of
    them for named sites, but under a circle only to those that a plan opens.
    """

    lost: Columns = ()
    is_circle: bool = False
    event: Event | None = None

    def demand(self, problem: Problem) -> Floats:
        """Each client's demand, before a circle's θ, which depends on the plan."""
        if self.event is not None:
            return problem.during(self.event.area, None).demand
        return problem.demand_under(() if self.is_circle else self.lost)

    @property
    def rerouting(self) -> Event | None:
        """The event, if it has trips of its own."""
        return None if self.event is None or self.event.costs is None else self.event

    def costs(self, problem: Problem) -> Floats:
        return problem.costs if self.rerouting is None else problem.under(self.rerouting).costs


def scenario_of(problem: Problem, examined: Assessment) -> Scenario:
    """A plan's worst case, with the closed sites that the same threat would take out."""
    threat = examined.threat
    if threat is None:
        return Scenario(examined.strike)
    if threat.event is not None:
        return Scenario(problem.lost_in(threat.event), event=threat.event)
    assert threat.circle is not None
    return Scenario(columns_under(problem, examined.plan, threat.circle), is_circle=True)


class Cost(NamedTuple):
    """constant + coefficients · variables, with nothing negative."""

    constant: float
    coefficients: Floats
    variables: Ints


class Master(ABC):
    """`ceiling` is a bound on the plans that were left out of `problem`, if any were."""

    options: ClassVar[Mapping[str, Any]] = {}

    def __init__(self, problem: Problem, engine: Engine, ceiling: float = math.inf) -> None:
        self.problem = problem
        self.engine = engine
        self.tracker = engine.tracker
        self.columns = np.flatnonzero(problem.allowed)
        self.scenarios: list[Scenario] = []
        self.excluded: list[Columns] = []
        self._ceiling = ceiling

    @abstractmethod
    def costs(self, program: Program, opened: Ints) -> list[Cost]:
        """The normal cost, then each scenario's. `opened` is y, for the allowed columns."""

    def learn(self, examined: Assessment) -> bool:
        """Take in a plan's worst case, and say whether the master did not know it."""
        return self.problem.rho > 0 and self.add(scenario_of(self.problem, examined))

    def add(self, scenario: Scenario) -> bool:
        """Take in a scenario, and say whether it is new."""
        new = scenario not in self.scenarios
        if new:
            self.scenarios.append(scenario)
        return new

    def solve(self, cutoff: float = math.inf, *, relaxed: bool = False) -> Floats | None:
        """Raise the tracker's bound. Return y, or None if no plan is left under `cutoff`."""
        program = Program()
        opened = self._add_plan(program, relaxed)
        unit = self._add_objective(program, opened, self.costs(program, opened))

        def raise_bound(bound: float) -> None:
            self.tracker.raise_bound(min((bound - _TOLERANCE) * unit, cutoff, self._ceiling))

        request = Request(program, 0.9 * self.tracker.gap, cutoff / unit, self.options)
        answer = self.engine.solve(request, raise_bound)
        if answer.values is None and math.isinf(cutoff) and not self.excluded:
            raise SolveError(
                "The solver found no plan, although one exists. "
                "Try another backend, or costs and demands of less extreme sizes."
            )
        raise_bound(answer.bound)
        return None if answer.values is None else answer.values[opened]

    def plan_of(self, opened: Floats) -> Columns:
        """The p sites that are most open."""
        priority = opened + self.problem.required[self.columns]
        chosen = np.argsort(-priority, kind="stable")[: self.problem.p]
        return tuple(sorted(self.columns[chosen].tolist()))

    def legal_plan_of(self, opened: Floats) -> Columns:
        """A legal plan of the sites that are most open, for a y that may be fractional."""
        plan = legal_plan(self.problem, self.columns[np.argsort(-opened, kind="stable")])
        assert plan is not None
        return plan

    def with_struck_towns(
        self, program: Program, opened: Ints, scenario: Scenario, cost: Cost, clients: Ints
    ) -> Cost:
        """Apply θ to the towns of the open sites in a circle. `clients` is each term's client.

        A term c x, with x from 0 to 1, becomes c x (1 − θ y). No part of it may be negative, so it
        is (1 − θ) c x + θ c x (1 − y) with θ above 0, and c x − θ c x y with θ below 0.
        """
        theta = self.problem.theta
        site = self.own_sites(scenario)[clients]
        terms = np.flatnonzero((site >= 0) & (cost.coefficients > 0))
        if not terms.size:
            return cost
        product, sign = program.variables(len(terms)), math.copysign(1.0, theta)
        program.require(
            [(1.0, product), (-1.0, cost.variables[terms]), (sign, opened[site[terms]])],
            ">=",
            np.full(len(terms), min(sign, 0.0)),
        )
        kept = cost.coefficients.copy()
        kept[terms] *= 1.0 - max(theta, 0.0)
        coefficients = np.append(kept, abs(theta) * cost.coefficients[terms])
        return Cost(cost.constant, coefficients, np.append(cost.variables, product))

    def own_sites(self, scenario: Scenario) -> Ints:
        """For each client, the place in y of the site whose opening changes its demand, or −1."""
        own = np.full(len(self.problem.demand), -1)
        if scenario.is_circle and self.problem.theta != 0:
            inside = np.flatnonzero(np.isin(self.columns, scenario.lost))
            own[self.problem.sites[self.columns[inside]]] = inside
        return own

    def _add_plan(self, program: Program, relaxed: bool) -> Ints:
        required = self.problem.required[self.columns]
        prices, allowances = self.problem.prices[:, self.columns], self.problem.allowances
        affordable = (prices <= allowances[:, None]).all(axis=0)
        opened = program.variables(len(self.columns), required, affordable, integer=not relaxed)
        program.require([(1.0, opened)], "==", self.problem.p)
        for row, allowance in zip(prices * affordable, allowances, strict=True):
            if row.any():
                program.require([(row / allowance, opened)], "<=", 1.0)
        for plan in self.excluded:
            program.require([(np.isin(self.columns, plan), opened)], "<=", self.problem.p - 1)
        return opened

    def _add_objective(self, program: Program, opened: Ints, costs: list[Cost]) -> float:
        """Returns what 1 in the objective stands for."""
        normal, *scenarios = costs
        rate, rho = self.problem.rate, self.problem.rho
        sites = Cost(0.0, self.problem.site_costs[self.columns], opened)
        size = self.tracker.upper_bound
        if math.isinf(size):
            size = normal.constant + float(normal.coefficients.sum()) / len(self.columns)
            size = rate * size + float(np.sort(sites.coefficients)[: self.problem.p].sum())
        unit = (size or 1.0) / _SCALE
        one, worst = program.variables(1, 1.0, 1.0), program.variables(1)

        def terms(cost: Cost, weight: float) -> list[Term]:
            return [
                (np.minimum(weight * amount / unit, _LARGEST_COEFFICIENT), variables)
                for amount, variables in ((cost.constant, one), (cost.coefficients, cost.variables))
            ]

        program.minimise([*terms(normal, rate * (1.0 - rho)), *terms(sites, 1.0), (1.0, worst)])
        for scenario in scenarios:
            program.require([*terms(scenario, rate * rho), (-1.0, worst)], "<=", 0.0)
        return unit


def iterate(
    master: Master, subproblem: Callable[[Columns], Assessment | None], cutoff: float = math.inf
) -> None:
    """One C&CG iteration: solve the master, find its plan's worst case, and add that scenario.

    `subproblem` returns None if it was stopped.
    """
    tracker = master.tracker
    opened = master.solve(cutoff)
    if opened is None:
        assert tracker.best is not None
        tracker.record(tracker.best)
        return
    plan = master.plan_of(opened)
    if not master.problem.affords(plan):  # over the budget, by less than the solver's tolerance
        master.excluded.append(plan)
        return
    examined = subproblem(plan)
    if examined is None:
        raise StoppedError
    if math.isinf(examined.objective):  # short of capacity, by less than the solver's tolerance
        master.excluded.append(plan)
        return
    tracker.offer(examined)
    tracker.record(examined)
    if not tracker.proven and not master.learn(examined):
        # Only rounding keeps the bound down. This plan's cost is known, so it can be left out.
        master.excluded.append(plan)
