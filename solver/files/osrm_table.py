"""The table JSON of OSRM, or of a router like it. It has positions, but no ids."""

from typing import Any

import numpy as np

from solver.errors import InputError
from solver.files.encodings import encoding_of
from solver.files.geojson import json_document
from solver.files.headers import Columns
from solver.files.json_tables import table_rows
from solver.files.source import MEGABYTE, AmbiguityError, Source, check_unpacked, quoted, refusing
from solver.model.arrays import Floats, Ints
from solver.model.geometry import straight_km
from solver.places.network import Places
from solver.places.notes import Note

MAX_BYTES = 250 * MEGABYTE
# The units that each table may be in, OSRM's first: what it is turned into, and how many make one.
_TABLES: dict[str, dict[str, tuple[str, float]]] = {
    "durations": {"s": ("min", 60), "min": ("min", 1), "h": ("min", 1 / 60)},
    "distances": {"m": ("km", 1000), "km": ("km", 1), "mi": ("mi", 1)},
}
# Seconds and metres for a km of straight line, well under those of any real trip.
_LEAST_A_KM = {"durations": 8, "distances": 100}
# OSRM moves each point onto a road, and tells how far only in newer versions.
_SLACK_KM, _UNTOLD_SLACK_KM = 0.05, 2.0


def routers_answer(source: Source) -> dict[str, Any] | None:
    """The JSON in a file, unless it is a plain table of costs."""
    check_unpacked(source, source.size, MAX_BYTES)
    answer = json_document(source.whole(), encoding_of(source))
    with refusing(f"{source.name} has a trip with no time. Save the router's answer again."):
        match answer:
            case {"sources_to_targets": list(rows)}:  # Valhalla
                return {"durations": [[trip["time"] for trip in row] for row in rows]}
            case {"rows": [{"elements": list()}, *_] as rows}:  # Google
                times = ([trip.get("duration", {}) for trip in row["elements"]] for row in rows)
                return {"durations": [[time.get("value") for time in row] for row in times]}
    if isinstance(answer, dict) and {"code", *_TABLES} & set(answer):
        return answer
    return None if table_rows(source, answer) else {}


def read_osrm_table(
    source: Source,
    answer: dict[str, Any],
    places: Places,
    columns: Columns,
    notes: list[Note],
    unit: str | None,
    *,
    by_order: bool,
) -> tuple[Ints, Ints, Floats, str]:
    """The places' rows, the sites' rows, the costs between them, and their unit.

    `unit` is the user's. It counts only where the file names none and OSRM's own cannot be right.
    """
    if str(answer.get("code", "Ok")).strip().lower() != "ok":
        raise InputError(
            f"{source.name} holds OSRM's refusal {quoted(str(answer['code']))}, and no costs. "
            "Correct the request, and save the answer again."
        )
    kinds = [columns["cost"]] if columns.get("cost") else list(_TABLES)
    kind = next((one for one in kinds if one in answer), None)
    if kind is None or kind not in _TABLES:
        raise InputError(
            f"{source.name} is JSON, but has no table of {' or '.join(map(str, kinds))} as OSRM "
            "writes it. Give that, or a CSV file of costs."
        )
    source.layout.headers = tuple(one for one in _TABLES if one in answer)
    source.layout.roles = {"cost": source.layout.headers.index(kind)}
    if isinstance(guessed := answer.get("fallback_speed_cells"), list) and guessed:
        notes.append(Note(f"trips that OSRM only estimated: {len(guessed):,}.", source.name))
    edges = [_waypoints(source, answer.get(key)) for key in ("sources", "destinations")]
    if by_order or places.schematic:
        edges = [None, None]
    rows, sites, costs = _matched(source, _costs(source, answer[kind], kind), edges, places)
    if any(points is None for points in edges):
        notes.append(
            Note("the costs have no positions, so the files' order was assumed.", source.name)
        )
    own = _stated_unit(answer, kind) or _plausible_unit(
        source, kind, costs, places, rows, sites, unit
    )
    unit, size = _TABLES[kind][own]
    notes.append(
        Note(f"the router's {kind} were read as {own}, and are given in {unit}.", source.name)
    )
    return rows, sites, costs / size, unit


def _stated_unit(answer: dict[str, Any], kind: str) -> str | None:
    """openrouteservice repeats the request, with the unit of its distances."""
    match answer:
        case {"metadata": {"query": {"units": str(unit)}}} | {"units": str(unit)}:
            return unit if unit in _TABLES[kind] else None
    return None


def _plausible_unit(
    source: Source,
    kind: str,
    costs: Floats,
    places: Places,
    rows: Ints,
    sites: Ints,
    told: str | None,
) -> str:
    """OSRM's own unit, unless trips would then be shorter or faster than any can be."""
    usual, *others = _TABLES[kind]
    down, across = (slice(None, None, len(ends) // 50 + 1) for ends in (rows, sites))
    some = costs[down, across]
    km = straight_km(places.points[rows[down]], places.points[sites[across]])
    usable = np.isfinite(some) & (km > _SLACK_KM) & (not places.planar)
    if not usable.any() or (ratio := np.median(some[usable] / km[usable])) > _LEAST_A_KM[kind]:
        return usual
    if told is not None and told in _TABLES[kind]:
        return told
    raise AmbiguityError(
        f"{source.name}: the {kind} come to {ratio:.2g} for each km of straight line, so they are "
        f"not in {usual}, as OSRM's are. Which unit are they in?",
        "unit",
        {unit: unit for unit in others},
    )


def _matched(
    source: Source, costs: Floats, edges: list[Floats | None], places: Places
) -> tuple[Ints, Ints, Floats]:
    everyone, clients = np.arange(len(places.ids)), np.arange(places.count)
    sites = everyone[places.count :] if places.separate_sites else clients
    if places.separate_sites and costs.shape == (len(everyone),) * 2:
        rows = _rows(edges[0], len(everyone), places, everyone)
        if rows is not None and np.array_equal(rows, _rows(edges[1], len(rows), places, everyone)):  # type: ignore[arg-type]
            down, across = rows < places.count, rows >= places.count
            return rows[down], rows[across], costs[np.ix_(down, across)]
    for matrix, (starts, ends) in ((costs, edges), (costs.T, edges[::-1])):
        rows = _rows(starts, matrix.shape[0], places, clients)
        targets = _rows(ends, matrix.shape[1], places, sites)
        if rows is not None and targets is not None and len(rows) >= (places.demand > 0).sum():
            return rows, targets, matrix
    raise InputError(
        f"{source.name} has {costs.shape[0]:,} sources and {costs.shape[1]:,} destinations, which "
        f"do not match the {len(clients):,} places and their sites. Ask OSRM for these very "
        "points, longitude first. If the sites have a file of their own, give it too (--sites)."
    )


def _costs(source: Source, table: Any, kind: str) -> Floats:
    try:
        costs = np.array(table, np.float64)
    except (TypeError, ValueError, OverflowError):
        costs = np.zeros(0)
    if costs.ndim != 2 or not costs.size or (costs < 0).any():
        raise InputError(
            f"{source.name}: the {kind} are not rows of equal length, with numbers of 0 or more. "
            "Save OSRM's answer again, unchanged."
        )
    return np.where(np.isnan(costs), np.inf, costs)


def _waypoints(source: Source, points: Any) -> Floats | None:
    """Latitude, longitude, and how many km from there the place may lie."""
    if points is None:
        return None
    with refusing(f"{source.name}: a point has no location. Save OSRM's answer again."):
        moved = [point.get("distance", 1000 * _UNTOLD_SLACK_KM) for point in points]
        spots = [point["location"][1::-1] for point in points]
        rows = np.column_stack([spots, _SLACK_KM + 1.01e-3 * np.array(moved)])
        return np.asarray_chkfinite(rows, np.float64).reshape(len(rows), 3)


def _rows(points: Floats | None, count: int, places: Places, among: Ints) -> Ints | None:
    """The row that each point stands for: in the file's order if that fits, else the nearest."""
    positions = places.points
    for rows in (among, among[places.candidate[among]]):
        if len(rows) == count and (points is None or _fit(points, positions[rows])):
            return rows
    if points is None or len(points) != count:
        return None
    rows = among[[straight_km(point[None, :2], positions[among]).argmin() for point in points]]
    return rows if len(set(rows)) == count and _fit(points, positions[rows], own=True) else None


def _fit(points: Floats, positions: Floats, *, own: bool = False) -> bool:
    """Whether each point is close to its position, and nearly all closer to it than to others."""
    if len(points) != len(positions):
        return False
    gaps = np.ravel(list(map(straight_km, points[:, None, :2], positions[:, None])))
    if own or (gaps > points[:, 2]).any():
        return bool((gaps <= points[:, 2]).all())
    step = len(points) // 200 + 1
    nearest = straight_km(points[::step, :2], positions).min(axis=1)
    told = points[:, 2].max() < _UNTOLD_SLACK_KM
    return bool(told or ((gaps[::step] <= 3 * nearest + _SLACK_KM).mean() >= 0.9))
