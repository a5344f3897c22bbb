"""The failure being shown: chosen sites, a circle and closed roads."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from dashboard.study.memo import per_network
from solver import Outcome, Parameters
from solver.analysis.circles import sites_in
from solver.analysis.hazards import detours_to
from solver.evaluation.detours import fail_with_detours
from solver.model.arrays import Floats
from solver.places import Network
from solver.places.hazard import Circle, Hazard, Point, Road
from solver.places.straight import straight_km
from solver.scenarios import Scenario

if TYPE_CHECKING:
    from solver.roads import RoadGraph

Sites = tuple[int, ...]

# A link gives a closed road by a point on it, and a person may have typed that point.
_ON_ROAD_KM = 0.05
_ROUNDING_DEGREES = 1e-6
_RADII_ACROSS_DATA = 10


@dataclass(frozen=True)
class Failure:
    """What a person has chosen to go wrong. With nothing chosen, a plan shows its worst case.

    `saved` holds the trips around the closed roads for the plans that were saved with them, by
    their sites. Those plans need no extract.
    """

    sites: Sites = ()
    hazard: Hazard = field(default_factory=Hazard)
    saved: dict[Sites, Floats] = field(default_factory=dict, compare=False, repr=False)

    def __bool__(self) -> bool:
        return bool(self.sites or self.hazard)

    @classmethod
    def of(cls, scenario: Scenario) -> "Failure":
        outcome, hazard = scenario.outcome, scenario.hazard
        if not hazard:
            return cls(() if outcome.failed == outcome.worst_failed else outcome.failed)
        covered = _covered(scenario.network, outcome.open, hazard.circle)
        sites = tuple(site for site in outcome.failed if site not in covered)
        return cls(sites, hazard, _saved_detours([scenario]))

    @classmethod
    def chosen(
        cls,
        network: Network,
        sites: Sites,
        circle: Circle | None,
        closed: Iterable[Point],
        scenarios: Iterable[Scenario],
    ) -> "Failure":
        """Each point of `closed` is looked up in the saved scenarios, and then in the extract."""
        if circle is not None and not network.places.planar and abs(circle.latitude) > 90:
            circle = None
        if circle is not None and network.roads is None:
            circle = replace(circle, closes_roads=False)
        alike = [one for one in scenarios if one.hazard and one.network.digest == network.digest]
        known = {road.blocks[0]: road for one in alike for road in one.hazard.roads if road.blocks}
        found = (known.get(point) or _road_at(network, point) for point in closed)
        hazard = Hazard(circle, tuple({road.shape: road for road in found if road}.values()))
        same = (one for one in alike if _closures(one.hazard) == _closures(hazard))
        return cls(sites, hazard, _saved_detours(same))

    def striking(self, plan: Scenario) -> Scenario:
        """`plan`, which is in its worst case, under this failure. Nothing is optimised again.

        Where the extract is needed and gone, the roads stay open, and the result's hazard says so.
        """
        if not self:
            return plan
        network, today = plan.network, plan.today
        if not self._can_close(network, plan.open):
            circle = self.hazard.circle and replace(self.hazard.circle, closes_roads=False)
            failure = Failure(self.sites, Hazard(circle))
        else:
            failure = self
        outcome, detours = _struck(network, failure, plan.parameters, plan.outcome)
        today_detours = None
        if today is not None and failure._can_close(network, today.open):
            today, today_detours = _struck(network, failure, plan.parameters, today)
        else:
            today = None
        return replace(
            plan,
            outcome=outcome,
            hazard=failure.hazard,
            detours=detours,
            today=today,
            today_detours=today_detours,
        )

    def _can_close(self, network: Network, plan: Sites) -> bool:
        return not self.hazard.closes_roads or plan in self.saved or road_graph(network) is not None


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
    network: Network, failure: Failure, parameters: Parameters, outcome: Outcome
) -> tuple[Outcome, Floats | None]:
    """Cached, because the page runs again at every click."""
    hazard, detours = failure.hazard, failure.saved.get(outcome.open)
    if hazard.closes_roads and detours is None:
        detours = detours_to(network, outcome.open, hazard)
    failed = {*failure.sites, *_covered(network, outcome.open, hazard.circle)}
    return fail_with_detours(network.instance, parameters, outcome, failed, detours), detours


def _covered(network: Network, sites: Sequence[int], circle: Circle | None) -> Sites:
    return () if circle is None else sites_in(network.places, sites, circle)


def _closures(hazard: Hazard) -> tuple[Circle | None, frozenset[Road]]:
    """All that the trips depend on."""
    circle = hazard.circle if hazard.circle and hazard.circle.closes_roads else None
    return circle, frozenset(hazard.roads)


def _saved_detours(scenarios: Iterable[Scenario]) -> dict[Sites, Floats]:
    return {
        outcome.open: detours
        for one in scenarios
        for outcome, detours in ((one.outcome, one.detours), (one.today, one.today_detours))
        if outcome is not None and detours is not None
    }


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
