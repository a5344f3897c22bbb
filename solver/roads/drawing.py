"""Roads for a map: its background, and the one that is clicked."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from solver.model.arrays import Floats, Ints
from solver.model.failure import Line, Road
from solver.places.network import Places
from solver.roads.geometry import in_space
from solver.roads.graph import RoadGraph
from solver.roads.rules import SERVICE, STREET

MOST_POINTS = 25_000
_FINEST_SHARE = 1 / 2000
_LEAST_EXTENT_DEGREES = 0.02
_MEDIAN_STRIP_METRES = 50.0
# A click means the larger of two roads that are about as near.
_SHARE_PER_RANK = 0.02

_latest: WeakKeyDictionary[RoadGraph, tuple[bytes, dict[str, Any]]] = WeakKeyDictionary()


def main_roads(graph: RoadGraph, places: Places) -> dict[str, Any]:
    """GeoJSON of the roads around the places, largest first, for as many ranks as fit a page.

    Each feature has a `rank`, from 0 for motorways to 4 for streets. Treat it as read-only.
    """
    corners = np.array([places.points.min(axis=0), places.points.max(axis=0)])
    if (latest := _latest.get(graph)) is None or latest[0] != corners.tobytes():
        _latest[graph] = latest = (corners.tobytes(), _main_roads(graph, corners))
    return latest[1]


def _main_roads(graph: RoadGraph, corners: Floats) -> dict[str, Any]:
    # A stray place must not blur the roads of all the others.
    low, high = np.clip(corners, graph.points.min(axis=0), graph.points.max(axis=0))
    extent = max((high - low).max(), _LEAST_EXTENT_DEGREES)
    near = ((graph.points >= low - extent / 2) & (graph.points <= high + extent / 2)).all(axis=1)
    visible = np.logical_or.reduceat(near, graph.first[:-1])
    features: list[dict[str, Any]] = []
    room = MOST_POINTS
    for rank in range(STREET + 1):
        edges = np.flatnonzero(visible & (graph.rank == rank) & ~graph.last_resort)
        if not edges.size:
            continue
        lines = _merged(graph, edges, extent * _FINEST_SHARE)
        counts = shapely.get_num_coordinates(lines)
        if counts.sum() > room and features:
            break
        longest = np.argsort(-shapely.length(lines), kind="stable")
        lines = lines[longest[np.cumsum(counts[longest]) <= room]]
        room -= counts.sum()
        parts = [shapely.get_coordinates(line).round(5).tolist() for line in lines]
        geometry = {"type": "MultiLineString", "coordinates": parts}
        features.append({"type": "Feature", "properties": {"rank": rank}, "geometry": geometry})
    return {"type": "FeatureCollection", "features": features}


def _merged(graph: RoadGraph, edges: Ints, tolerance: float) -> np.ndarray:
    counts = graph.first[edges + 1] - graph.first[edges]
    line = np.repeat(np.arange(len(edges)), counts)
    rows = np.arange(len(line)) + (graph.first[edges] - np.cumsum(counts) + counts)[line]
    whole = shapely.multilinestrings(shapely.linestrings(graph.points[rows, ::-1], indices=line))
    lines = shapely.get_parts(shapely.line_merge(whole))
    lines = shapely.simplify(lines, tolerance, preserve_topology=False)
    return lines[shapely.length(lines) > tolerance / 2]


def road_at(
    graph: RoadGraph,
    latitude: float,
    longitude: float,
    within_km: float = 0.5,
    *,
    pixel_km: float = 0.0,
) -> Road | None:
    """Find the road nearest to a point. Of two that are about as near, the larger is taken.

    Args:
        graph: The roads.
        latitude, longitude: The point.
        within_km: How far to look.
        pixel_km: The size of a pixel, for a click on a map. Each step down in a road's class then
            counts as one pixel farther away.

    Returns:
        The road as it would be closed there, or None if there is none so near.
    """
    point = np.array([[latitude, longitude]], np.float64)
    if not np.isfinite(point).all():
        return None
    reach = 1000 * within_km
    nearest = graph.index.nearest(point).metres[0]
    if nearest > reach:
        return None
    # A point right on a road means that road, but a click is only as exact as the map.
    per_rank = max(min(_SHARE_PER_RANK * reach, nearest), 1000 * pixel_km)
    near = graph.index.within(point, nearest + SERVICE * per_rank + 1.0)
    edges = graph.edge_of(near.segment)
    handicap = per_rank * np.minimum(graph.rank[edges], SERVICE)
    best = (near.metres + handicap).argmin()
    return closed_road(graph, near.segment[best], near.position[best])


def closed_road(graph: RoadGraph, segment: int, position: float) -> Road:
    """The road that is closed at this position on a segment, with its other carriageway."""
    own = int(graph.edge_of(np.array(segment)))
    spots = [(own, position), *_other_carriageway(graph, own, segment, position)]
    return Road(
        graph.name_of(own),
        _line(np.array([_block(graph, edge, position) for edge, position in spots])),
        tuple(
            _line(graph.points[graph.first[part] : graph.first[part + 1]])
            for edge, _ in spots
            for part in _stretch(graph, edge)
        ),
    )


def _block(graph: RoadGraph, edge: int, position: float) -> Floats:
    """A point on the edge that is clear of its junctions, so that it names no other edge."""
    start, end = map(float, graph.span(edge))
    margin = min(2.0, (end - start) / 2)
    inside = float(np.clip(position, start + margin, end - margin))
    return graph.line(inside, inside)[0]


def _other_carriageway(
    graph: RoadGraph, edge: int, segment: int, position: float
) -> list[tuple[int, float]]:
    """The nearest spot on a one-way road of the same name and rank that runs the other way."""

    def heading(segments: Ints) -> Floats:
        step = in_space(graph.points[segments + 1]) - in_space(graph.points[segments])
        forward, backward = np.isfinite(graph.ticks[graph.edge_of(segments)]).T
        length = np.maximum(np.linalg.norm(step, axis=1), 1e-9)
        return step * ((forward.astype(np.float64) - backward) / length)[:, None]

    near = graph.index.within(graph.line(position, position)[:1], _MEDIAN_STRIP_METRES)
    other = graph.edge_of(near.segment)
    found = near.nearest(
        (near.metres <= _MEDIAN_STRIP_METRES)
        & (other != edge)
        & (graph.name[other] == graph.name[edge])
        & (graph.rank[other] == graph.rank[edge])
        & (heading(near.segment) @ heading(np.array([segment]))[0] < -0.9)
    )
    return list(zip(graph.edge_of(found.segment).tolist(), found.position.tolist(), strict=True))


def _stretch(graph: RoadGraph, edge: int) -> list[int]:
    """The edge with those that continue it, up to a fork on either side."""
    ends = graph.ends.ravel()
    if not graph.last_resort[edge]:  # The mouth of a track or a private drive is no fork.
        ends = np.where(np.repeat(graph.last_resort, 2), -1, ends)
    edges, frontier = {int(edge)}, graph.ends[edge].tolist()
    while frontier:
        meeting = (np.flatnonzero(ends == frontier.pop()) // 2).tolist()
        for other in set(meeting) - edges if len(meeting) == 2 else ():
            edges.add(other)
            frontier += graph.ends[other].tolist()
    return sorted(edges)


def _line(points: Floats) -> Line:
    return tuple(map(tuple, points.round(7).tolist()))
