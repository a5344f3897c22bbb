"""The longest trip that any failure can cause."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.figures import trips
from solver.analysis.session import plan_of
from solver.evaluation.threats import circles_of
from solver.model.arrays import Ints
from solver.model.failure import Circle, Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem
from solver.model.result import Outcome
from solver.model.service import Service, serve_nearest


@dataclass(frozen=True)
class LongestTrip:
    """`client` travels `trip` when `failed` is struck.

    Only trips that are made count. `strands` is true if some failure leaves demand unserved.
    `threat` is the circle or event that causes the trip, if one does.
    """

    trip: float
    client: int
    failed: tuple[int, ...]
    strands: bool
    threat: Failure | None = None


def longest_trip(
    instance: Instance, parameters: Parameters, outcome: Outcome
) -> LongestTrip | None:
    """The longest trip under any threat. The failure that causes it is rarely the costliest one.

    Returns:
        None if no trip is ever made, or with capacities, where only trying every failure can tell.
    """
    if instance.capacity is not None:
        return None
    problem = Problem.of(instance, parameters)
    plan = plan_of(problem, outcome.open)
    longest = _under_any_sites(instance, problem, np.array(plan))
    strands = longest is None or longest.strands
    for threat, failed, service in _under_threats(problem, plan):
        found = trips(service)
        strands |= found.unserved > 0
        if found.longest is not None and (longest is None or found.longest > longest.trip):
            assert found.longest_from is not None
            longest = LongestTrip(found.longest, found.longest_from, failed, strands, threat)
    return longest and replace(longest, strands=strands)


def _under_threats(
    problem: Problem, plan: Columns
) -> Iterator[tuple[Failure, tuple[int, ...], Service]]:
    opened, everyone = problem.only(plan), tuple(range(len(plan)))
    # Losing fewer sites can mean a longer trip, where losing all of them leaves a place unserved.
    for lost, centre in circles_of(replace(opened, theta=1.0)):
        disaster = Failure(
            Circle(centre[0], centre[1], problem.radius or 0.0), spares_protected=True
        )
        yield disaster, opened.ids(lost), serve_nearest(opened, everyone, lost)
    for event in problem.events:
        lost, during = (
            opened.lost_in(event),
            opened.during(event.area, problem.trips_in(event, plan)),
        )
        yield Failure(event=event), opened.ids(lost), serve_nearest(during, everyone, lost)


def _under_any_sites(instance: Instance, problem: Problem, plan: Ints) -> LongestTrip | None:
    """A place travels furthest when its nearest sites go, so no failures are enumerated."""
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
    if problem.theta == 1:  # a place whose own site is struck makes no trip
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
