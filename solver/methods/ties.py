"""Among the plans that keep equally many within reach, one with short trips.

It is the same model once more, on costs of 1 for a trip beyond reach plus a trace of the trip
itself. A plan found that way counts only if its exact reach objective is no worse.
"""

import math
from contextlib import nullcontext
from dataclasses import replace

import numpy as np

from solver.evaluation.plans import assess
from solver.methods.choice import Method
from solver.methods.heuristics import release_model, swap_search
from solver.model.arrays import Floats, largest_finite
from solver.model.parameters import SearchOptions
from solver.model.problem import Assessment, Columns, Problem
from solver.model.result import Progress, Status
from solver.model.tracker import Tracker

# All trips together weigh about this share of the reach objective or, if that is 0,
# of the smallest demand.
_TRACE, _TRACE_AT_ZERO = 1e-5, 1e-3
# The search for a proof may take this many iterations, divided by the number of costs.
_EFFORT = 2_000_000
_LEAST_ITERATIONS = 50
_SWAP_EFFORT, _SWAP_ROUNDS = 200_000, (3, 16)
# In the coarser blend, a miss costs as much as this many trips as long as the reach.
_COARSE_MISS = 30.0
_ROUNDING = 1e-12
# With capacities one iteration can take any time, so the clock ends the search too.
_LEAST_CAPACITY_SECONDS = 1.0
# A plan that was not proven in time is owed short trips as well.
_GRACE_SECONDS = 0.2


def shorten_trips(tracker: Tracker) -> None:
    """Replace the tracker's best plan with a tied one whose trips are shorter, if one is found."""
    problem, best = tracker.problem, tracker.best
    if best is None or problem.within is None or not best.worst_proven:
        return
    if tracker.should_stop() and tracker.stop_reason == Status.CANCELLED:
        return
    weight = _trace(problem, best)
    if weight == 0:
        return
    release_model(problem)
    for plan in reversed(_ever_shorter(_blend(problem, weight), best, tracker)):
        if plan == best.plan:
            return
        with (
            Tracker(problem, _GRACE_SECONDS)
            if tracker.should_stop()
            else nullcontext(tracker) as clock
        ):
            found = assess(problem, plan, clock)
        if found is None or not found.worst_proven:
            return
        if found.objective <= best.objective * (1.0 + _ROUNDING):
            tracker.best = found
            return


def _trace(problem: Problem, best: Assessment) -> float:
    """What a unit of trip weighs against a unit beyond reach. 0 if no trip can be shorter."""
    nearest = np.sort(problem.trips[:, list(best.plan)], axis=1)[:, : problem.k + 1]
    unserved = _unserved_trip(problem)
    typical = float(problem.demand @ np.minimum(nearest, unserved).mean(axis=1))
    if problem.capacity is not None or problem.has_threats:
        typical = typical or float(problem.demand.sum()) * unserved
    if typical == 0:
        return 0.0
    smallest = float(problem.demand[problem.demand > 0].min())
    return (_TRACE * best.objective or _TRACE_AT_ZERO * smallest) / typical


def _unserved_trip(problem: Problem) -> float:
    """No shorter than any trip, so that a low M rewards no plan for leaving people out."""
    return max(problem.trip_penalty, largest_finite(problem.trips))


def _blend(problem: Problem, weight: float) -> Problem:
    def recount(trips: Floats) -> Floats:
        blended: Floats = (trips > (problem.within or 0.0)) + weight * trips
        return blended

    costs = recount(problem.trips)
    costs.setflags(write=False)
    penalty = 1.0 + weight * _unserved_trip(problem)
    return replace(
        problem,
        costs=costs,
        trips=costs,
        penalty=penalty,
        trip_penalty=penalty,
        within=None,
        recount=recount,
    )


def _swap(problem: Problem, plan: Columns, inner: Tracker) -> None:
    """Also from where a coarser blend leads, since short trips may lie beyond plans that miss."""
    blend = inner.problem
    rounds = int(np.clip(_SWAP_EFFORT // blend.costs.size, *_SWAP_ROUNDS))
    starts = [plan]
    if problem.within and (problem.k or problem.has_threats) and blend.costs.size <= _EFFORT:
        coarse = _blend(problem, 1.0 / (_COARSE_MISS * problem.within))
        starts += [found.plan for found in swap_search(coarse, inner, plan, rounds)[-1:]]
    for start in dict.fromkeys(starts):
        for found in swap_search(blend, inner, start, rounds):
            inner.offer(found)


def _ever_shorter(blend: Problem, best: Assessment, outer: Tracker) -> list[Columns]:
    plans = [best.plan]
    iterations = _EFFORT // blend.costs.size
    late = outer.should_stop()
    seconds = math.inf if blend.capacity is None else max(_LEAST_CAPACITY_SECONDS, outer.seconds)

    def keep(progress: Progress) -> None:
        if inner.best is not None and inner.best.plan != plans[-1]:
            plans.append(inner.best.plan)

    def spent() -> bool:
        return inner.iterations > iterations or (not late and outer.should_stop())

    gap = outer.gap * (_TRACE if best.objective > 0 else 1.0)
    inner = Tracker(blend, _GRACE_SECONDS if late else seconds, gap, keep, spent)
    with inner:
        if start := assess(blend, best.plan, inner):
            inner.offer(start)
        if blend.capacity is None:
            _swap(outer.problem, best.plan, inner)
        affordable = iterations >= _LEAST_ITERATIONS or blend.capacity is not None
        if affordable and not inner.should_stop():
            Method.choose(blend, SearchOptions()).run(inner)
    return plans
