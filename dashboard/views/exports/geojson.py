"""Places as points and flows as lines, in the GeoJSON of RFC 7946."""

import json
import math
from typing import Any

import pandas as pd

from dashboard.views.exports.records import flow_records, place_records
from solver import Result
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

VERSION = 1
_POSITION = ["longitude", "latitude"]
Position = list[float]


def write(scenario: Scenario) -> bytes:
    places, flows = place_records(scenario), flow_records(scenario)
    spots = places[_POSITION].to_numpy().tolist()
    points = [{"type": "Point", "coordinates": spot} for spot in spots]
    # A line needs two different ends.
    flows = flows[[site >= 0 and spots[site] != spots[client] for client, site in flows.index]]
    lines = [_line(spots[client], spots[site]) for client, site in flows.index]
    collection = {
        "type": "FeatureCollection",
        "scenario": _summary(scenario),
        "features": _features("place", places, points) + _features("flow", flows, lines),
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode("utf-8", "replace")


def _features(kind: str, table: pd.DataFrame, shapes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    table = table.drop(columns=_POSITION)
    records = table.astype(object).where(table.notna(), None).to_dict("records")
    return [
        {"type": "Feature", "geometry": shape, "properties": {"kind": kind, **record}}
        for shape, record in zip(shapes, records, strict=True)
    ]


def _line(start: Position, end: Position) -> dict[str, Any]:
    """A line across the date line is cut there, or it would be drawn right round the world."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180.0, start[0])
    span = end[0] + 2 * edge - start[0]
    latitude = start[1] + (end[1] - start[1]) * ((edge - start[0]) / span if span else 0.0)
    parts = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": parts}


def _summary(scenario: Scenario) -> dict[str, Any]:
    network, outcome, parameters = scenario.network, scenario.outcome, scenario.parameters
    given = parameters.penalty
    return {
        "version": VERSION,
        "name": scenario.name,
        "data": network.title,
        "unit": network.unit,
        "demand_unit": network.places.demand_unit,
        "p": len(outcome.open),
        **{name: getattr(parameters, name) for name in ("rho", "k", "theta")},
        "penalty": network.instance.default_penalty if given is None else given,
        **{
            name: getattr(outcome, name)
            for name in ("objective", "normal_cost", "worst_cost", "scenario_cost")
        },
        **{
            name: [network.places.ids[site] for site in getattr(outcome, name)]
            for name in ("open", "failed", "worst_failed")
        },
        "status": outcome.status if isinstance(outcome, Result) else None,
        "gap": outcome.gap if isinstance(outcome, Result) else None,
        "credits": [f"{what}: {source}, {licence}" for what, source, licence in CREDITS],
    }
