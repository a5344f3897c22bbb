"""Driving times and routes between places, on an extract."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import shapely

from solver.model.arrays import Floats
from solver.model.failure import Failure, Line
from solver.places.network import Places
from solver.roads.cache import open_roads
from solver.roads.closures import closures_of
from solver.roads.extract import Upload
from solver.roads.findings import Driven, check_places, driven
from solver.roads.graph import RoadGraph
from solver.roads.snapping import snap
from solver.roads.trips import trip_lines, trip_minutes
from solver.roads.watching import Report, Watch
from solver.stopping import Cancel

# A route keeps the bends that are larger than this share of its extent.
_ROUTE_DETAIL = 1 / 600


def road_minutes(
    extract: str | Path | Upload | RoadGraph,
    places: Places,
    *,
    progress: Report | None = None,
    cancel: Cancel | None = None,
) -> Driven:
    """Car minutes from every place to every candidate site. Show the result's `notes`."""
    check_places(places)
    watch = Watch(progress, cancel)
    if isinstance(extract, RoadGraph):
        graph = extract
    else:
        graph = open_roads(extract, progress=progress, cancel=cancel)
    watch("Finding each place's road")
    snaps = snap(graph, places.points)
    watch("Preparing the searches")
    sites = snaps.take(np.flatnonzero(places.candidate))
    minutes = trip_minutes(graph, closures_of(graph, None), snaps, sites, watch)
    return driven(places, minutes, snaps.metres, snaps.outside, snaps.stranded, graph.digest)


def detour_minutes(
    graph: RoadGraph, places: Places, sites: Sequence[int], hazard: Failure
) -> Floats:
    """Minutes from every place to these rows of the places, with the hazard's roads closed."""
    points, rows = places.points, np.array(sites, np.int64)
    snaps = snap(graph, points)
    minutes = trip_minutes(graph, closures_of(graph, hazard), snaps, snaps.take(rows), Watch())
    minutes[(points[:, None] == points[rows]).all(axis=2)] = 0.0
    return minutes


def routes(
    graph: RoadGraph,
    places: Places,
    pairs: Iterable[tuple[int, int]],
    hazard: Failure | None = None,
) -> list[Line | None]:
    """The road from each pair's first row of the places to its second, or None for no route."""
    rows = np.array(list(pairs), np.int64).reshape(-1, 2)
    if not rows.size:
        return []
    used, number = np.unique(rows, return_inverse=True)
    snaps = snap(graph, places.points[used])
    origins, targets = (snaps.take(side) for side in number.reshape(-1, 2).T)
    lines = trip_lines(graph, closures_of(graph, hazard), origins, targets)
    return [None if line is None else _simplified(line) for line in lines]


def _simplified(points: Floats) -> Line:
    line = shapely.linestrings(np.vstack([points, points[-1:]]))
    tolerance = _ROUTE_DETAIL * np.ptp(points, axis=0).max()
    kept = shapely.get_coordinates(shapely.simplify(line, tolerance, preserve_topology=False))
    return tuple(map(tuple, (kept if len(kept) else points[[0, -1]]).round(5).tolist()))
