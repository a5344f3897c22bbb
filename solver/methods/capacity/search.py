"""Good plans under capacities, without a proof."""

import numpy as np

from solver.evaluation.capacitated import assess
from solver.evaluation.fitting import fitting_plan
from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.worst_case import ENDLESS, objective
from solver.methods.capacity.native.swap import improve
from solver.model.problem import Assessment, Columns, Problem
from solver.model.tracker import Tracker

_NEAREST_SWAPS = 40


class Search:
    """Offers the tracker every plan that beats its best."""

    def __init__(self, problem: Problem, tracker: Tracker) -> None:
        self.problem = problem
        self.tracker = tracker
        self._allowed = np.flatnonzero(problem.allowed)
        self.judge = judge_of(problem, problem.p, self._allowed, tracker.stop_flag)

    def descend(self, start: Assessment) -> None:
        """Swap sites for near ones until no swap helps."""
        plan = np.array(start.plan, dtype=np.int64)
        value, previous = start.objective, np.inf
        while value < previous and not self.tracker.should_stop():
            if value < self.tracker.upper_bound:
                self.offer(tuple(plan.tolist()))
            costs = self.problem.costs[np.ix_(self.problem.sites[plan], self._allowed)]
            nearby = self._allowed[np.argsort(costs, axis=1, kind="stable")[:, :_NEAREST_SWAPS]]
            value, previous = improve(self.judge, plan, value, nearby), value

    def consider(self, plan: np.ndarray) -> None:
        """Assess a plan as far as it takes to rule it out. If it is the best, go on from it."""
        best = self.tracker.upper_bound * (1.0 - 1e-12)
        promising = self.problem.affords(plan) and objective(self.judge, plan, best, ENDLESS) < best
        if promising and (found := self.offer(tuple(plan.tolist()))):
            self.descend(found)

    def offer(self, plan: Columns) -> Assessment | None:
        """The plan's exact costs, if it becomes the tracker's best."""
        found = assess(self.problem, plan, self.tracker)
        return found if found is not None and self.tracker.offer(found) else None


def with_enough_room(problem: Problem, plan: Columns) -> Columns:
    """The plan, with its smallest sites replaced by the largest until it holds all demand."""
    return fitting_plan(problem, plan)
