"""A waiting node as a short row of single-precision words.

The partition, the sets and the fates are whole numbers, and come back exactly. The rest is only
where the next ascent starts.
"""

from typing import Any

from numpy.typing import NDArray

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH
from solver.methods.regions.frontier import Words
from solver.methods.regions.layers import layer_of
from solver.methods.regions.state import Node
from solver.model.arrays import Ints

_LARGEST = 3e38


def longest_record(node: Node) -> int:
    site_rows = 2 + len(node.rows.limit) + len(node.layers.weight)
    return site_rows * (2 * len(node.share) + 4) + 2 * node.layers.multipliers.size


@inner
def copy_record(node: Node, budgets: int, words: Words, saving: bool) -> int:
    """Copy the node to `words`, or back. Returns how many it takes."""
    partition, rows, layers = node.partition, node.rows, node.layers
    order = partition.neighbourly
    at = _plain(node.branch, words, 0, saving)
    at = _plain(partition.counts, words, at, saving)
    at = _runs(partition.region_of, order, words, at, saving)
    at = _runs(node.share, order, words, at, saving)
    at = _plain(rows.length, words, at, saving)
    at = _plain(rows.toll[: rows.length[0]], words, at, saving)
    at = _plain(rows.limit[budgets : rows.length[0]], words, at, saving)
    for row in range(budgets, rows.length[0]):
        at = _runs(rows.coefficient[row], order, words, at, saving)
    at = _plain(layers.in_use, words, at, saving)
    at = _plain(layers.weight, words, at, saving)
    for layer in range(1, len(layers.weight)):
        if layers.in_use[layer]:
            at = _runs(layers.fate[layer], order, words, at, saving)
    for channel in range(len(layers.owns)):
        for group in range(layers.owns.shape[1]):
            if not layers.in_use[layer_of(layers, channel)]:
                layers.owns[channel, group] = False
                continue
            at = _plain(layers.owns[channel, group : group + 1], words, at, saving)
            if layers.owns[channel, group]:
                multipliers = layers.multipliers[channel, group * WIDTH : (group + 1) * WIDTH]
                at = _plain(multipliers, words, at, saving)
    return at


@inner
def _plain(values: NDArray[Any], words: Words, at: int, saving: bool) -> int:
    for position in range(len(values)):
        if saving:
            words[at + position] = min(values[position], _LARGEST)
        else:
            values[position] = words[at + position]
    return at + len(values)


@inner
def _runs(values: NDArray[Any], order: Ints, words: Words, at: int, saving: bool) -> int:
    """Neighbouring sites mostly hold the same value, so each run is kept as its value and end."""
    start = 0
    while start < len(order):
        if saving:
            end = start + 1
            while end < len(order) and values[order[end]] == values[order[start]]:
                end += 1
            words[at], words[at + 1] = values[order[start]], end
        else:
            end = int(words[at + 1])
            for site in order[start:end]:
                values[site] = words[at]
        start, at = end, at + 2
    return at
