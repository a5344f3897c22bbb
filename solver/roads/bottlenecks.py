"""Which edges the trips use, and how far round each one the way would be."""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from solver.model.arrays import Floats, Ints
from solver.model.failure import Road
from solver.places.network import Places
from solver.roads.closures import closures_of
from solver.roads.drawing import closed_road
from solver.roads.geometry import in_space
from solver.roads.graph import TICKS_PER_SECOND, RoadGraph
from solver.roads.rules import FERRY, STREET
from solver.roads.snapping import snap
from solver.roads.trips import trip_lanes

_MOST_JUNCTIONS_SEARCHED = 3000
# Enough for a junction with traffic signals.
_JUNCTION_TICKS = 3 * TICKS_PER_SECOND


class Traffic:
    """The normal day's trips on the graph. Trip `i` goes from row `origins[i]` to `targets[i]`."""

    def __init__(self, graph: RoadGraph, places: Places, origins: Ints, targets: Ints) -> None:
        self._graph, self._snaps = graph, snap(graph, places.points)
        self._origins, self._targets = origins, targets
        ends = (self._snaps.take(rows) for rows in (origins, targets))
        self._lanes = trip_lanes(graph, closures_of(graph, None), *ends)
        self._points = places.points[np.union1d(origins, targets)]
        # An edge that a trip starts or ends on may have to be driven back along.
        self._is_end = np.zeros(len(graph.ends), np.bool_)
        self._is_end[self._snaps.edge[np.append(origins, targets)]] = True

    def edges_by_trip(self) -> Iterator[Ints]:
        """For each trip in turn, the edges that it uses, wholly or in part."""
        edge = self._snaps.edge
        for origin, target, lanes in zip(self._origins, self._targets, self._lanes, strict=True):
            yield np.unique(np.append(lanes // 2, edge[[origin, target]]))

    def spots(self, edges: Ints, doorstep_metres: float) -> tuple[Ints, Floats]:
        """Where these edges can be closed: each spot's edge, and its position.

        The places on an edge cut it into pieces, and the middle of each piece is a spot. Near a
        place, its own edge and the side streets have none.
        """
        graph, snaps = self._graph, self._snaps
        rows = np.union1d(self._origins, self._targets)
        cuts = np.unique(np.concatenate([*graph.span(edges), snaps.position[rows]]))
        middles = (cuts[:-1] + cuts[1:]) / 2
        edge = graph.edge_of(np.searchsorted(graph.along, cuts[:-1], side="right") - 1)
        is_piece = np.isin(edge, edges) & (cuts[1:] <= graph.span(edge)[1])
        edge, middles = edge[is_piece], middles[is_piece]
        points = np.column_stack([np.interp(middles, graph.along, axis) for axis in graph.points.T])
        metres = KDTree(in_space(self._points)).query(in_space(points))[0]
        is_main = (graph.rank[edge] < STREET) | (graph.rank[edge] == FERRY)
        counts = (is_main & ~self._is_end[edge]) | (metres > doorstep_metres)
        return edge[counts], middles[counts]

    def road(self, position: float) -> Road:
        """The road that is closed at this position."""
        segment = int(np.searchsorted(self._graph.along, position)) - 1
        return closed_road(self._graph, segment, position)

    def delay(self, edge: int) -> float:
        """The minutes that a trip loses if it leaves its route at the edge and rejoins it after.

        A trip that is routed anew loses no more, turn restrictions aside. The delay is infinite
        if no way round is found nearby.
        """
        graph, longest = self._graph, 0.0
        for side, ticks in enumerate(graph.ticks[edge]):
            if ticks < math.inf:
                start, end = graph.ends[edge, [side, 1 - side]].tolist()
                turning = graph.ticks[edge, 1 - side] if self._is_end[edge] else -ticks
                longest = max(longest, self._way_round(edge, start, end) + turning)
        return longest / (60 * TICKS_PER_SECOND)

    @cached_property
    def _exits(self) -> tuple[Ints, Ints]:
        """The lanes of ordinary roads by their first junction, and where each junction's start."""
        graph = self._graph
        lanes = np.flatnonzero(np.isfinite(graph.ticks) & ~graph.last_resort[:, None])
        lanes = lanes[np.argsort(graph.ends.ravel()[lanes], kind="stable")]
        return lanes, np.searchsorted(graph.ends.ravel()[lanes], np.arange(graph.ends.max() + 2))

    def _way_round(self, edge: int, start: int, end: int) -> float:
        """Dijkstra's search, which seldom has to look beyond the next block."""
        (lanes, first), graph = self._exits, self._graph
        ends, ticks = graph.ends.ravel(), graph.ticks.ravel()
        queue, reached = [(0.0, start)], set[int]()
        while queue and len(reached) < _MOST_JUNCTIONS_SEARCHED:
            total, junction = heapq.heappop(queue)
            if junction == end:
                return total
            if junction not in reached:
                reached.add(junction)
                for lane in lanes[first[junction] : first[junction + 1]].tolist():
                    if lane // 2 != edge:
                        later = total + ticks.item(lane) + _JUNCTION_TICKS
                        heapq.heappush(queue, (later, ends.item(lane ^ 1)))
        return math.inf
