"""What one map shows, and its form as plain data for the browser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np
import shapely

from dashboard.study.memo import per_network
from dashboard.views.maps import symbols
from dashboard.views.maps.annotation import annotation
from dashboard.views.maps.lines import packed_line
from dashboard.views.maps.paint import (
    Paint,
    catchment_paint,
    change_paint,
    group_paint,
    shapes_data,
    time_paint,
)
from dashboard.views.maps.roads import background_roads, route_data
from dashboard.views.wording import display_names, is_code
from solver import Event, Failure, Outcome, Parameters, Service
from solver.analysis import Breakdown, moves, town_trips, usual_reach, without_route
from solver.model.arrays import Floats
from solver.places import (
    MATCH_COLUMN,
    Network,
    Projection,
    base_map,
    bundled_network,
    home_land,
    map_points,
    rings_of,
)

View = Literal["normal", "failure"]
Colour = Literal["", "time", "change"]

SCHEMATIC = "Schematic layout: not a map"
# An outline is drawn to within this share of the map's width.
_FINEST_OUTLINE = 1 / 3000
_MOST_TOWNS_NAMED = 3000
# Tooltips show the first few of the user's own columns, unless they would swell the page.
_MOST_COLUMNS, _MOST_ROWS_WITH_COLUMNS = 3, 5000


@dataclass(frozen=True, eq=False)
class Scene:
    """A plan in one situation. Without an outcome, the map shows only the places.

    Attributes:
        view: A normal day, or the failure that the outcome shows.
        colour: "time" colours the places by their trip, with a break at `reach`. "change" colours
            them by how it differs from that of `before`, which is today's outcome. Otherwise many
            places take the colour of their site.
        groups: Colours the places by their group's share within reach instead.
        today: Today's sites. Open sites are then marked as kept or new, and the rest as closing.
        chosen: Sites that are shown as open while there is no outcome yet.
        rules: Marks the required, forbidden and protected sites.
        different, ring: Sites that get a ring, and its meaning in the legend.
        noted, noted_as: Places with a short remark each, and their meaning in the legend.
        hazard: Drawn in the failure view, in place of the outcome's own failure.
        areas: Events whose outlines are drawn in any view.
        sketch: The (latitude, longitude) of each corner of an area that is being drawn.
        click: A hint, with which sites can be clicked. With `click_anywhere`, any spot can.
        stamp: Written on the map's element once it is drawn.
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
    colour: Colour = ""
    reach: float | None = None
    before: Outcome | None = None
    areas: Sequence[Event] = ()
    sketch: Sequence[tuple[float, float]] = ()


@per_network()
def atlas_data(network: Network) -> dict[str, Any]:
    """The base map. The roads of an extract take the place of the bundled ones."""
    atlas, roads = base_map(network.places), background_roads(network)
    return atlas if roads is None else atlas | {"roads": {"features": []}, "extract": roads}


@per_network()
def places_data(network: Network) -> dict[str, Any]:
    """All that stays the same from plan to plan. Treat it as read-only."""
    names = display_names(network.places)
    places, instance = network.places, network.instance
    capacity = np.full(len(instance.sites), np.inf)
    if instance.capacity is not None:
        capacity = instance.capacity
    longitude, latitude = map_points(places).round(5).T.tolist()
    projection = Projection.of(places)
    by_size = np.argsort(-instance.demand, kind="stable").tolist()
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
        "frame": frame_of(network),
        # Where every place is a candidate, a mark on each would say nothing.
        "marked": instance.sites.tolist() if len(instance.sites) < len(names) else [],
        "worthNaming": [row for row in by_size if not is_code(names[row])][:_MOST_TOWNS_NAMED],
        "schematic": places.schematic,
        "symbols": symbols.marks(),
        "meanings": {kind: meaning for kind, (_, meaning) in symbols.SYMBOLS.items()},
        "geoNames": network.bundled is not None
        or MATCH_COLUMN in places.columns
        or not _bundled_towns().isdisjoint(zip(places.ids, places.names, strict=True)),
    }


@per_network()
def frame_of(network: Network) -> tuple[float, float, float, float]:
    """The west, south, east and north of what a map must show."""
    places = network.places
    parts = [shapely.multipoints(map_points(places))]
    parts += [
        shapely.transform(
            shapely.from_wkb(places.shapes, on_invalid="ignore"), Projection.of(places)
        )
    ]
    parts += [home_land(places)] if network.bundled is not None else []
    west, south, east, north = shapely.total_bounds(np.hstack(parts)).tolist()
    return west, south, east, north


@cache
def _bundled_towns() -> frozenset[tuple[str, str]]:
    """Edited towns, and files made from the template, still owe GeoNames its credit."""
    places = bundled_network(costs="straight").places
    return frozenset(zip(places.ids, places.names, strict=True))


def plan_data(scene: Scene) -> dict[str, Any]:
    network, rules, outcome = scene.network, scene.rules or Parameters(), scene.outcome
    failure = scene.view == "failure"
    shown = scene.hazard or (Failure() if outcome is None else outcome.shown)
    hazard = shown if failure else Failure()
    title = scene.title
    if network.places.schematic:
        title = f"{title} · {SCHEMATIC}" if title else SCHEMATIC
    data: dict[str, Any] = {
        "title": title,
        "view": scene.view,
        "click": scene.click,
        "anywhere": scene.click_anywhere,
        "stamp": scene.stamp,
        "ring": scene.ring,
        "required": list(rules.required),
        "forbidden": list(rules.forbidden),
        "protected": list(rules.protected),
        "different": [int(site) for site in scene.different],
        "noted": {int(place): remark for place, remark in scene.noted.items()},
        "notedAs": scene.noted_as,
        "hazard": _hazard(scene, hazard),
        "open": [int(site) for site in scene.chosen],
        "flows": {name: [] for name in ("client", "site", "amount", "cost", "moved")},
        **{name: [] for name in ("failed", "opened", "closed", "noRoute")},
        **{name: {} for name in ("loads", "unserved", "demand", "usual", "routes")},
        "today": len(scene.today) > 0,
        "paint": None,
    }
    if outcome is not None:
        data |= _outcome_data(scene, outcome, hazard)
    return data | annotation(places_data(network), data)


def _outcome_data(scene: Scene, outcome: Outcome, hazard: Failure) -> dict[str, Any]:
    network, failure, data = scene.network, scene.view == "failure", {}
    service = outcome.scenario if failure else outcome.normal
    if len(scene.today):
        steps = moves(map(int, scene.today), outcome.open)
        data = {"opened": list(steps.opened), "closed": list(steps.closed)}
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
        "paint": _paint(scene, outcome, service),
    }


def _paint(scene: Scene, outcome: Outcome, service: Service) -> Paint | None:
    network, failure, before = scene.network, scene.view == "failure", scene.before
    if scene.groups is not None:
        return group_paint(network, scene.groups, failure=failure)
    if not scene.colour:
        return catchment_paint(network, outcome, service)
    reach = usual_reach(outcome, network.unit) if scene.reach is None else scene.reach
    if scene.colour == "change" and before is not None:
        return change_paint(network, before.scenario if failure else before.normal, service, reach)
    return time_paint(network, service, reach)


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


def _hazard(scene: Scene, hazard: Failure) -> dict[str, Any]:
    network = scene.network
    projection = Projection.of(network.places) if hazard or scene.sketch else Projection()
    events = [one for one in {*scene.areas, hazard.event} if one is not None and one.outline]
    events.sort(key=lambda event: event.name)

    def drawn(line: Sequence[tuple[float, float]]) -> list[int]:
        return packed_line(projection([point[::-1] for point in line]))

    return {
        "circle": hazard.circle and packed_line(projection.rim(hazard.circle)),
        "roads": [drawn(line) for road in hazard.roads for line in road.shape],
        "blocks": drawn([road.blocks[0] for road in hazard.roads if road.blocks]),
        "areas": [_outline(network, event) for event in events],
        "name": events[0].name if len(events) == 1 else "",
        "sketch": drawn(scene.sketch),
    }


@per_network(32)
def _outline(network: Network, event: Event) -> list[list[int]]:
    west, south, east, north = frame_of(network)
    area = shapely.transform(shapely.from_wkb(event.outline), Projection.of(network.places))
    finest = _FINEST_OUTLINE * max(east - west, north - south)
    area = shapely.simplify(area, finest, preserve_topology=False)
    return [packed_line(ring) for ring in rings_of(area)]


def _where(values: Floats, chosen: np.ndarray) -> dict[int, float]:
    return dict(zip(np.flatnonzero(chosen).tolist(), _short(values[chosen]), strict=True))


def _short(values: Floats) -> list[float]:
    """Whole numbers as they are, and others with more digits than any tooltip shows."""
    return [
        round(value) if value.is_integer() or value >= 1e5 else float(f"{value:.6g}")
        for value in values.tolist()
    ]
