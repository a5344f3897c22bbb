"""Who is within reach, and who suffers most when sites fail."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.figures import Trips, town_trips, trips
from solver.analysis.session import ROUNDING
from solver.model.arrays import Floats
from solver.model.result import Outcome
from solver.model.service import Service
from solver.model.settings import number, whole_number


@dataclass(frozen=True)
class HitTown:
    """`added` is the demand still served, times the growth of its trip. No trip is NaN."""

    client: int
    demand: float
    unserved: float
    trip_before: float
    trip_after: float
    added: float


@dataclass(frozen=True)
class Hardship:
    """The shares of demand within `limit`, the trips, and the towns hit hardest."""

    limit: float
    normal_share: float
    scenario_share: float
    normal: Trips
    scenario: Trips
    hardest_hit: tuple[HitTown, ...]


def coverage_curve(service: Service, limits: ArrayLike) -> Floats:
    """For each limit, the share of demand whose trip is no longer. Unserved demand is beyond it."""
    order = np.argsort(service.unit_cost)
    within = np.concatenate([[0.0], np.cumsum(service.amount[order])])
    reached = np.searchsorted(service.unit_cost[order], np.asarray(limits), side="right")
    total = within[-1] + service.unserved.sum()
    return np.asarray(within[reached] / total if total else np.ones(reached.shape))


def coverage(service: Service, limit: float) -> float:
    return float(coverage_curve(service, number("limit", limit, 0)))


def usual_limit(outcome: Outcome) -> float:
    """The shortest round length that covers three quarters of the trips of a normal day."""
    normal = trips(outcome.normal)
    power = math.floor(math.log10(normal.longest or 1.0))
    limits = [
        float(f"{step}e{power + shift}") for shift in (-1, 0, 1) for step in (1, 1.5, 2, 3, 5)
    ]
    enough = 0.75 * (1.0 - normal.unserved_share)
    return limits[int(np.argmax(coverage_curve(outcome.normal, limits) >= enough))]


def usual_reach(outcome: Outcome, unit: str) -> float:
    """The reach to report when none is chosen: 30 minutes or km, where trips are of that order."""
    longest = trips(outcome.normal).longest or 0.0
    return 30.0 if unit in ("min", "km") and 30 < longest < 300 else usual_limit(outcome)


def who_suffers(outcome: Outcome, limit: float | None = None, count: int = 10) -> Hardship:
    """Compare normal operation with the outcome's scenario. `limit` defaults to `usual_limit`.

    Towns are ranked by unserved demand, then by added travel. Those no worse off are left out,
    and so are those that nothing reaches on a normal day either.
    """
    limit = usual_limit(outcome) if limit is None else limit
    return Hardship(
        limit,
        coverage(outcome.normal, limit),
        coverage(outcome.scenario, limit),
        trips(outcome.normal),
        trips(outcome.scenario),
        _hardest_hit(outcome, whole_number("count", count, 0)),
    )


def _hardest_hit(outcome: Outcome, count: int) -> tuple[HitTown, ...]:
    demand, unserved = outcome.scenario.demand, outcome.scenario.unserved
    before, after = town_trips(outcome.normal), town_trips(outcome.scenario)
    added = np.where(after > before * (1 + ROUNDING), (demand - unserved) * (after - before), 0.0)
    lost = np.where(outcome.normal.unserved > 0, 0.0, unserved)
    order = np.lexsort((-added, -lost))
    hit = order[(lost[order] > 0) | (added[order] > 0)][:count]
    columns = demand, unserved, before, after, added
    return tuple(HitTown(int(town), *(float(values[town]) for values in columns)) for town in hit)
