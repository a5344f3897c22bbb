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

TICKS_PER_SECOND = 20
# Entering an access-only road adds this much (116 hours), so that routes avoid it when they can.
# The remainder of a route's weight is then its time.
LAST_RESORT = 1 << 23


@dataclass(frozen=True, eq=False, repr=False)
class RoadGraph:
    digest: str
    box: Floats  # the south-west and north-east corners that the file states, or NaN

    # For each point. `along` is in metres, and runs on through all edges with a gap between them.
    points: Floats
    along: Floats

    # For each edge. `first` has one more entry. `ticks` is infinite where a lane is barred.
    first: Ints
    ends: Ints
    ticks: Floats
    rank: NDArray[np.int8]
    name: Ints
    land: Ints  # equal for edges that any road or track joins, whether or not a car may pass
    network: Ints  # equal for edges that can be driven between both ways; −1 on a small fragment
    sealed: Flags

    # For each arc, in the order of the lanes. `weight` includes what is lost at the tail.
    lane: Ints
    tail: Ints
    head: Ints
    weight: Ints

    # For each node. Copies come last, in the order of their junctions.
    junction: Ints
    order: Ints

    names: NDArray[np.uint8]  # UTF-8, one OPL-escaped name a line

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return Hierarchy(self.order, self.tail, self.head, self.weight)

    @cached_property
    def index(self) -> SegmentIndex:
        return SegmentIndex(self.points, self.along, self.first)

    def edge_of(self, points: Ints) -> Ints:
        return np.searchsorted(self.first, points, side="right") - 1

    def span(self, edges: Ints | int) -> tuple[Floats, Floats]:
        """Where the edges start and end, in `along`."""
        return self.along[self.first[edges]], self.along[self.first[edges + 1] - 1]

    @cached_property
    def _junction_count(self) -> int:
        return int(self.ends.max()) + 1

    def nodes_at(self, junction: int) -> list[int]:
        count = self._junction_count
        copies = count + np.searchsorted(self.junction[count:], [junction, junction + 1])
        return [int(junction), *range(*copies)]

    def arcs_of(self, lane: int) -> range:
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
