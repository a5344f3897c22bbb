"""Where on the roads each place starts and ends its trips."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.geometry import Near, in_space, over_ground
from solver.roads.graph import RoadGraph
from solver.roads.rules import FERRY

FAR_METRES = 500.0
REACH_METRES = 5000.0
# How much farther a good road may be than a motorway, a tunnel, or a fragment on other land.
_SLACK_METRES = 150.0
_AT_JUNCTION_METRES = 0.5
_CHUNK = 2000


class Snaps(NamedTuple):
    """For each place. `position` is in the graph's `along`, and `metres` is the way to it.

    A `stranded` place has no route at all.
    """

    edge: Ints
    position: Floats
    metres: Floats
    outside: Flags
    stranded: Flags

    def take(self, rows: Ints) -> "Snaps":
        return Snaps._make(values[rows] for values in self)


def snap(graph: RoadGraph, points: Floats) -> Snaps:
    chunks = [_best_spots(graph, points[at : at + _CHUNK]) for at in range(0, len(points), _CHUNK)]
    _, segment, position, metres = map(np.concatenate, zip(*chunks, strict=True))
    edge = graph.edge_of(segment)
    for end in graph.span(edge):
        position = np.where(abs(position - end) < _AT_JUNCTION_METRES, end, position)
    if np.isnan(graph.box).any():
        outside = _beyond(points, graph.points) & (metres > REACH_METRES)
    else:
        outside = _beyond(points, graph.box)
    stranded = metres > np.where(outside, FAR_METRES, REACH_METRES)
    return Snaps(edge, position, metres, outside, stranded)


def _beyond(points: Floats, extent: Floats) -> Flags:
    return np.any((points < extent.min(axis=0)) | (points > extent.max(axis=0)), axis=1)


def _best_spots(graph: RoadGraph, points: Floats) -> Near:
    """The nearest spot, unless it is on a poor road and a good one can stand in for it."""
    best = graph.index.nearest(points)
    for row in np.flatnonzero(graph.rank[graph.edge_of(best.segment)] == FERRY):
        _put(best, row, _nearest_on_shore(graph, points[[row]], best.segment[row]))
    edge = graph.edge_of(best.segment)
    is_fragment = graph.network[edge] < 0
    # A fragment behind a gate or at the end of a track is no island: people get to the network.
    is_ashore = is_fragment & np.isin(graph.land[edge], graph.land[graph.network >= 0])
    for row in np.flatnonzero((is_fragment | graph.sealed[edge]) & (best.metres <= REACH_METRES)):
        slack = best.metres[row] + _SLACK_METRES
        for reach in (slack, 4 * slack, REACH_METRES) if is_ashore[row] else (slack,):
            near = graph.index.within(points[[row]], min(reach, REACH_METRES))
            other = graph.edge_of(near.segment)
            limit = np.where(graph.land[other] == graph.land[edge[row]], reach, slack)
            good = (graph.network[other] >= 0) & ~graph.sealed[other] & (graph.rank[other] != FERRY)
            found = near.nearest(good & (near.metres <= np.minimum(limit, REACH_METRES)))
            if found.query.size:
                _put(best, row, found)
                break
    return best


def _nearest_on_shore(graph: RoadGraph, point: Floats, ferry_segment: Ints) -> Near:
    """Nobody boards a ferry at sea: take the nearest road, or else one of this ferry's piers."""
    edge = graph.edge_of(ferry_segment)
    piers = np.array([graph.first[edge], graph.first[edge + 1] - 1])
    metres = over_ground(np.linalg.norm(in_space(graph.points[piers]) - in_space(point), axis=1))
    near = graph.index.within(point, min(metres.min(), REACH_METRES))
    road = near.nearest(graph.rank[graph.edge_of(near.segment)] != FERRY)
    if road.query.size and road.metres[0] <= metres.min():
        return road
    pier = piers[[metres.argmin()]]
    return Near(np.zeros(1, np.int64), pier, graph.along[pier], np.sort(metres)[:1])


def _put(best: Near, row: np.integer, found: Near) -> None:
    for values, value in zip(best[1:], found[1:], strict=True):
        values[row] = value[0]
