"""Places as points and flows as lines, in the GeoJSON of RFC 7946."""

import json
import math
from dataclasses import asdict
from typing import Any

import pandas as pd
import shapely
from shapely.geometry import mapping

from dashboard.study.settings import parameters_record
from dashboard.views.exports.records import (
    flow_records,
    group_records,
    place_records,
    position_columns,
)
from dashboard.views.findings import Subject
from dashboard.views.subject import reach_of, today_sites
from solver import Result
from solver.places import CREDITS, Projection
from solver.scenarios import Scenario

VERSION = 1
_OF_DEMAND = ["demand_normal", "demand_failure", "trip_normal", "trip_failure", "unserved"]
Position = list[float]
Feature = dict[str, Any]


def write(subject: Subject) -> bytes:
    scenario, by = subject.plan, subject.by
    places = scenario.network.places
    position = list(position_columns(places))
    rows, flows = place_records(scenario), flow_records(scenario, by).drop(columns=position)
    spots = places.points[:, ::-1].tolist()
    points = [{"type": "Point", "coordinates": spot} for spot in spots]
    rows, count = rows.drop(columns=position), places.count
    sites = rows[count:].drop(columns=_OF_DEMAND)
    # A line needs two different ends.
    flows = flows[[site >= 0 and spots[site] != spots[client] for client, site in flows.index]]
    lines = [_line(spots[client], spots[site], places.planar) for client, site in flows.index]
    shaped = [row for row in range(count) if places.shapes[row] is not None]
    outlines = [_area(shapely.from_wkb(places.shapes[row])) for row in shaped]
    features = [
        *_features("place", rows[:count], points[:count]),
        *_features(
            "site", sites.rename(columns={"place_id": "site_id", "place": "site"}), points[count:]
        ),
        *_features("flow", flows, lines),
        *_features("shape", rows.iloc[shaped], outlines),
        *_hazard(scenario),
    ]
    if places.schematic:  # a layout of the costs says nothing about where anything is
        features = [feature | {"geometry": None} for feature in features]
    summary = _summary(scenario) | ({} if by is None else {"groups": group_records(scenario, by)})
    collection = {"type": "FeatureCollection", "scenario": summary, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode("utf-8", "replace")


def _features(kind: str, table: pd.DataFrame, shapes: list[dict[str, Any]]) -> list[Feature]:
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    return [_feature(kind, shape, record) for shape, record in zip(shapes, records, strict=True)]


def _feature(kind: str, shape: dict[str, Any], record: dict[Any, Any]) -> Feature:
    return {"type": "Feature", "geometry": shape, "properties": {"kind": kind, **record}}


def _hazard(scenario: Scenario) -> list[Feature]:
    network, hazard, features = scenario.network, scenario.outcome.shown, []
    if hazard.circle is not None:
        rim = Projection(network.places.planar).rim(hazard.circle)
        features.append(_feature("circle", _area(shapely.Polygon(rim[:-1])), asdict(hazard.circle)))
    for road in hazard.roads:
        lines = [[point[::-1] for point in line] for line in road.shape]
        shape = {"type": "MultiLineString", "coordinates": lines}
        features.append(_feature("closed_road", shape, {"name": road.name}))
    for event in dict.fromkeys([*network.instance.events, *filter(None, [hazard.event])]):
        if event.outline is not None:
            about = {"name": event.name, "shown": event == hazard.event}
            features.append(_feature("event", _area(shapely.from_wkb(event.outline)), about))
    return features


def _area(polygon: shapely.Geometry) -> dict[str, Any]:
    """The standard wants outer rings to run anticlockwise."""
    return dict(mapping(shapely.orient_polygons(polygon)))


def _line(start: Position, end: Position, planar: bool) -> dict[str, Any]:
    """A line across the date line is cut there, or it would be drawn right round the world."""
    if planar or abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180.0, start[0])
    span = end[0] + 2 * edge - start[0]
    latitude = start[1] + (end[1] - start[1]) * ((edge - start[0]) / span if span else 0.0)
    parts = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": parts}


def _summary(scenario: Scenario) -> dict[str, Any]:
    network, outcome, parameters = scenario.network, scenario.outcome, scenario.parameters
    return {
        "version": VERSION,
        "name": scenario.name,
        "data": network.title,
        "unit": network.unit,
        "demand_unit": network.places.demand_unit,
        "planar": network.places.planar,
        **parameters_record(network, parameters),
        "p": len(outcome.open),
        "reach": reach_of(scenario),
        "today": [network.places.ids[site] for site in today_sites(scenario)],
        **{
            name: getattr(outcome, name)
            for name in (
                "objective",
                "site_cost",
                "normal_cost",
                "worst_cost",
                "scenario_cost",
                "worst_proven",
            )
        },
        **{
            name: [network.places.ids[site] for site in getattr(outcome, name)]
            for name in ("open", "failed", "worst_failed")
        },
        "status": outcome.status if isinstance(outcome, Result) else None,
        "gap": outcome.gap if isinstance(outcome, Result) else None,
        "credits": [f"{what}: {source}, {licence}" for what, source, licence in CREDITS],
    }
