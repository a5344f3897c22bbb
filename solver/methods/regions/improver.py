"""The swap search's share of the work: good plans early, so that the tree can prune."""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.uncapacitated import assess
from solver.methods.heuristics import ALL_MOVES, first_plan, start_plan
from solver.methods.regions.explorer import Explorer
from solver.methods.regions.incumbent import UPPER
from solver.methods.swaps.descent import descend, swaps_for
from solver.model.arrays import Ints
from solver.model.tracker import Tracker

# What a descent costs outside compiled code, in the units of counted effort.
_CALL_EFFORT = 20_000
# Once the first descents have taken this much, the tree starts without further ones.
_START_EFFORT = 50_000_000
# The swaps have a thread to themselves for at most this effort, and only while the gap is wide.
_EAGER_EFFORT = 200_000_000
_WIDE_GAP = 0.03
_SHARE = 0.08  # of the trees' effort, at other times


class Improver:
    """Offers plans to the tracker: the explorers' own, and what swaps make of them."""

    def __init__(self, model: Model, tracker: Tracker, *, swaps: bool) -> None:
        self._model, self._tracker, self._enabled = model, tracker, swaps
        self._swaps = swaps_for(model, seed=1)
        self._descents = self._eager_effort = 0
        self._in_vain = 0  # descents since the last better plan

    def start(self) -> None:
        """Find a first good plan. The worst case is slow for a large k, so smaller ones lead."""
        plan = start_plan(self._tracker.problem, first_plan(self._model).tolist())
        self._offer(plan)
        k = self._model.k
        for fewer in range(2, min(k, 5), 2) if k >= 4 and self._enabled else ():
            if descend(self._model._replace(k=fewer), self._swaps, plan, 0, ALL_MOVES) < np.inf:
                plan = self._swaps.plan.copy()
                self._offer(plan)
        self._descend(plan, 0)
        for _ in range(2):
            if self._effort < _START_EFFORT:
                self._kick()
        self._eager_effort = self._effort

    def learn_from(self, explorers: list[Explorer]) -> None:
        """Take any better plan that an explorer has found, and improve it."""
        for explorer in explorers:
            if explorer.incumbent.bounds[UPPER] < self._tracker.upper_bound:
                self._offer(explorer.incumbent.plan)
                self._descend(explorer.incumbent.plan, 0)

    def keep_pace(self, spent: int, most: int, rounded: Ints) -> int:
        """Search for at most about `most` effort, and return how much it took.

        While much may be gained and better plans still come, it takes all that. Otherwise it takes
        a small share of what the trees have `spent`.
        """
        before, tracker = self._effort, self._tracker
        while self._enabled and self._effort < before + most and not tracker.should_stop():
            is_eager = tracker.proven_gap > _WIDE_GAP and 2 * self._in_vain < self._model.p
            is_eager &= self._eager_effort < _EAGER_EFFORT
            if not is_eager and self._effort - self._eager_effort >= _SHARE * spent:
                break
            start = self._effort
            if self._descents % 2 == 0:
                self._descend(start_plan(tracker.problem, rounded.tolist()), 0)
            else:
                self._kick()
            self._eager_effort += (self._effort - start) * is_eager
        return self._effort - before

    @property
    def _effort(self) -> int:
        return int(self._swaps.trial.strikes.effort[0]) + _CALL_EFFORT * self._descents

    def _kick(self) -> None:
        if self._tracker.best is not None:
            self._descend(np.array(self._tracker.best.plan), 2 + self._descents // 2 % 4)

    def _descend(self, start: Ints, kicks: int) -> None:
        if self._enabled and self._tracker.best is not None:
            self._descents += 1
            self._in_vain += 1
            objective = descend(self._model, self._swaps, start, kicks, ALL_MOVES)
            if objective < self._tracker.upper_bound * (1 - 1e-12):
                self._offer(self._swaps.plan)

    def _offer(self, plan: Ints) -> None:
        if assessment := assess(self._tracker.problem, plan.tolist(), self._tracker):
            if assessment.objective < self._tracker.upper_bound:
                self._in_vain = 0
            self._tracker.offer(assessment)
