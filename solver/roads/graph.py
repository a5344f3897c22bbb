"""The roads of an extract, as arrays.

An edge is a stretch of one way between two junctions. Lane `2 * edge` drives it forwards, and
lane `2 * edge + 1` backwards. An arc drives a lane from one node to another. A node is a junction,
or a copy of one that only some lanes leave, which is how turns are restricted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.geometry import SegmentIndex
from solver.roads.hierarchy import Hierarchy
from solver.roads.reading import unescaped

# The hierarchy needs whole numbers, so time is counted in ticks.
TICKS_PER_SECOND = 20
# Entering a road that routes should avoid adds a multiple of this (116 hours) to the weight. No
# trip is so long, so the remainder of a route's weight is still its time.
ENTRY_PENALTY = 1 << 23


@dataclass(frozen=True, eq=False, repr=False)
class RoadGraph:
    """The graph of one extract. `open_roads` builds it.

    A position on the roads is one number: the metres along all edges, laid end to end with a gap
    between each two. `along` gives that number for every point.
    """

    digest: str
    box: Floats  # the south-west and north-east corners that the file states, or NaN

    # For each point of each edge.
    points: Floats  # latitude and longitude
    along: Floats

    # For each edge.
    first: Ints  # its first point, with one more entry after the last edge
    ends: Ints  # its two junctions
    ticks: Floats  # the time forwards and backwards, and infinite where a car may not go
    rank: NDArray[np.int8]
    name: Ints  # a line of `names`
    component: Ints  # equal for edges that any road joins, whether or not a car may pass
    in_network: Flags  # whether a round trip leads to many junctions; if not, it is a fragment
    limited_access: Flags
    bridge: Flags
    last_resort: Flags  # a track or a private road
    remote: Flags  # whether a track, a private road or a private gate is the only way to it

    # For each arc, in the order of the lanes.
    lane: Ints
    tail: Ints
    head: Ints
    weight: Ints  # the lane's ticks, plus the wait and the penalty at the tail

    # For each node. Copies come last, in the order of their junctions.
    junction: Ints
    order: Ints  # in which the hierarchy contracts the nodes

    names: NDArray[np.uint8]  # UTF-8, one OPL-escaped name a line

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self.order, self.tail, self.head, self.weight)

    @cached_property
    def index(self) -> SegmentIndex:
        """Finds any road near a point."""
        return SegmentIndex(self.points, self.along, self.first, np.ones_like(self.remote))

    @cached_property
    def ordinary_index(self) -> SegmentIndex:
        """Finds the roads near a point, other than the `remote` ones."""
        if self.remote.all() or not self.remote.any():
            return self.index
        return SegmentIndex(self.points, self.along, self.first, ~self.remote)

    def edge_of(self, points: Ints) -> Ints:
        """The edge that each of these points, or the segment that starts there, belongs to."""
        return np.searchsorted(self.first, points, side="right") - 1

    def span(self, edges: Ints | int) -> tuple[Floats, Floats]:
        """Where the edges start and end, in `along`."""
        return self.along[self.first[edges]], self.along[self.first[edges + 1] - 1]

    @cached_property
    def _junction_count(self) -> int:
        return int(self.ends.max()) + 1

    @cached_property
    def _name_list(self) -> list[bytes]:
        return self.names.tobytes().split(b"\n")

    def name_of(self, edge: int) -> str:
        """The name of the edge's road, or its number, or "" if it has neither."""
        return unescaped(self._name_list[self.name[edge]].decode())

    def nodes_at(self, junction: int) -> list[int]:
        """The junction's own node, and its copies."""
        count = self._junction_count
        copies = count + np.searchsorted(self.junction[count:], [junction, junction + 1])
        return [int(junction), *range(*copies)]

    def arcs_of(self, lane: int) -> range:
        """The arcs that drive this lane: one from each node that it may be entered from."""
        return range(*np.searchsorted(self.lane, [lane, lane + 1]))

    def line(self, start: float, end: float) -> Floats:
        """The points from one position on an edge to another, in either direction."""
        low, high = sorted((start, end))
        near = slice(
            np.searchsorted(self.along, low, side="right") - 1,
            np.searchsorted(self.along, high) + 1,
        )
        along = self.along[near]
        at = np.clip(along, low, high)
        line = np.column_stack([np.interp(at, along, axis) for axis in self.points[near].T])
        return line if start <= end else line[::-1]
