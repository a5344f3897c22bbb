"""The longest trip that any failure of up to k sites can cause."""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.failure_sets import plan_of
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.model.result import Outcome


@dataclass(frozen=True)
class LongestTrip:
    """`client` travels `trip` when `failed` is struck.

    Only trips that are made count. `strands` is true if some failure leaves demand unserved.
    """

    trip: float
    client: int
    failed: tuple[int, ...]
    strands: bool


def longest_trip(
    instance: Instance, parameters: Parameters, outcome: Outcome
) -> LongestTrip | None:
    """Over every failure of up to k unprotected sites, which is rarely the costliest failure.

    A place travels furthest when its nearest sites go, so no failures are enumerated. That does not
    hold with capacities, where the answer is None, as it is when no trip is ever made.
    """
    if instance.capacity is not None:
        return None
    problem = Problem.of(instance, parameters)
    plan = np.array(plan_of(problem, outcome.open))
    clients = np.flatnonzero(instance.demand > 0)
    costs = instance.costs[np.ix_(clients, plan)]
    depth = min(problem.k, len(plan))
    nearest = np.argsort(costs, axis=1, kind="stable")[:, : depth + 1]
    # Column j is the trip once the j nearest sites are gone. After the last site there is none.
    ladder = np.pad(
        np.take_along_axis(costs, nearest, axis=1), ((0, 0), (0, 1)), constant_values=math.inf
    )[:, : depth + 1]
    struck = plan[nearest[:, :depth]]
    stays = problem.protected[struck]
    if parameters.theta == 1:  # a place whose own site is struck makes no trip
        stays |= instance.sites[struck] == clients[:, None]
    possible = np.pad(~np.logical_or.accumulate(stays, axis=1), ((0, 0), (1, 0)), constant_values=1)
    made = np.isfinite(ladder)
    made[:, 1:] &= ladder[:, 1:] <= max(problem.trip_penalty, problem.within or 0.0)
    if not (possible & made).any():
        return None
    row, step = divmod(int(np.where(possible & made, ladder, -1.0).argmax()), depth + 1)
    return LongestTrip(
        float(ladder[row, step]),
        int(clients[row]),
        problem.ids(struck[row, :step]),
        bool((possible & ~made).any()),
    )
