"""The two published ways to find a plan's worst case with one mixed-integer program.

With e_i = d_i (1 − θ z_i), the service after a strike z and its dual are

    min Σ_i e_i (Σ_j c_ij w_ij + M q_i)       max Σ_i s_i − Σ_ij ((1 − z_j) u_ij + y_j v_ij)
    Σ_j w_ij + q_i = 1         (s_i)                      − Σ_j K_j y_j π_j
    w_ij ≤ 1 − z_j             (u_ij)         s_i − u_ij − v_ij − e_i π_j ≤ c_ij e_i
    w_ij ≤ y_j                 (v_ij)         s_i ≤ M e_i
    Σ_i e_i w_ij ≤ K_j y_j     (π_j)          u, v, π ≥ 0

Some optimal dual has s_i, u_ij and v_ij within B_i = M d_i max(1, 1 − θ), and π_j within M.
"""

from typing import NamedTuple

import numpy as np

from solver.methods.ccg.bridge import Request
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.program import Program, Term, check_size
from solver.model.arrays import Floats, Ints
from solver.model.problem import Columns, Problem

_PENALTY = 100.0  # M after scaling; the mean demand becomes 1
_TOLERANCE = 1e-6


class Slack(NamedTuple):
    """constant + terms, which must not be negative and is never above `most`."""

    terms: list[Term]
    constant: Floats
    most: Floats | float


def worst_strike(
    problem: Problem, plan: Columns, formulation: str, engine: Engine
) -> tuple[Columns, float]:
    """The worst strike, and the solver's bound on what any strike costs."""
    check_size(problem.costs.size)
    model = _Subproblem(problem, plan)
    if model.unit == 0.0:
        return (), 0.0
    if formulation == "dual":
        model.maximise_dual()
    else:
        model.maximise_primal_under_kkt()
    answer = engine.solve(Request(model.program))
    if answer.values is None:
        return (), np.inf
    strike = np.flatnonzero(answer.values[model.struck] > 0.5)
    return tuple(strike.tolist()), (_TOLERANCE - answer.bound) * model.unit


class _Subproblem:
    """The strike and a feasible dual, in scaled units. Both formulations start from these."""

    def __init__(self, problem: Problem, plan: Columns) -> None:
        penalty, mean = _useful_penalty(problem, plan), float(problem.demand.mean())
        self.unit = mean * penalty / _PENALTY
        if self.unit == 0.0:
            return
        self.program = program = Program()
        self.shape = clients, sites = problem.costs.shape
        self.costs = np.minimum(problem.costs, penalty) * (_PENALTY / penalty)
        self.demand = (problem.demand / mean)[:, None]
        self.change = -problem.theta * self.demand
        self.heaviest = self.demand * max(1.0, 1.0 - problem.theta)
        self.big = _PENALTY * self.heaviest
        self.opened = np.isin(np.arange(sites), plan).astype(float)

        self.struck = program.variables(sites, upper=~problem.protected, integer=True)
        program.require([(1.0, self.struck)], "<=", problem.k)
        self.hit = np.full((clients, 1), program.variables(1, upper=0.0)[0])
        self.hit[problem.sites, 0] = self.struck

        self.s = program.variables((clients, 1), upper=self.big)
        self.u = program.variables(self.shape, upper=self.big)
        self.v = program.variables(self.shape, upper=self.big)
        serving: list[Term] = [(self.costs * self.change, self.hit), (-1.0, self.s)]
        serving += [(1.0, self.u), (1.0, self.v)]
        self.limits = None
        if problem.capacity is not None:
            self.limits = np.minimum(problem.capacity / mean, self.heaviest.sum()) * self.opened
            self.price = program.variables(sites, upper=_PENALTY)
            price_if_hit = self._product(self.price, _PENALTY, self.hit)
            serving += [(self.demand, self.price), (self.change, price_if_hit)]
        self.serving = self._keep(Slack(serving, self.costs * self.demand, 4.0 * self.big))
        refusing: list[Term] = [(_PENALTY * self.change, self.hit), (-1.0, self.s)]
        self.refusing = self._keep(Slack(refusing, _PENALTY * self.demand, self.big))

    def maximise_dual(self) -> None:
        self.program.minimise(self._negated_dual_objective())

    def maximise_primal_under_kkt(self) -> None:
        program, ones = self.program, np.ones(self.shape)
        w = program.variables(self.shape, upper=1.0)
        q = program.variables((self.shape[0], 1), upper=1.0)
        w_if_hit, q_if_hit = self._product(w, 1.0, self.hit), self._product(q, 1.0, self.hit)
        program.require([(1.0, w), (1.0, q)], "==", ones[:, 0])
        standing = self._keep(Slack([(-1.0, w), (-1.0, self.struck)], ones, 1.0))
        built = self._keep(Slack([(-1.0, w)], ones * self.opened, 1.0))
        self._complement(w, 1.0, self.serving)
        self._complement(q, 1.0, self.refusing)
        self._complement(self.u, self.big, standing)
        self._complement(self.v, self.big, built)
        if self.limits is not None:
            load: list[Term] = [(-self.demand.T, w.T), (-self.change.T, w_if_hit.T)]
            spare = self._keep(Slack(load, self.limits, self.limits))
            self._complement(self.price, _PENALTY, spare)
        cost: list[Term] = [(self.costs * self.demand, w), (self.costs * self.change, w_if_hit)]
        cost += [(_PENALTY * self.demand, q), (_PENALTY * self.change, q_if_hit)]
        program.minimise([(np.negative(amount), variables) for amount, variables in cost])
        # Every KKT point has primal = dual. Without this row, 12 towns already take minutes.
        program.require([*cost, *self._negated_dual_objective()], "<=", 0.0)

    def _negated_dual_objective(self) -> list[Term]:
        u_if_struck = self._product(self.u, self.big, self.struck)
        terms: list[Term] = [(-1.0, self.s), (1.0, self.u), (-1.0, u_if_struck)]
        terms.append((self.opened, self.v))
        return terms if self.limits is None else [*terms, (self.limits, self.price)]

    def _keep(self, slack: Slack) -> Slack:
        self.program.require(slack.terms, ">=", -slack.constant)
        return slack

    def _product(self, amount: Ints, most: Floats | float, switch: Ints) -> Ints:
        """A variable equal to `amount`, which is within `most`, times the binary `switch`."""
        zeros = np.zeros(np.broadcast_shapes(amount.shape, switch.shape))
        product = self.program.variables(zeros.shape)
        limit = zeros + most
        self.program.require([(1.0, product), (-1.0, amount)], "<=", zeros)
        self.program.require([(1.0, product), (-limit, switch)], "<=", zeros)
        self.program.require([(1.0, product), (-1.0, amount), (-limit, switch)], ">=", -limit)
        return product

    def _complement(self, amount: Ints, most: Floats | float, slack: Slack) -> None:
        """Either `amount`, which is within `most`, or the slack is 0."""
        zeros = np.zeros(amount.shape)
        tight = self.program.variables(amount.shape, upper=1.0, integer=True)
        self.program.require([(1.0, amount), (-(zeros + most), tight)], "<=", zeros)
        room = zeros + slack.most
        self.program.require([*slack.terms, (room, tight)], "<=", room - slack.constant)


def _useful_penalty(problem: Problem, plan: Columns) -> float:
    """M, lowered to the largest cost if nobody can be left unserved, as a huge M ruins the B_i."""
    survives = len(plan) > problem.k or problem.protected[list(plan)].any()
    if survives and problem.capacity is None:
        return min(problem.penalty, float(problem.costs.max()))
    return problem.penalty
