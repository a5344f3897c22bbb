"""Finding the roads near a point, in three dimensions so that no projection distorts them."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solver.model.arrays import Flags, Floats, Ints
from solver.model.geometry import EARTH_RADIUS_KM

EARTH_METRES = 1000 * EARTH_RADIUS_KM
_SAMPLE_METRES = 200.0
_MOST_SAMPLES = 1000
_FAR_AWAY_METRES = 20_000.0


def in_space(points: Floats) -> Floats:
    """Metres from the Earth's centre, for rows of latitude and longitude."""
    north, east = np.radians(points).T
    across = np.cos(north)
    return EARTH_METRES * np.column_stack(
        [across * np.cos(east), across * np.sin(east), np.sin(north)]
    )


def over_ground(chord: Floats) -> Floats:
    """The metres over the Earth's surface between points that are `chord` apart in space."""
    return 2 * EARTH_METRES * np.arcsin(np.minimum(chord / (2 * EARTH_METRES), 1.0))


def dot(first: Floats, second: Floats) -> Floats:
    """The dot product of each row of `first` with the same row of `second`."""
    return np.einsum("ij,ij->i", first, second)


class Near(NamedTuple):
    """Pairs of a query and a segment, by query and then nearest first.

    A segment is numbered as its first point. `position` is its closest spot, in `along`.
    """

    query: Ints
    segment: Ints
    position: Floats
    metres: Floats

    def nearest(self, allowed: Flags | None = None) -> "Near":
        """The first allowed pair of each query that has one."""
        rows = np.arange(len(self.query)) if allowed is None else np.flatnonzero(allowed)
        rows = rows[np.unique(self.query[rows], return_index=True)[1]]
        return Near._make(values[rows] for values in self)


class SegmentIndex:
    """A k-d tree of samples along the straight segments of a graph's `included` edges."""

    def __init__(self, points: Floats, along: Floats, first: Ints, included: Flags) -> None:
        self._points, self._along = points, along
        counts = np.clip(np.ceil(np.diff(along, append=0) / _SAMPLE_METRES), 1, _MOST_SAMPLES)
        counts[first[1:] - 1] = 0  # An edge's last point starts no segment.
        counts *= np.repeat(included, np.diff(first))
        self._segment = segment = np.repeat(np.arange(len(points)), counts.astype(np.int64))
        number = np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        share = (number + 0.5) / counts[segment]
        samples, step = in_space(points[segment]), in_space(points[segment + 1])
        step -= samples
        samples += share[:, None] * step
        self._tree = KDTree(samples, 32, compact_nodes=False, balanced_tree=False)

    def nearest(self, points: Floats) -> Near:
        """The nearest spot on any road, for each point."""
        metres = self._tree.query(in_space(points))[0]
        # From far away a whole coast is about as near, and the nearest sample is exact enough.
        margin = np.where(metres > _FAR_AWAY_METRES, 1e-3, _SAMPLE_METRES / 2)
        return self._near(points, metres + margin).nearest()

    def within(self, points: Floats, metres: float) -> Near:
        """Every segment within that distance of each point, and some a little farther."""
        return self._near(points, metres + _SAMPLE_METRES / 2)

    def _near(self, points: Floats, radius: Floats | float) -> Near:
        spots = in_space(points)
        found = self._tree.query_ball_point(spots, radius, return_sorted=True)
        query = np.repeat(np.arange(len(points)), [len(samples) for samples in found])
        segment = self._segment[np.fromiter(chain.from_iterable(found), np.int64, len(query))]
        end = segment + 1
        start = in_space(self._points[segment])
        step, offset = in_space(self._points[end]) - start, spots[query] - start
        share = np.clip(dot(offset, step) / np.maximum(dot(step, step), 1e-12), 0, 1)
        gap = over_ground(np.linalg.norm(offset - share[:, None] * step, axis=1))
        low, high = self._along[segment], self._along[end]
        position = np.minimum(low + share * (high - low), high)
        order = np.lexsort((gap, query))
        return Near(query[order], segment[order], position[order], gap[order])
