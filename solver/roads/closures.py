"""The graph with some roads closed."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from solver.errors import InputError
from solver.model.arrays import Flags, Floats, Ints
from solver.model.failure import Circle, Failure, Road
from solver.roads.geometry import EARTH_METRES, dot, in_space
from solver.roads.graph import RoadGraph
from solver.roads.hierarchy import Hierarchy

_SAME_ROAD_METRES = 5.0
_SEGMENTS_AT_ONCE = 200_000


class Closures(NamedTuple):
    """Where the closed intervals of the graph's `along` start and end, each in ascending order."""

    starts: Floats
    ends: Floats
    hierarchy: Hierarchy

    def between(self, one: Floats | float, other: Floats | float) -> Flags:
        """Whether something is closed between two positions on one edge."""
        return _overlaps(self.starts, self.ends, np.minimum(one, other), np.maximum(one, other))


# The trips and then the routes of one failure need the same weights, which are slow to make.
_latest: WeakKeyDictionary[RoadGraph, tuple[object, Closures]] = WeakKeyDictionary()


def closures_of(graph: RoadGraph, hazard: Failure | None) -> Closures:
    """The graph with the failure's roads closed, and with those in its event's outline."""
    hazard = hazard or Failure()
    outline = hazard.event and hazard.event.outline
    key = (hazard.circle, hazard.roads, outline)
    if not hazard.closes_roads and outline is None:
        return Closures(np.empty(0), np.empty(0), graph.hierarchy)
    if (latest := _latest.get(graph)) and latest[0] == key:
        return latest[1]
    intervals = [_blocks(graph, road) for road in hazard.roads]
    if hazard.circle is not None and hazard.circle.closes_roads:
        intervals.append(_in_circle(graph, hazard.circle))
    if outline is not None:
        intervals.append(_in_area(graph, shapely.from_wkb(outline)))
    starts, ends = np.sort(np.vstack(intervals), axis=0).T
    closed = _overlaps(starts, ends, *graph.span(graph.lane // 2))
    closures = Closures(starts, ends, graph.hierarchy.without(closed))
    _latest[graph] = (key, closures)
    return closures


def _overlaps(starts: Floats, ends: Floats, low: Floats, high: Floats) -> Flags:
    """Whether an interval meets each range: more start before its end than end before its start."""
    return np.searchsorted(starts, high) > np.searchsorted(ends, low, side="right")


def _blocks(graph: RoadGraph, road: Road) -> Floats:
    """An interval of no length at each point where the road is blocked."""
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


def _in_circle(graph: RoadGraph, circle: Circle) -> Floats:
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


def _in_area(graph: RoadGraph, area: shapely.Geometry) -> Floats:
    """The parts of the roads that lie in the area, other than bridges.

    A bridge with an end in the area needs no rule of its own: the road to that end is closed.
    """
    xy = graph.points[:, ::-1]
    low, high = np.reshape(area.bounds, (2, 2))
    may_cross = ((np.maximum(xy[:-1], xy[1:]) >= low) & (np.minimum(xy[:-1], xy[1:]) <= high)).all(
        1
    )
    may_cross &= ~np.repeat(graph.bridge, np.diff(graph.first))[:-1]
    may_cross[graph.first[1:-1] - 1] = False
    segments = np.flatnonzero(may_cross)
    corners, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(area)), return_index=True
    )
    sides = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
    tree = shapely.STRtree(shapely.linestrings(sides))
    shapely.prepare(area)
    intervals = [np.empty((0, 2))]
    for at in range(0, len(segments), _SEGMENTS_AT_ONCE):
        chunk = segments[at : at + _SEGMENTS_AT_ONCE]
        row, shares = _pieces(np.stack([xy[chunk], xy[chunk + 1]], axis=1), sides, tree)
        segment = chunk[row]
        middle = xy[segment] + shares.mean(axis=1)[:, None] * (xy[segment + 1] - xy[segment])
        start, end = graph.along[segment, None], graph.along[segment + 1, None]
        pieces = np.minimum(start + shares * (end - start), end)
        intervals.append(pieces[shapely.intersects_xy(area, *middle.T)])
    return np.vstack(intervals)


def _pieces(lines: Floats, sides: Floats, tree: shapely.STRtree) -> tuple[Ints, Floats]:
    """Cut straight lines where they cross `sides`: each piece's line, and its share from and to.

    Clipping each line by the whole area would take minutes on a detailed flood map.
    """

    def cross(first: Floats, second: Floats) -> Floats:
        return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]

    line, side = tree.query(shapely.linestrings(lines), "intersects")
    step, other = lines[line, 1] - lines[line, 0], sides[side, 1] - sides[side, 0]
    with np.errstate(divide="ignore", invalid="ignore"):  # Parallel lines do not cross.
        share = cross(sides[side, 0] - lines[line, 0], other) / cross(step, other)
    crosses, every = (share > 0) & (share < 1), np.arange(len(lines))
    line = np.concatenate([every, every, line[crosses]])
    share = np.concatenate([np.zeros(len(lines)), np.ones(len(lines)), share[crosses]])
    order = np.lexsort((share, line))
    line, share = line[order], share[order]
    is_piece = (line[:-1] == line[1:]) & (share[1:] - share[:-1] > 1e-9)
    return line[:-1][is_piece], np.column_stack([share[:-1], share[1:]])[is_piece]
