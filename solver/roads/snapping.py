"""Where on the roads each place starts and ends its trips."""

from functools import cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.geometry import Near, in_space, over_ground
from solver.roads.graph import RoadGraph
from solver.roads.rules import FERRY

# A place that is farther than this from its road is named in a note, and past the second it has
# no route.
FAR_METRES = 500.0
REACH_METRES = 5000.0
# How much farther a good road may be than a motorway or a tunnel, and still be taken instead.
_SLACK_METRES = 150.0
# A street that ends this near to the network was meant to join it.
_MISSED_JUNCTION_METRES = 50.0
_AT_JUNCTION_METRES = 0.5
_CHUNK = 2000


class Snaps(NamedTuple):
    """For each place, the spot on the roads that stands for it.

    Attributes:
        edge, position: The spot. The position is in the graph's `along`.
        metres: The way from the place to the spot.
        outside: Whether the place lies outside the extract.
        stranded: Whether it is too far from the roads to have any route.
        moved: Whether a clearly nearer street was passed over, because it is joined to nothing.
    """

    edge: Ints
    position: Floats
    metres: Floats
    outside: Flags
    stranded: Flags
    moved: Flags

    def take(self, rows: Ints) -> "Snaps":
        return Snaps._make(values[rows] for values in self)


# Each failure that is tried needs the same places joined again.
_latest: WeakKeyDictionary[RoadGraph, tuple[Floats, Snaps]] = WeakKeyDictionary()


def snap(graph: RoadGraph, points: Floats) -> Snaps:
    """Join each of these rows of latitude and longitude to the roads. The result is read-only."""
    if (latest := _latest.get(graph)) is None or not np.array_equal(latest[0], points):
        _latest[graph] = latest = (points.copy(), _snap(graph, points))
    return latest[1]


def _snap(graph: RoadGraph, points: Floats) -> Snaps:
    main = _main_edges(graph)
    chunks = [
        _best_spots(graph, main, points[at : at + _CHUNK]) for at in range(0, len(points), _CHUNK)
    ]
    _, segment, position, metres, moved = map(np.concatenate, zip(*chunks, strict=True))
    edge = graph.edge_of(segment)
    for end in graph.span(edge):
        position = np.where(abs(position - end) < _AT_JUNCTION_METRES, end, position)
    if np.isnan(graph.box).any():
        outside = _beyond(points, graph.points) & (metres > REACH_METRES)
    else:
        outside = _beyond(points, graph.box)
    stranded = metres > np.where(outside, FAR_METRES, REACH_METRES)
    return Snaps(edge, position, metres, outside, stranded, moved)


def _beyond(points: Floats, extent: Floats) -> Flags:
    return np.any((points < extent.min(axis=0)) | (points > extent.max(axis=0)), axis=1)


def _main_edges(graph: RoadGraph) -> Flags:
    """The network, or on a map too small to have one, the longest of its connected parts."""
    if graph.in_network.any():
        return graph.in_network
    start, end = graph.span(np.arange(len(graph.ends)))
    return graph.component == np.bincount(graph.component, end - start).argmax()


def _best_spots(graph: RoadGraph, main: Flags, points: Floats) -> tuple[np.ndarray, ...]:
    """The fields of a `Near` for the points, and then which of them are `Snaps.moved`."""
    best = graph.ordinary_index.nearest(points)
    for row in np.flatnonzero(graph.rank[graph.edge_of(best.segment)] == FERRY):
        _put(best, row, _nearest_on_shore(graph, points[[row]], best.segment[row]))
    edge, nearest = graph.edge_of(best.segment), best.metres.copy()
    is_poor = (~main[edge] | graph.limited_access[edge]) & (nearest <= REACH_METRES)
    is_joined = np.isin(graph.component[edge], graph.component[main])
    nearly_joined = cache(partial(_nearly_joined, graph))
    for row in np.flatnonzero(is_poor):
        limit = nearest[row] + _SLACK_METRES
        if not main[edge[row]]:
            # A fragment behind a bollard, or a street that just misses a junction, is no island.
            is_ashore = is_joined[row] or nearly_joined(graph.component[edge[row]])
            limit = REACH_METRES if is_ashore else max(limit, FAR_METRES)
        if found := _nearest_good_road(graph, main, points[[row]], nearest[row], limit):
            _put(best, row, found)
    moved = ~is_joined & (best.metres > nearest + _SLACK_METRES)
    # A track or a private road is a start only for those who live far from any other road.
    if (far := np.flatnonzero(best.metres > FAR_METRES)).size and graph.remote.any():
        near = graph.index.nearest(points[far])
        track = graph.edge_of(near.segment)
        is_better = graph.remote[track] & (near.metres + FAR_METRES < best.metres[far])
        # Nobody gives up a road of the network for a track that leads nowhere.
        has_road = graph.in_network[graph.edge_of(best.segment)] & (best.metres <= REACH_METRES)
        is_better &= main[track] | ~has_road[far]
        for values, found_values in zip(best[1:], near[1:], strict=True):
            values[far[is_better]] = found_values[is_better]
    return (*best, moved)


def _nearest_good_road(
    graph: RoadGraph, main: Flags, point: Floats, least: float, most: float
) -> Near | None:
    """The nearest spot on the network that a trip can start from, if one is within `most`."""
    most, reach = min(most, REACH_METRES), least + _SLACK_METRES
    while True:  # Most are found close by, where there are few segments to look at.
        reach = min(reach, most)
        near = graph.ordinary_index.within(point, reach)
        edge = graph.edge_of(near.segment)
        is_good = main[edge] & ~graph.limited_access[edge] & (graph.rank[edge] != FERRY)
        if (found := near.nearest(is_good & (near.metres <= reach))).query.size:
            return found
        if reach == most:
            return None
        reach *= 4


def _nearly_joined(graph: RoadGraph, component: int) -> bool:
    """Whether one of this component's junctions almost touches the network."""
    edges = np.flatnonzero(graph.component == component)
    tips = graph.points[np.append(graph.first[edges], graph.first[edges + 1] - 1)]
    near = graph.ordinary_index.within(tips, _MISSED_JUNCTION_METRES)
    touches = graph.in_network[graph.edge_of(near.segment)]
    return bool((touches & (near.metres <= _MISSED_JUNCTION_METRES)).any())


def _nearest_on_shore(graph: RoadGraph, point: Floats, ferry_segment: Ints) -> Near:
    """Nobody boards a ferry at sea: take the nearest road, or else one of this ferry's piers."""
    edge = graph.edge_of(ferry_segment)
    piers = np.array([graph.first[edge], graph.first[edge + 1] - 1])
    metres = over_ground(np.linalg.norm(in_space(graph.points[piers]) - in_space(point), axis=1))
    near = graph.ordinary_index.within(point, min(metres.min(), REACH_METRES))
    road = near.nearest(graph.rank[graph.edge_of(near.segment)] != FERRY)
    if road.query.size and road.metres[0] <= metres.min():
        return road
    pier = piers[[metres.argmin()]]
    return Near(np.zeros(1, np.int64), pier, graph.along[pier], np.sort(metres)[:1])


def _put(best: Near, row: np.integer, found: Near) -> None:
    for values, value in zip(best[1:], found[1:], strict=True):
        values[row] = value[0]
