"""The failure being shown: chosen sites, a circle and closed roads."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dashboard.study.memo import per_network
from solver import Outcome, Parameters, apply_failure
from solver.analysis import fail_hazard
from solver.model.failure import Circle, Failure, Point, Road
from solver.model.geometry import straight_km
from solver.places import Network
from solver.scenarios import Scenario

if TYPE_CHECKING:
    from solver.roads import RoadGraph

Sites = tuple[int, ...]

# A link gives a closed road by a point on it, and a person may have typed that point.
_ON_ROAD_KM = 0.05
_ROUNDING_DEGREES = 1e-6
_RADII_ACROSS_DATA = 10


def chosen_failure(
    network: Network,
    sites: Sites,
    circle: Circle | None,
    closed: Iterable[Point],
    scenarios: Iterable[Scenario],
) -> Failure:
    """Each point of `closed` is looked up in the saved scenarios, and then in the extract."""
    if circle is not None and not network.places.planar and abs(circle.latitude) > 90:
        circle = None
    if circle is not None and network.roads is None:
        circle = replace(circle, closes_roads=False)
    saved = (road for one in _on(network, scenarios) for road in one.failure.roads)
    known = {road.blocks[0]: road for road in saved if road.blocks}
    found = (known.get(point) or _road_at(network, point) for point in closed)
    return Failure(circle, tuple({road.shape: road for road in found if road}.values()), sites)


def striking(plan: Scenario, failure: Failure, saved: Iterable[Scenario] = ()) -> Scenario:
    """`plan`, which is in its worst case, under this failure. An empty one changes nothing.

    Plans that were `saved` with the same closed roads need no extract. Where it is needed and
    gone, the roads stay open, and the result's failure says so.
    """
    if not failure:
        return plan
    network = plan.network
    detours = {
        outcome.open: outcome
        for one in _on(network, saved)
        for outcome in (one.outcome, one.today)
        if outcome and outcome.detours is not None and _closures(one.failure) == _closures(failure)
    }

    def struck(outcome: Outcome, chosen: Failure) -> Outcome | None:
        known = detours.get(outcome.open) if chosen.closes_roads else None
        if chosen.closes_roads and known is None and road_graph(network) is None:
            return None
        return _struck(network, chosen, plan.parameters, outcome, known)

    if (outcome := struck(plan.outcome, failure)) is None:
        failure = failure.with_roads_open()
        outcome = _struck(network, failure, plan.parameters, plan.outcome, None)
    return replace(plan, outcome=outcome, today=plan.today and struck(plan.today, failure))


def road_graph(network: Network) -> "RoadGraph | None":
    """None without an extract, or once it has left this machine."""
    if network.roads is None:
        return None
    from solver.roads import find_roads  # slow to import, and most studies have no roads

    return find_roads(network.roads)


@per_network()
def usual_radius(network: Network) -> float:
    """A round radius that suits the size of the data."""
    points = network.places.points
    low, high = np.quantile(points, [0.02, 0.98], axis=0)
    across = math.dist(low, high) if network.places.planar else straight_km(low[None], high[None])
    return float(f"{np.max(across) / _RADII_ACROSS_DATA:.1g}") or 1.0


@per_network(6)
def _struck(
    network: Network,
    failure: Failure,
    parameters: Parameters,
    outcome: Outcome,
    saved: Outcome | None,
) -> Outcome:
    """Cached, because the page runs again at every click. `saved` has this plan's detours."""
    if saved is None:
        return fail_hazard(network, parameters, outcome, failure).outcome
    return apply_failure(network.instance, parameters, outcome, failure, saved.detours)


def _on(network: Network, scenarios: Iterable[Scenario]) -> list[Scenario]:
    """Those with closed roads on this network."""
    closing = (one for one in scenarios if one.failure.closes_roads)
    return [one for one in closing if one.network.digest == network.digest]


def _closures(failure: Failure) -> tuple[Circle | None, frozenset[Road]]:
    """All that the detours depend on."""
    circle = failure.circle if failure.circle and failure.circle.closes_roads else None
    return circle, frozenset(failure.roads)


def _road_at(network: Network, point: Point) -> Road | None:
    graph = road_graph(network)
    return None if graph is None else _road_in(graph, point)


@per_network(256)
def _road_in(graph: "RoadGraph", point: Point) -> Road | None:
    from solver.roads import road_at

    road = road_at(graph, *point, _ON_ROAD_KM) if abs(point[0]) <= 90 else None
    if road is None or math.dist(road.blocks[0], point) > _ROUNDING_DEGREES:
        return road
    # Saved scenarios are searched for this very point, so rounding must not move it.
    return replace(road, blocks=(point, *road.blocks[1:]))
