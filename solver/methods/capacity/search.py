"""Good plans under capacities, without a proof."""

import numpy as np

from solver.evaluation.capacitated import bracket
from solver.evaluation.fitting import fitting_plan
from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.worst_case import objective
from solver.methods.capacity.native.swap import improve
from solver.model.arrays import Ints
from solver.model.problem import Columns, Problem
from solver.model.tracker import Tracker

_NEAREST_SWAPS = 16
# The first plan's worst case gets this many solves, so that a hard one does not delay the bound.
_FIRST_PATIENCE = 200


class Search:
    """Offers the tracker every plan that beats its best."""

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self.problem = problem
        self.tracker = tracker
        self._allowed = np.flatnonzero(problem.allowed)
        self.judge = judge_of(problem, problem.p, self._allowed, tracker.stop_flag)

    def start(self, preferred: Columns) -> None:
        """Offer a plan like this one that fits."""
        plan = fitting_plan(self.problem, preferred)
        self.tracker.offer(bracket(self.problem, plan, self.tracker, _FIRST_PATIENCE))

    def offer(self, plan: Ints | Columns) -> None:
        self.tracker.offer(bracket(self.problem, tuple(plan), self.tracker))

    def polish(self) -> None:
        """Make sure of the best plan's worst case, and descend from it."""
        if self.tracker.best is not None and not self.tracker.best.worst_proven:
            self.offer(self.tracker.best.plan)
        if self.tracker.best is not None and not self.tracker.proven:
            self._descend(np.array(self.tracker.best.plan), self.tracker.upper_bound)

    def descend_from(self, plan: Ints) -> None:
        self._descend(plan.copy(), objective(self.judge, plan, np.inf))

    def _descend(self, plan: Ints, value: float) -> None:
        """Swap sites for near ones until no swap helps."""
        previous = np.inf
        while value < previous and not self.tracker.should_stop():
            costs = self.problem.costs[np.ix_(self.problem.sites[plan], self._allowed)]
            nearby = self._allowed[np.argsort(costs, axis=1, kind="stable")[:, :_NEAREST_SWAPS]]
            value, previous = improve(self.judge, plan, value, nearby), value
            if value < min(previous, self.tracker.upper_bound):
                self.offer(plan)
