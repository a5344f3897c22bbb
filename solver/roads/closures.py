"""The graph with some roads closed."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags, Floats
from solver.model.failure import Circle, Failure, Road
from solver.roads.geometry import EARTH_METRES, dot, in_space
from solver.roads.graph import RoadGraph
from solver.roads.hierarchy import Hierarchy

_SAME_ROAD_METRES = 5.0


class Closures(NamedTuple):
    """Where the closed intervals of the graph's `along` start and end, each in ascending order."""

    starts: Floats
    ends: Floats
    hierarchy: Hierarchy

    def between(self, one: Floats | float, other: Floats | float) -> Flags:
        """Whether something is closed between two positions on one edge."""
        return _overlaps(self.starts, self.ends, np.minimum(one, other), np.maximum(one, other))


# The trips and then the routes of one failure need the same weights.
_latest: WeakKeyDictionary[RoadGraph, tuple[Failure, Closures]] = WeakKeyDictionary()


def closures_of(graph: RoadGraph, hazard: Failure | None) -> Closures:
    if hazard is None or not hazard.closes_roads:
        return Closures(np.empty(0), np.empty(0), graph.hierarchy)
    if (latest := _latest.get(graph)) and latest[0] == hazard:
        return latest[1]
    intervals = [_blocks(graph, road) for road in hazard.roads]
    if hazard.circle is not None and hazard.circle.closes_roads:
        intervals.append(_inside(graph, hazard.circle))
    starts, ends = np.sort(np.vstack(intervals), axis=0).T
    closed = _overlaps(starts, ends, *graph.span(graph.lane // 2))
    closures = Closures(starts, ends, graph.hierarchy.without(closed))
    _latest[graph] = (hazard, closures)
    return closures


def _overlaps(starts: Floats, ends: Floats, low: Floats, high: Floats) -> Flags:
    return np.searchsorted(starts, high) > np.searchsorted(ends, low, side="right")


def _blocks(graph: RoadGraph, road: Road) -> Floats:
    if not road.blocks:
        return np.empty((0, 2))
    near = graph.index.nearest(np.array(road.blocks))
    if near.metres.max() > _SAME_ROAD_METRES:
        raise InputError(
            f"The closed road {road.name or 'without a name'} is not in this extract. "
            "Open it again, and close it on this map."
        )
    start, end = graph.span(graph.edge_of(near.segment))
    margin = (end - start) * 1e-3
    position = np.clip(near.position, start + margin, end - margin)
    return np.column_stack([position, position])


def _inside(graph: RoadGraph, circle: Circle) -> Floats:
    """The part of each segment that the circle covers."""
    centre = in_space(np.array([[circle.latitude, circle.longitude]]))
    chord = 2 * EARTH_METRES * np.sin(min(500 * circle.radius / EARTH_METRES, np.pi / 2))
    north, band = graph.points[:, 0], np.degrees(1000 * circle.radius / EARTH_METRES) + 0.01
    south_of, north_of = north < circle.latitude - band, north > circle.latitude + band
    may_cross = ~(south_of[:-1] & south_of[1:]) & ~(north_of[:-1] & north_of[1:])
    may_cross[graph.first[1:-1] - 1] = False
    segment = np.flatnonzero(may_cross)
    start = in_space(graph.points[segment])
    step, offset = in_space(graph.points[segment + 1]) - start, centre - start
    square = np.maximum(dot(step, step), 1e-12)
    middle = dot(offset, step) / square
    half = np.sqrt(np.maximum(middle**2 - (dot(offset, offset) - chord**2) / square, 0))
    shares = np.clip(np.column_stack([middle - half, middle + half]), 0, 1)
    low, high = graph.along[segment, None], graph.along[segment + 1, None]
    return np.minimum(low + shares * (high - low), high)[shares[:, 0] < shares[:, 1]]
