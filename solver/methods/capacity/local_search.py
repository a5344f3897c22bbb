"""A swap search for good plans under capacities. It proves nothing."""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.evaluation.capacitated import bracket
from solver.evaluation.capacity_feasibility import feasible_plan
from solver.evaluation.flows.evaluator import Evaluator, Model, evaluator_of
from solver.evaluation.flows.worst_case import ENDLESS
from solver.methods.capacity.threats import Threats, circle_of, known_cost, priced, threats_of
from solver.model.arrays import Ints
from solver.model.problem import Columns, Problem
from solver.model.tracker import Tracker

_BETTER = 1.0 - 1e-10
_NEAREST_SWAPS = 16
# The first plan's worst case gets this many solves, so that a hard one does not delay the bound.
_FIRST_PATIENCE = 200
# A swap is judged by a short search, which finds the worst case far sooner than it could prove it.
# The plan is costed exactly after the last swap, and after every so many.
_EXACT_EVERY = 16


class LocalSearch:
    """Offers the tracker every plan that beats its best."""

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self.problem = problem
        self.tracker = tracker
        self._allowed = np.flatnonzero(problem.allowed)
        self.evaluator = evaluator_of(priced(problem), problem.p, self._allowed, tracker.stop_flag)
        self.threats = threats_of(problem)

    def start(self, preferred: Columns) -> None:
        """Offer a plan like this one that fits."""
        plan = feasible_plan(self.problem, preferred)
        self.offer(plan, _FIRST_PATIENCE)

    def offer(self, plan: Ints | Columns, patience: int = ENDLESS) -> bool:
        """Evaluate the plan for the tracker, and say whether that taught a new circle."""
        self.tracker.offer(found := bracket(self.problem, tuple(plan), self.tracker, patience))
        return self.threats.learn(circle_of(self.problem, found))

    def polish(self) -> None:
        """Descend from the best plan, and make sure of its worst case."""
        if self.tracker.best is not None and not self.tracker.proven:
            self.descend_from(np.array(self.tracker.best.plan))
        self._make_sure()

    def descend_from(self, start: Ints) -> None:
        """Swap sites for near ones until no swap helps, as far as a short search can tell."""
        tracker, short = self.tracker, 2 * self.problem.k + 1
        plan, turn, swaps = start.copy(), 0, 0
        value = known_cost(self.evaluator, self.threats, plan, np.inf, short)
        while not tracker.should_stop():
            costs = self.problem.costs[np.ix_(self.problem.sites[plan], self._allowed)]
            nearby = self._allowed[np.argsort(costs, axis=1, kind="stable")[:, :_NEAREST_SWAPS]]
            before = plan.copy()
            value, turn = improve(self.evaluator, self.threats, plan, value, nearby, turn, short)
            is_last, swaps = (plan == before).all(), swaps + 1
            patience = ENDLESS if is_last or swaps % _EXACT_EVERY == 0 else short
            if self._may_improve(plan, value) and self.offer(plan, patience):
                # The swap may have looked good only for want of that circle, so it is tried anew.
                plan = before
                value = known_cost(self.evaluator, self.threats, plan, np.inf, short)
            elif is_last:
                break
        self._make_sure()

    def _may_improve(self, plan: Ints, value: float) -> bool:
        best = self.tracker.best
        is_known = best is not None and best.worst_proven and set(best.plan) == set(plan.tolist())
        return value < self.tracker.upper_bound * _BETTER and not is_known

    def _make_sure(self) -> None:
        if self.tracker.best is not None and not self.tracker.best.worst_proven:
            self.offer(self.tracker.best.plan)


@kernel
def improve(
    evaluator: Evaluator,
    threats: Threats,
    plan: Ints,
    value: float,
    nearby: Ints,
    first: int,
    patience: int,
) -> tuple[float, int]:
    """Make the first swap that beats `value`. Returns the objective, and the turn to go on from.

    Row `i` of `nearby` lists the sites to try in place of the plan's site `i`.
    """
    for turn in range(first, first + nearby.size):
        rank, row = divmod(turn % nearby.size, len(plan))
        old, new = plan[row], nearby[row, rank]
        taken = False
        for site in plan:
            taken |= site == new
        if taken or evaluator.model.required[old] or evaluator.stop[0]:
            continue
        plan[row] = new
        if affords(evaluator.model, plan):
            trial = known_cost(evaluator, threats, plan, value * _BETTER, patience)
            if trial < value * _BETTER and not evaluator.stop[0]:
                return trial, turn + 1
        plan[row] = old
    return value, first


@inner
def affords(model: Model, plan: Ints) -> bool:
    for row in range(len(model.allowances)):
        spent = 0.0
        for site in plan:
            spent += model.prices[row, site]
        if spent > model.allowances[row]:
            return False
    return True
