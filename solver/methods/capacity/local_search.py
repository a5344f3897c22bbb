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
        """Make sure of the best plan's worst case, and descend from it."""
        if self.tracker.best is not None and not self.tracker.best.worst_proven:
            self.offer(self.tracker.best.plan)
        if self.tracker.best is not None and not self.tracker.proven:
            self._descend(np.array(self.tracker.best.plan), self.tracker.upper_bound)

    def descend_from(self, plan: Ints) -> None:
        self._descend(plan.copy(), known_cost(self.evaluator, self.threats, plan, np.inf))

    def _descend(self, plan: Ints, value: float) -> None:
        """Swap sites for near ones until no swap helps."""
        previous = np.inf
        while value < previous and not self.tracker.should_stop():
            costs = self.problem.costs[np.ix_(self.problem.sites[plan], self._allowed)]
            nearby = self._allowed[np.argsort(costs, axis=1, kind="stable")[:, :_NEAREST_SWAPS]]
            before, previous = plan.copy(), value
            value = improve(self.evaluator, self.threats, plan, value, nearby)
            if value < min(previous, self.tracker.upper_bound) and self.offer(plan):
                # The swap may have looked good only for want of that circle, so it is tried anew.
                plan, previous = before, np.inf
                value = known_cost(self.evaluator, self.threats, plan, np.inf)


@kernel
def improve(
    evaluator: Evaluator, threats: Threats, plan: Ints, value: float, nearby: Ints
) -> float:
    """Make the first swap that beats `value`, and return the new objective, or else `value`.

    Row `i` of `nearby` lists the sites to try in place of the plan's site `i`.
    """
    for rank in range(nearby.shape[1]):
        for row in range(len(plan)):
            old, new = plan[row], nearby[row, rank]
            taken = False
            for site in plan:
                taken |= site == new
            if taken or evaluator.model.required[old] or evaluator.stop[0]:
                continue
            plan[row] = new
            if affords(evaluator.model, plan):
                trial = known_cost(evaluator, threats, plan, value * _BETTER)
                if trial < value * _BETTER and not evaluator.stop[0]:
                    return trial
            plan[row] = old
    return value


@inner
def affords(model: Model, plan: Ints) -> bool:
    for row in range(len(model.allowances)):
        spent = 0.0
        for site in plan:
            spent += model.prices[row, site]
        if spent > model.allowances[row]:
            return False
    return True
