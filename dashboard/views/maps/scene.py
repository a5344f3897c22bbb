"""What one map shows, and its form as plain data for the browser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np

from dashboard.views.maps.lines import packed_line
from dashboard.views.maps.paint import catchment_paint, group_paint, shapes_data
from dashboard.views.maps.roads import route_data
from solver import Outcome, Parameters, Service
from solver.analysis import moves, town_trips
from solver.analysis.figures import without_route
from solver.analysis.groups import Breakdown
from solver.model.arrays import Floats
from solver.model.failure import Failure
from solver.places import bundled_network
from solver.places.network import Network
from solver.places.projection import Projection, map_points

View = Literal["normal", "failure"]

# Tooltips show the first few of the user's own columns, unless they would swell the page.
_MOST_COLUMNS, _MOST_ROWS_WITH_COLUMNS = 3, 5000


@dataclass(frozen=True, eq=False)
class Scene:
    """A plan in one situation. Without an outcome, the map shows only the places.

    `rules` marks the required, forbidden and protected sites. `different` rings the sites in which
    this plan differs from another, and `ring` is its legend. `noted` names places with a short
    remark, and `noted_as` is theirs. With a `click` hint, sites can be clicked, and with
    `click_anywhere` any spot can. `stamp` is written on the map's element once it is drawn.
    `chosen` sites are shown as open while there is no outcome yet. With `today`, sites are marked
    as kept, new or closed. `hazard` is drawn in the failure view. `groups` colours the places by
    their group's share within reach.
    """

    network: Network
    outcome: Outcome | None = None
    view: View = "normal"
    title: str = ""
    rules: Parameters | None = None
    different: Sequence[int] = ()
    noted: Mapping[int, str] = field(default_factory=dict)
    click: str = ""
    stamp: str = ""
    ring: str = "Not in the other plan"
    chosen: Sequence[int] = ()
    today: Sequence[int] = ()
    hazard: Failure = field(default_factory=Failure)
    groups: Breakdown | None = None
    click_anywhere: bool = False
    noted_as: str = "Hit hardest"


def places_data(network: Network, names: Sequence[str]) -> dict[str, Any]:
    places, instance = network.places, network.instance
    capacity = np.full(len(instance.sites), np.inf)
    if instance.capacity is not None:
        capacity = instance.capacity
    longitude, latitude = map_points(places).round(5).T.tolist()
    projection = Projection.of(places)
    columns = list(places.columns.items()) if len(names) <= _MOST_ROWS_WITH_COLUMNS else []
    return {
        "names": list(names),
        "count": places.count,
        "latitude": latitude,
        "longitude": longitude,
        "demand": _short(instance.demand),
        "candidates": instance.sites.tolist(),
        "capacity": {
            int(site): float(limit)
            for site, limit in zip(instance.sites, capacity, strict=True)
            if np.isfinite(limit)
        },
        "columns": columns[:_MOST_COLUMNS],
        "shapes": shapes_data(network),
        "plane": [*projection.centre, projection.units_per_degree] if places.planar else None,
        "unit": network.unit,
        "demandUnit": places.demand_unit,
        "wholeCountry": network.bundled is not None,
        "geoNames": network.bundled is not None
        or not _bundled_towns().isdisjoint(zip(places.ids, places.names, strict=True)),
    }


@cache
def _bundled_towns() -> frozenset[tuple[str, str]]:
    """Edited towns, and files made from the template, still owe GeoNames its credit."""
    places = bundled_network(costs="straight").places
    return frozenset(zip(places.ids, places.names, strict=True))


def plan_data(scene: Scene) -> dict[str, Any]:
    network, rules, outcome = scene.network, scene.rules or Parameters(), scene.outcome
    failure = scene.view == "failure"
    hazard = scene.hazard if failure else Failure()
    data: dict[str, Any] = {
        "title": scene.title,
        "view": scene.view,
        "click": scene.click,
        "anywhere": scene.click_anywhere,
        "stamp": scene.stamp,
        "ring": scene.ring,
        "required": list(rules.required),
        "forbidden": list(rules.forbidden),
        "protected": list(rules.protected),
        "different": [int(site) for site in scene.different],
        "noted": [[int(place), remark] for place, remark in scene.noted.items()],
        "notedAs": scene.noted_as,
        "hazard": _hazard(network, hazard),
        "open": [int(site) for site in scene.chosen],
        "flows": {name: [] for name in ("client", "site", "amount", "cost", "moved")},
        **{name: [] for name in ("failed", "opened", "closed", "noRoute")},
        **{name: {} for name in ("loads", "unserved", "demand", "usual", "routes")},
        "today": len(scene.today) > 0,
        "paint": None,
    }
    if outcome is None:
        return data
    service = outcome.scenario if failure else outcome.normal
    if len(scene.today):
        steps = moves(map(int, scene.today), outcome.open)
        data |= {"opened": list(steps.opened), "closed": list(steps.closed)}
    loads = np.bincount(service.site, service.amount, len(service.demand))
    usual = town_trips(outcome.normal)
    return data | {
        "open": list(outcome.open),
        "failed": list(outcome.failed) if failure else [],
        "flows": _flows(service, outcome.normal, network.places.count),
        "loads": {site: float(loads[site]) for site in outcome.open},
        "unserved": _where(service.unserved, service.unserved > 0),
        "noRoute": list(without_route(outcome)),
        "demand": _where(service.demand, service.demand != outcome.normal.demand),
        "usual": _where(usual, np.isfinite(usual) & (usual != town_trips(service))),
        "routes": route_data(network, outcome, service, hazard),
        "paint": catchment_paint(network, outcome, service)
        if scene.groups is None
        else group_paint(network, scene.groups, failure=failure),
    }


def _flows(service: Service, normal: Service, places: int) -> dict[str, list]:
    """Those of the first `places` rows. The rest are separate sites, which make no trips."""
    count = len(service.demand)
    moved = ~np.isin(service.client * count + service.site, normal.client * count + normal.site)
    own = service.client < places
    return {
        "client": service.client[own].tolist(),
        "site": service.site[own].tolist(),
        "amount": _short(service.amount[own]),
        "cost": _short(service.unit_cost[own]),
        "moved": moved[own].astype(int).tolist(),
    }


def _hazard(network: Network, hazard: Failure) -> dict[str, Any]:
    projection = Projection.of(network.places) if hazard else Projection()

    def drawn(line: Sequence[tuple[float, float]]) -> list[int]:
        return packed_line(projection([point[::-1] for point in line]))

    return {
        "circle": hazard.circle and packed_line(projection.rim(hazard.circle)),
        "roads": [drawn(line) for road in hazard.roads for line in road.shape],
        "blocks": drawn([road.blocks[0] for road in hazard.roads if road.blocks]),
    }


def _where(values: Floats, chosen: np.ndarray) -> dict[int, float]:
    return dict(zip(np.flatnonzero(chosen).tolist(), _short(values[chosen]), strict=True))


def _short(values: Floats) -> list[float]:
    """Whole numbers as they are, and others with more digits than any tooltip shows."""
    return [
        round(value) if value.is_integer() or value >= 1e5 else float(f"{value:.6g}")
        for value in values.tolist()
    ]
