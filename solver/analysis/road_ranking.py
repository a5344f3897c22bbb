"""The roads whose closure hurts a plan most."""

import heapq
import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from solver.analysis.hazards import fail_hazard, graph_of
from solver.analysis.session import is_below
from solver.model.failure import Failure, Road
from solver.model.geometry import straight_km
from solver.model.parameters import Parameters
from solver.model.result import Outcome
from solver.model.settings import whole_number
from solver.places.network import Network
from solver.stopping import Cancel, after

# A place is one point that stands for a whole neighbourhood. A street this near to it may look
# vital only because the point happens to lie on it.
DOORSTEP_METRES = 250.0


@dataclass(frozen=True)
class RoadDamage:
    """What closing one road does, with every site working.

    Attributes:
        road: Where it is closed.
        cost: The plan's total then, and `added` how far that is above a normal day's.
        demand_cut_off: The demand that is left with no route to a site.
        demand_delayed: The demand that is still served, by a longer trip.
    """

    road: Road
    cost: float
    added: float
    demand_cut_off: float
    demand_delayed: float


@dataclass(frozen=True)
class CriticalRoads:
    """The costliest closures first. Unless `complete`, worse ones may be missing."""

    roads: tuple[RoadDamage, ...]
    complete: bool


def critical_roads(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    count: int = 10,
    *,
    progress: Callable[[CriticalRoads], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> CriticalRoads:
    """Rank the roads by the cost of closing each alone, at its worst spot.

    Only a stretch that some trip uses can matter. Its harm is at most the demand on it times the
    way round it. Stretches are closed and priced exactly in the order of that estimate, until none
    that is left can enter the ranking. Closures at a place's own door are left out.

    Args:
        network: Data whose trips come from an extract.
        parameters: The settings.
        outcome: The plan.
        count: How many roads to list. Stretches of one name, or with the same trips, count as one.
        progress: Receives the ranking so far, whenever it changes.
        cancel: Ends the work, and keeps what it has.
        time_limit: Seconds, after which the same happens.

    Raises:
        InputError: The data have no extract, or it is no longer on this machine.
    """
    from solver.roads.bottlenecks import Traffic  # Slow to import, and most studies have no roads.

    count, stopped = whole_number("count", count, 1), after(time_limit, cancel)
    graph, flows = graph_of(network), outcome.normal
    traffic = Traffic(graph, network.places, flows.client, flows.site)
    demand, longest = np.zeros(len(graph.ends)), np.zeros(len(graph.ends))
    for trip, used in enumerate(traffic.edges_by_trip()):
        if stopped():
            return CriticalRoads((), False)
        if flows.client[trip] != flows.site[trip]:
            demand[used] += flows.amount[trip]
            longest[used] = np.maximum(longest[used], flows.unit_cost[trip])
    penalty = network.instance.default_penalty if parameters.penalty is None else parameters.penalty

    def most_added(edge: int, delay: float) -> float:
        if parameters.within is None:
            return demand[edge] * min(delay, penalty)
        return demand[edge] * (longest[edge] + delay > parameters.within)

    edges, positions = traffic.spots(np.flatnonzero(demand), DOORSTEP_METRES)
    # Each spot waits twice: with a crude estimate, and then with that of its way round.
    queue = [
        (-most_added(edge, math.inf), False, edge, position)
        for edge, position in zip(edges.tolist(), positions.tolist(), strict=True)
    ]
    heapq.heapify(queue)
    worst: dict[Hashable, RoadDamage] = {}
    ranking: tuple[RoadDamage, ...] = ()
    while queue and -queue[0][0] > (ranking[-1].added if len(ranking) == count else 0):
        if stopped():
            return CriticalRoads(ranking, False)
        estimate, is_refined, edge, position = heapq.heappop(queue)
        name = graph.name_of(edge) or demand[edge]
        to_beat = worst[name].added if name in worst else 0.0
        if -estimate <= to_beat:
            continue
        if not is_refined:
            heapq.heappush(queue, (-most_added(edge, traffic.delay(edge)), True, edge, position))
            continue
        damage = _closing(network, parameters, outcome, traffic.road(position))
        if damage and is_below(outcome.normal_cost + to_beat, damage.cost):
            worst[name] = damage
            ranking = _distinct(list(worst.values()))[:count]
            if progress is not None:
                progress(CriticalRoads(ranking, False))
    return CriticalRoads(ranking, True)


def _closing(
    network: Network, parameters: Parameters, outcome: Outcome, road: Road
) -> RoadDamage | None:
    """None if the closure traps a place right beside it, as on a one-way street."""
    impact = fail_hazard(network, parameters, outcome, Failure(roads=(road,)))
    trapped = network.places.points[list(impact.cut_off)]
    if (1000 * straight_km(trapped, np.array(road.blocks)) <= DOORSTEP_METRES).any():
        return None
    cost, demand = impact.outcome.scenario_cost, network.instance.demand
    cut_off, delayed = (
        float(demand[list(rows)].sum()) for rows in (impact.cut_off, impact.delayed)
    )
    return RoadDamage(road, cost, cost - outcome.normal_cost, cut_off, delayed)


def _distinct(damages: list[RoadDamage]) -> tuple[RoadDamage, ...]:
    """Costliest first. A road that changes its name along one valley is listed once."""
    found: dict[tuple[float, float], RoadDamage] = {}
    for damage in sorted(damages, key=lambda one: (-one.cost, not one.road.name)):
        found.setdefault((damage.cost, damage.demand_cut_off), damage)
    return tuple(found.values())
