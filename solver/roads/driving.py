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
from solver.roads.graph import RoadGraph
from solver.roads.results import Driven, check_places, driven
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
    """Find the car minutes from every place to every candidate site.

    Args:
        extract: An OpenStreetMap file, or the graph that `open_roads` made of one.
        places: Places with latitude and longitude.
        progress: Is told the stage, and the share of it that is done.
        cancel: Is polled, and stops the work when it returns true.

    Returns:
        The minutes, with `notes` that the user should see.

    Raises:
        InputError: If the file cannot be read, or no place is near one of its roads.
        StoppedError: If the work was cancelled.
    """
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
    remarks = {
        "Reached only by a track or a private road, so their trips use one, at its low speed": (
            graph.remote[snaps.edge]
        ),
        "On a street that the map joins to no other, so trips start at the nearest joined road": (
            snaps.moved
        ),
    }
    return driven(
        places, minutes, snaps.metres, snaps.outside, snaps.stranded, graph.digest, remarks
    )


def detour_minutes(
    graph: RoadGraph,
    places: Places,
    sites: Sequence[int],
    hazard: Failure,
    *,
    progress: Report | None = None,
    cancel: Cancel | None = None,
) -> Floats:
    """Find the car minutes from every place to some sites, with roads closed.

    Args:
        graph: The roads.
        places: All the places.
        sites: The rows of `places` to drive to.
        hazard: What is closed: its roads, those in its circle if that closes them, and all but
            the bridges in its event's outline.
        progress, cancel: As for `road_minutes`.

    Returns:
        Places × `sites`, infinite where there is no route.

    Raises:
        InputError: If a closed road is not in this graph.
    """
    points, rows = places.points, np.array(sites, np.int64)
    snaps, closures = snap(graph, points), closures_of(graph, hazard)
    minutes = trip_minutes(graph, closures, snaps, snaps.take(rows), Watch(progress, cancel))
    minutes[(points[:, None] == points[rows]).all(axis=2)] = 0.0
    return minutes


def routes(
    graph: RoadGraph,
    places: Places,
    pairs: Iterable[tuple[int, int]],
    hazard: Failure | None = None,
) -> list[Line | None]:
    """Trace the quickest route of some trips, to draw them.

    Args:
        graph: The roads.
        places: All the places.
        pairs: For each trip, the rows of `places` where it starts and ends.
        hazard: What is closed, as for `detour_minutes`.

    Returns:
        Each trip's points, simplified, or None where there is no route.
    """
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
