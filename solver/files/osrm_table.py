"""The JSON that OSRM's table service answers with. It has positions, but no ids."""

from typing import Any

import numpy as np

from solver.errors import InputError
from solver.files.encodings import encoding_of
from solver.files.geojson import json_document
from solver.files.headers import Columns
from solver.files.source import MEGABYTE, Source, check_unpacked, quoted, refusing
from solver.model.arrays import Floats, Ints
from solver.places.network import Places
from solver.places.notes import Note
from solver.places.straight import straight_km

MAX_BYTES = 250 * MEGABYTE
# For each of OSRM's tables: the unit that it is turned into, and how many of its own make one.
_TABLES = {"durations": ("min", 60), "distances": ("km", 1000)}
# OSRM moves each point onto a road, and tells how far only in newer versions.
_SLACK_KM, _UNTOLD_SLACK_KM = 0.05, 2.0


def read_osrm_table(
    source: Source, places: Places, columns: Columns, notes: list[Note]
) -> tuple[Ints, Ints, Floats, str]:
    """The places' rows, the sites' rows, the costs between them, and their unit."""
    check_unpacked(source, source.size, MAX_BYTES)
    answer = json_document(source.whole(), encoding_of(source))
    if isinstance(answer, dict) and str(answer.get("code", "Ok")).strip().lower() != "ok":
        raise InputError(
            f"{source.name} holds OSRM's refusal {quoted(str(answer['code']))}, and no costs. "
            "Correct the request, and save the answer again."
        )
    kinds = [columns["cost"]] if columns.get("cost") else list(_TABLES)
    kind = next((one for one in kinds if isinstance(answer, dict) and one in answer), None)
    if not isinstance(answer, dict) or kind not in _TABLES:
        raise InputError(
            f"{source.name} is JSON, but has no table of {' or '.join(map(str, kinds))} as OSRM "
            "writes it. Give that, or a CSV file of costs."
        )
    source.layout.headers = tuple(one for one in _TABLES if one in answer)
    source.layout.roles = {"cost": source.layout.headers.index(kind)}
    unit, size = _TABLES[kind]
    costs = _costs(source, answer[kind], kind) / size
    notes.append(Note(f"OSRM's {kind} were turned into {unit}.", source.name))
    if isinstance(guessed := answer.get("fallback_speed_cells"), list) and guessed:
        notes.append(Note(f"trips that OSRM only estimated: {len(guessed):,}.", source.name))
    everyone, clients = np.arange(len(places.ids)), np.arange(places.count)
    sites = everyone[places.count :] if places.separate_sites else clients
    edges = [_waypoints(source, answer.get(key)) for key in ("sources", "destinations")]
    if places.separate_sites and costs.shape == (len(everyone),) * 2:
        rows = _rows(edges[0], len(everyone), places, everyone)
        if rows is not None and np.array_equal(rows, _rows(edges[1], len(rows), places, everyone)):  # type: ignore[arg-type]
            down, across = rows < places.count, rows >= places.count
            return rows[down], rows[across], costs[np.ix_(down, across)], unit
    for matrix, (starts, ends) in ((costs, edges), (costs.T, edges[::-1])):
        rows = _rows(starts, matrix.shape[0], places, clients)
        targets = _rows(ends, matrix.shape[1], places, sites)
        if rows is not None and targets is not None and len(rows) >= (places.demand > 0).sum():
            if starts is None or ends is None:
                notes.append(
                    Note(
                        "the costs have no positions, so the files' order was assumed.", source.name
                    )
                )
            return rows, targets, matrix, unit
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
