"""Shortest paths, by RoutingKit's customizable contraction hierarchies."""

import copy
from collections.abc import Callable
from pathlib import Path

import numpy as np
from routingkit_cch import CCH, CCHManyToOne, CCHMetric, CCHQuery

from solver.errors import SolveError
from solver.model.arrays import Flags, Floats, Ints
from solver.roads import steps
from solver.roads.watching import Watch

IMPASSABLE = 2**31 - 1
# Nodes, each with the weight between it and a point on a road.
Access = list[tuple[int, int]]


def contraction_order(tail: Ints, head: Ints, points: Floats, folder: Path, watch: Watch) -> Ints:
    """By minimum cuts. Straight cuts are quicker to find, but slow every search far more."""
    north, east = points.T
    east = east * np.cos(np.radians(north.mean()))
    # The order depends only on which nodes are neighbours.
    pairs = np.unique(np.minimum(tail, head) * len(points) + np.maximum(tail, head))
    for name, values in zip(("tail", "head"), np.divmod(pairs, len(points)), strict=True):
        values.astype(np.uint32).tofile(folder / name)
    for name, degrees in (("north", north), ("east", east)):
        degrees.astype(np.float32).tofile(folder / name)
    if fault := watch.run("Preparing the road network", steps.order_junctions, folder):
        raise SolveError(f"The roads could not be prepared ({fault}). Use a smaller extract.")
    return np.fromfile(folder / "order", np.uint32).astype(np.int64)


class Hierarchy:
    """Threads may share one, since every query has an object of its own."""

    def __init__(self, order: Ints, tail: Ints, head: Ints, weight: Ints) -> None:
        self._structure = CCH(order.tolist(), tail.tolist(), head.tolist(), False)
        self._weight = weight
        self._metric = CCHMetric(self._structure, weight.tolist())

    def without(self, closed: Flags) -> "Hierarchy":
        other = copy.copy(self)
        other._weight = np.where(closed, IMPASSABLE, self._weight)
        other._metric = CCHMetric(self._structure, other._weight.tolist())
        return other

    def weights_from(self, sources: Ints) -> Callable[[Access], Floats]:
        """A function that gives each source's weight to a target, and NaN for no route."""
        query = CCHManyToOne(self._metric, sources.tolist())
        return lambda target: np.array(query.distances_to_multi(target), np.float64)

    def path_finder(self) -> Callable[[Access, Access], tuple[int, int, list[int]] | None]:
        """A function that gives the lightest path's weight, first node and arcs."""
        query = CCHQuery(self._metric)

        def path(source: Access, target: Access) -> tuple[int, int, list[int]] | None:
            found = query.run_multi(source, target)
            if found.distance is None:
                return None
            return found.distance, found.node_path[0], found.arc_path

        return path
