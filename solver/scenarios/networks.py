"""A network as JSON. Networks that differ only in demand or capacity share one cost matrix."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast, get_args

import numpy as np
import shapely

from solver.errors import InputError
from solver.model.arrays import Flags, Floats, frozen
from solver.model.failure import Event
from solver.model.instance import Instance
from solver.model.settings import site_ids
from solver.places.building import straight_costs
from solver.places.limits import check_size
from solver.places.network import CostSource, Network, Places
from solver.places.notes import Note
from solver.scenarios.fields import Record, as_bytes, as_text, many, one, optional, some
from solver.scenarios.matrices import Matrices

# Versions 1 and 2 stored each note as one sentence, with the names of files in it.
_ENDINGS = "csv|tsv|txt|xlsx?|xlsm|ods|(?:geo)?json|parquet|gpkg|km[lz]|shp|zip|osm|pbf"
_FILE_NAME = re.compile(rf"'[^']*\.(?:{_ENDINGS})'|[^\s(]*\.(?:{_ENDINGS})\b", re.IGNORECASE)
_FILE_AS_SUBJECT = re.compile(rf"^[^:]*\.(?:{_ENDINGS})\b[^:]*: ", re.IGNORECASE)


def network_record(network: Network, keep: Callable[[Floats], str]) -> Record:
    """`keep` stores the costs and gives their key. Those that follow from the points need none."""
    places, instance = network.places, network.instance
    derived = network.cost_source == "straight" and np.array_equal(
        instance.costs, straight_costs(places, instance.sites)
    )
    shapes = [shape and as_text(shape) for shape in places.shapes]
    return {
        "title": network.title,
        "bundled": network.bundled,
        "notes": list(map(str, network.notes)),
        "note_parts": [
            {"text": note.text, "file": note.file, "where": note.where, "warning": note.warning}
            for note in network.notes
        ],
        "cost_source": network.cost_source,
        "roads": network.roads,
        "unit": network.unit,
        "demand_unit": places.demand_unit,
        "ids": list(places.ids),
        "names": list(places.names),
        "planar": places.planar,
        "schematic": places.schematic,
        "latitude": places.latitude.tolist(),
        "longitude": places.longitude.tolist(),
        "shapes": shapes if any(shapes) else None,
        "demand": instance.demand.tolist(),
        # JSON has no infinity.
        "capacity": [None if math.isinf(limit) else limit for limit in places.capacity.tolist()],
        "opening_cost": None if places.opening_cost is None else places.opening_cost.tolist(),
        # A list, because the order of an object's members is not kept.
        "columns": [
            {"header": header, "cells": list(cells)} for header, cells in places.columns.items()
        ],
        "sites": instance.sites.tolist(),
        "site_only": np.flatnonzero(places.site_only).tolist(),
        "existing": np.flatnonzero(places.existing).tolist(),
        "matrix": None if derived else keep(instance.costs),
        "events": [event_record(event, keep) for event in instance.events],
        "currency": network.currency,
        "period": network.period,
    }


def event_record(event: Event, keep: Callable[[Floats], str]) -> Record:
    """`keep` stores its trips, if it has any of its own, and gives their key."""
    return {
        "name": event.name,
        "area": list(event.area),
        "outline": event.outline and as_text(event.outline),
        "matrix": None if event.costs is None else keep(event.costs),
    }


def read_event(record: Record, trips: Callable[[str], Floats]) -> Event:
    """`trips` gives the matrix that was kept under a key."""
    key = optional(record, "matrix", str)
    costs = None if key is None else trips(key)
    event = Event(
        one(record, "name", str),
        site_ids("'area'", many(record, "area", float)),
        costs,
        _shape(record.get("outline")),
    )
    # The event has checked a copy of a matrix that is shared or on disk. It can have the original.
    object.__setattr__(event, "costs", costs)
    return event


def read_network(record: Record, matrices: Matrices) -> Network:
    ids = many(record, "ids", str)
    site_only = len(_rows(record, "site_only", len(ids)))
    # The rows of a sites file are not counted, unless they are the greater part of the matrix.
    check_size(max(len(ids) - site_only, site_only), len(many(record, "sites", float)), "A network")
    sites = _rows(record, "sites", len(ids))
    if not sites:
        raise InputError("'sites' is empty.")
    places = _read_places(record, ids, sites)
    source = one(record, "cost_source", str)
    if source not in get_args(CostSource):
        raise InputError(f"'cost_source' is {source!r}, which is no cost measure.")
    if source == "straight" and record.get("matrix") is None:
        key = places.planar, places.points.tobytes(), tuple(sites)
        costs = matrices.derived(key, lambda: straight_costs(places, sites))
    else:
        costs = matrices.stored(_matrix_key(record), len(ids), len(sites))
    prices = None if places.opening_cost is None else places.opening_cost[sites]
    checked = Instance.from_arrays(costs, places.demand, sites, places.capacity[sites], prices)
    trips = partial(matrices.stored, rows=len(ids), columns=len(sites))
    events = tuple(read_event(event, trips) for event in some(record, "events", dict))
    matrices.release()
    return Network(
        places,
        replace(checked, costs=costs, events=events),
        cast(CostSource, source),
        one(record, "unit", str),
        one(record, "title", str),
        optional(record, "bundled", str),
        _read_notes(record),
        optional(record, "roads", str),
        optional(record, "currency", str) or "",
        optional(record, "period", str) or "",
    )


def _read_notes(record: Record) -> tuple[Note, ...]:
    sentences = many(record, "notes", str)
    if record.get("note_parts") is None:
        return tuple(
            Note(_FILE_NAME.sub("the data", _FILE_AS_SUBJECT.sub("", sentence)), sentence=sentence)
            for sentence in sentences
        )
    parts = many(record, "note_parts", dict, len(sentences))
    return tuple(
        Note(
            *(one(part, name, str) for name in ("text", "file", "where")),
            warning=one(part, "warning", bool),
            sentence=sentence,
        )
        for sentence, part in zip(sentences, parts, strict=True)
    )


def _matrix_key(record: Record) -> str:
    """Version 1 gave the matrix's position as a number."""
    if isinstance(record.get("matrix"), str):
        return one(record, "matrix", str)
    return f"{one(record, 'matrix', float):g}"


def _read_places(record: Record, ids: list[str], sites: list[int]) -> Places:
    count, planar = len(ids), bool(optional(record, "planar", bool))

    def numbers(name: str, largest: float = math.inf) -> Floats:
        values: Floats = frozen(many(record, name, float, count), np.float64)
        if not planar and np.abs(values).max() > largest:
            raise InputError(f"'{name}' goes beyond ±{largest:g}.")
        return values

    def flags(rows: list[int]) -> Flags:
        return frozen(np.isin(np.arange(count), rows), np.bool_)

    site_only = flags(_rows(record, "site_only", count))
    if len(set(zip(ids, site_only, strict=True))) < count:
        raise InputError("'ids' holds an id twice.")
    limits: list[Any] = many(record, "capacity", object, count)
    if not all(limit is None or type(limit) in (int, float) for limit in limits):
        raise InputError("An entry of 'capacity' is neither a number nor null.")
    return Places(
        ids=tuple(ids),
        names=tuple(many(record, "names", str, count)),
        latitude=numbers("latitude", 90),
        longitude=numbers("longitude", 180),
        demand=numbers("demand"),
        candidate=flags(sites),
        capacity=frozen([math.inf if limit is None else limit for limit in limits], np.float64),
        demand_unit=one(record, "demand_unit", str),
        site_only=site_only,
        existing=flags(_rows(record, "existing", count)),
        opening_cost=None if record.get("opening_cost") is None else numbers("opening_cost"),
        columns={
            one(column, "header", str): tuple(many(column, "cells", str, count))
            for column in some(record, "columns", dict)
        },
        shapes=tuple(map(_shape, some(record, "shapes", object, count))),
        planar=planar,
        schematic=planar and bool(optional(record, "schematic", bool)),
    )


def _rows(record: Record, name: str, count: int) -> list[int]:
    rows = some(record, name, float)
    if not set(rows) <= set(range(count)):
        raise InputError(f"'{name}' does not list rows of the places.")
    return [int(row) for row in rows]


def _shape(stored: object) -> bytes | None:
    if stored is None:
        return None
    shape = as_bytes(stored, "A shape") if isinstance(stored, str) else b""
    if not isinstance(
        shapely.from_wkb(shape, on_invalid="ignore"), shapely.Polygon | shapely.MultiPolygon
    ):
        raise InputError("An entry of 'shapes', or an 'outline', is neither a polygon nor null.")
    return shape
