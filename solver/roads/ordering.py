"""The order in which the hierarchy contracts the nodes. It affects speed, and never a result.

RoutingKit's own ordering is slow on a whole country and cannot be stopped. So the map is first
cut along straight lines into pieces, and the nodes on each cut come after both of its sides.
"""

from collections.abc import Iterator

import numpy as np

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.hierarchy import order_of_piece
from solver.roads.watching import Watch

PIECE_NODES = 20_000
_LEAST_SIDE = 0.3
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))


def contraction_order(tail: Ints, head: Ints, points: Floats, watch: Watch) -> Ints:
    count = len(points)
    flat = points * [1, np.cos(np.radians(points[:, 0].mean()))]
    pairs = np.sort((np.minimum(tail, head) * count + np.maximum(tail, head))[tail != head])
    links = np.array(np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count))
    parts, done = [], 0
    for part in _dissected(np.arange(count), links, flat):
        watch("Preparing the road network", done / count)
        parts.append(part)
        done += len(part)
    return np.concatenate(parts)


def _dissected(nodes: Ints, links: Ints, points: Floats) -> Iterator[Ints]:
    """`links` has two rows, of positions in `nodes`."""
    if len(nodes) <= PIECE_NODES:
        yield nodes[order_of_piece(links, points[nodes])] if links.size else nodes
        return
    is_beyond = _narrowest_cut(links, points[nodes])
    crossing = links[:, is_beyond[links[0]] != is_beyond[links[1]]].ravel()
    on_cut = np.zeros(len(nodes), np.bool_)
    on_cut[crossing[is_beyond[crossing]]] = True
    for side in (~is_beyond, is_beyond & ~on_cut):
        inner = links[:, side[links].all(axis=0)]
        yield from _dissected(nodes[side], (np.cumsum(side) - 1)[inner], points)
    yield nodes[on_cut]


def _narrowest_cut(links: Ints, points: Floats) -> Flags:
    """The far side of the straight line with the fewest nodes on it, for the sizes of its sides."""
    count = len(points)
    sizes = np.arange(int(_LEAST_SIDE * count), int((1 - _LEAST_SIDE) * count))
    cuts = []
    for direction in _DIRECTIONS:
        rank = np.empty(count, np.int64)
        rank[np.argsort(points @ direction)] = np.arange(count)
        # A node is on every cut that falls between it and its earliest neighbour.
        earliest = np.arange(count)
        np.minimum.at(earliest, np.maximum(*rank[links]), np.minimum(*rank[links]))
        width = np.cumsum(np.bincount(earliest, minlength=count) - 1)
        score = (1 + width[sizes]) / (sizes * (count - sizes))
        cuts.append((score.min(), rank > sizes[score.argmin()]))
    return min(cuts, key=lambda cut: cut[0])[1]
