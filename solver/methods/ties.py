"""Among the plans that keep equally many within reach, one with short trips.

It is the same model once more, on costs of 1 for a trip beyond reach plus a trace of the trip
itself. A plan found that way counts only if its exact reach objective is no worse.
"""

from dataclasses import replace

import numpy as np

from solver.evaluation.plans import assess
from solver.methods.choice import Method
from solver.methods.heuristics import swap_search
from solver.model.arrays import largest_finite
from solver.model.problem import Assessment, Columns, Problem
from solver.model.result import Progress
from solver.model.tracker import Tracker

# All trips together weigh about this share of the reach objective.
_TRACE = 1e-5
# The search for a proof may take this many iterations, divided by the number of costs.
_EFFORT = 2_000_000
_LEAST_ITERATIONS = 50
_SWAP_ROUNDS = 4
_ROUNDING = 1e-12


def shorten_trips(tracker: Tracker) -> None:
    """Replace the tracker's best plan with a tied one whose trips are shorter, if one is found."""
    problem, best = tracker.problem, tracker.best
    if best is None or problem.within is None or tracker.should_stop():
        return
    blend = _blend(problem, best)
    if blend is None:
        return
    for plan in reversed(_ever_shorter(blend, best, tracker)):
        if plan == best.plan:
            return
        found = assess(problem, plan, tracker)
        if found is not None and found.objective <= best.objective * (1.0 + _ROUNDING):
            tracker.best = found
            return


def _blend(problem: Problem, best: Assessment) -> Problem | None:
    """None if there are no trips to shorten."""
    # Whoever is unserved counts as the longest of trips, so that a low M rewards no one for it.
    unserved = max(problem.trip_penalty, largest_finite(problem.trips))
    nearest = np.sort(problem.trips[:, list(best.plan)], axis=1)[:, : problem.k + 1]
    typical = float(problem.demand @ np.minimum(nearest, unserved).mean(axis=1))
    if problem.capacity is not None:
        typical = typical or float(problem.demand.sum()) * unserved
    if typical == 0:
        return None
    smallest = float(problem.demand[problem.demand > 0].min())
    weight = max(_TRACE * best.objective, 1e-3 * smallest * (best.objective == 0)) / typical
    costs = problem.costs + weight * problem.trips
    costs.setflags(write=False)
    penalty = 1.0 + weight * unserved
    return replace(
        problem, costs=costs, trips=costs, penalty=penalty, trip_penalty=penalty, within=None
    )


def _ever_shorter(blend: Problem, best: Assessment, outer: Tracker) -> list[Columns]:
    plans = [best.plan]
    iterations = _EFFORT // blend.costs.size

    def keep(progress: Progress) -> None:
        if inner.best is not None and inner.best.plan != plans[-1]:
            plans.append(inner.best.plan)

    def spent() -> bool:
        return inner.iterations > iterations or outer.should_stop()

    gap = outer.gap * (_TRACE if best.objective > 0 else 1.0)
    inner = Tracker(blend, None, gap, keep, spent)
    with inner:
        if start := assess(blend, best.plan, inner):
            inner.offer(start)
        if blend.capacity is None:
            for found in swap_search(blend, inner, best.plan, _SWAP_ROUNDS):
                inner.offer(found)
        if iterations >= _LEAST_ITERATIONS and not inner.should_stop():
            Method.choose(blend).run(inner)
    return plans
