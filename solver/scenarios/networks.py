"""A network as JSON. Networks that differ only in demand or capacity share one cost matrix."""

import base64
import math
import zlib
from typing import Any, cast, get_args

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Floats, frozen
from solver.model.instance import Instance
from solver.places.limits import check_size
from solver.places.network import CostSource, Network, Places
from solver.places.straight import straight_km
from solver.scenarios.fields import Record, entry, many, one, optional

_DOUBLE = np.dtype("<f8")


def network_record(network: Network, matrices: list[str]) -> Record:
    """Adds the costs to `matrices`, unless they are there or follow from the coordinates."""
    places, instance = network.places, network.instance
    position = None
    if network.cost_source != "straight" or not np.array_equal(
        instance.costs, _straight(places, instance.sites.tolist())
    ):
        packed = _pack(instance.costs)
        if packed not in matrices:
            matrices.append(packed)
        position = matrices.index(packed)
    return {
        "title": network.title,
        "bundled": network.bundled,
        "notes": list(network.notes),
        "cost_source": network.cost_source,
        "unit": network.unit,
        "demand_unit": places.demand_unit,
        "ids": list(places.ids),
        "names": list(places.names),
        "latitude": places.latitude.tolist(),
        "longitude": places.longitude.tolist(),
        "demand": instance.demand.tolist(),
        # JSON has no infinity.
        "capacity": [None if math.isinf(limit) else limit for limit in places.capacity.tolist()],
        "sites": instance.sites.tolist(),
        "matrix": position,
    }


def read_network(record: Record, matrices: list[str]) -> Network:
    ids = many(record, "ids", str)
    sites = many(record, "sites", float)
    check_size(len(ids), len(sites), "A network")
    if len(set(ids)) < len(ids):
        raise InputError("'ids' holds an id twice.")
    if not sites or not set(sites) <= set(range(len(ids))):
        raise InputError("'sites' does not list rows of the places.")
    rows = [int(site) for site in sites]
    places = _read_places(record, ids, rows)
    source = one(record, "cost_source", str)
    if source not in get_args(CostSource):
        raise InputError(f"'cost_source' is {source!r}, which is no cost measure.")
    if source == "straight" and record.get("matrix") is None:
        costs = _straight(places, rows)
    else:
        costs = _unpack(entry(record, "matrix", matrices), len(ids), len(rows))
    return Network(
        places,
        Instance.from_arrays(costs, places.demand, rows, places.capacity[rows]),
        cast(CostSource, source),
        one(record, "unit", str),
        one(record, "title", str),
        optional(record, "bundled", str),
        tuple(many(record, "notes", str)),
    )


def _read_places(record: Record, ids: list[str], sites: list[int]) -> Places:
    def numbers(name: str, largest: float = math.inf) -> Floats:
        values: Floats = frozen(many(record, name, float, len(ids)), np.float64)
        if np.abs(values).max() > largest:
            raise InputError(f"'{name}' goes beyond ±{largest:g}.")
        return values

    limits: list[Any] = many(record, "capacity", object, len(ids))
    if not all(limit is None or isinstance(limit, float) for limit in limits):
        raise InputError("An entry of 'capacity' is neither a number nor null.")
    return Places(
        ids=tuple(ids),
        names=tuple(many(record, "names", str, len(ids))),
        latitude=numbers("latitude", 90),
        longitude=numbers("longitude", 180),
        demand=numbers("demand"),
        candidate=frozen(np.isin(np.arange(len(ids)), sites), np.bool_),
        capacity=frozen([math.inf if limit is None else limit for limit in limits], np.float64),
        demand_unit=one(record, "demand_unit", str),
    )


def _straight(places: Places, sites: list[int]) -> Floats:
    points = np.column_stack([places.latitude, places.longitude])
    return straight_km(points, points[sites])


def _pack(costs: Floats) -> str:
    return base64.b64encode(zlib.compress(costs.astype(_DOUBLE, copy=False).data, 1)).decode()


def _unpack(packed: str, clients: int, sites: int) -> Floats:
    size = clients * sites * _DOUBLE.itemsize
    try:
        # Asking for one byte more shows an excess without unpacking it.
        raw = zlib.decompressobj().decompress(base64.b64decode(packed, validate=True), size + 1)
    except (ValueError, zlib.error) as error:
        raise InputError("A cost matrix cannot be unpacked.") from error
    if len(raw) != size:
        raise InputError(f"A cost matrix does not hold {clients:,} × {sites:,} costs.")
    return np.frombuffer(raw, _DOUBLE).reshape(clients, sites)
