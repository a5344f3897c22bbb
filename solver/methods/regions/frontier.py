"""The nodes that were split and still have children to visit: a heap of records.

A record holds a node once for all its children, as a short row of single-precision words. The
partition, the sets and the site states are whole numbers, and come back exactly. The rest is only
where the next ascent starts.

A record's key is the lowest bound among its children. Once storage runs short, the key is a
negative number that puts the newest record first, which makes the order depth-first. New records go
at the end of the storage, and `with_room` closes the gaps that old ones leave.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH
from solver.methods.regions.layers import layer_of
from solver.methods.regions.node import Node
from solver.model.arrays import Floats, Ints, Singles

_LARGEST = 3e38  # of single precision

# Entries of `Frontier.sizes`.
WAITING, STORED, WAITING_WORDS = 0, 1, 2


class Frontier(NamedTuple):
    sizes: Ints
    heap: Ints
    key: Floats  # per record, as is the first axis of the next three
    bound: Floats
    child_bounds: Floats
    start: Ints  # in `words`; the next record's start is its end
    words: Singles


def frontier_for(children: int, records: int, words: Singles) -> Frontier:
    return Frontier(
        sizes=np.zeros(3, dtype=np.int64),
        heap=np.zeros(records, dtype=np.int64),
        key=np.zeros(records),
        bound=np.zeros(records),
        child_bounds=np.zeros((records, children)),
        start=np.zeros(records + 1, dtype=np.int64),
        words=words,
    )


def waiting(frontier: Frontier) -> Ints:
    return frontier.heap[: frontier.sizes[WAITING]]


def words_in(frontier: Frontier, records: Ints) -> int:
    return int((frontier.start[records + 1] - frontier.start[records]).sum())


def with_room(frontier: Frontier, records: int, words: int) -> Frontier:
    """The same frontier, or its successor, with this much free storage."""
    stored = frontier.sizes[STORED]
    if stored + records <= len(frontier.heap) and frontier.start[stored] + words <= len(
        frontier.words
    ):
        return frontier
    kept, needed = np.sort(waiting(frontier)), frontier.sizes[WAITING_WORDS] + words
    storage = frontier.words
    if 1.1 * needed > len(storage):
        storage = np.empty(int(1.25 * needed), dtype=np.float32)
    successor = frontier_for(frontier.child_bounds.shape[1], 4 * (len(kept) + records), storage)
    _append(frontier, kept, successor)
    return successor


def transfer(source: Frontier, records: Ints, target: Frontier) -> None:
    """Move records to a frontier that has room for them."""
    _append(source, records, target)
    source.sizes[WAITING_WORDS] -= words_in(source, records)
    _set_heap(source, np.setdiff1d(waiting(source), records))


def _append(source: Frontier, records: Ints, target: Frontier) -> None:
    new = target.sizes[STORED] + np.arange(len(records))
    target.key[new], target.bound[new] = source.key[records], source.bound[records]
    target.child_bounds[new] = source.child_bounds[records]
    at = int(target.start[target.sizes[STORED]])
    starts, ends = source.start[records], source.start[records + 1]
    target.start[new + 1] = at + np.cumsum(ends - starts)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        target.words[at : at + end - start] = source.words[start:end]
        at += end - start
    target.sizes[STORED] += len(records)
    target.sizes[WAITING_WORDS] += words_in(source, records)
    _set_heap(target, np.concatenate([waiting(target), new]))


def _set_heap(frontier: Frontier, records: Ints) -> None:
    """Make these the waiting records. Sorting them by key is enough to make a heap."""
    frontier.sizes[WAITING] = len(records)
    waiting(frontier)[:] = records[np.argsort(frontier.key[records], kind="stable")]


@inner
def has_room(frontier: Frontier, words: int) -> bool:
    stored = frontier.sizes[STORED]
    return bool(
        stored < len(frontier.heap) and frontier.start[stored] + words <= len(frontier.words)
    )


@inner
def push(frontier: Frontier, record: int) -> None:
    heap, key, position = frontier.heap, frontier.key, frontier.sizes[WAITING]
    frontier.sizes[WAITING] += 1
    frontier.sizes[WAITING_WORDS] += frontier.start[record + 1] - frontier.start[record]
    while position > 0 and key[record] < key[heap[(position - 1) // 2]]:
        heap[position] = heap[(position - 1) // 2]
        position = (position - 1) // 2
    heap[position] = record


@inner
def pop(frontier: Frontier) -> int:
    """Take the record with the lowest key."""
    heap, key, record = frontier.heap, frontier.key, frontier.heap[0]
    frontier.sizes[WAITING] -= 1
    frontier.sizes[WAITING_WORDS] -= frontier.start[record + 1] - frontier.start[record]
    length, position = frontier.sizes[WAITING], 0
    while 2 * position + 1 < length:
        child = 2 * position + 1
        if child + 1 < length and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[length]] <= key[heap[child]]:
            break
        heap[position], position = heap[child], child
    heap[position] = heap[length]
    return int(record)


def longest_record(node: Node) -> int:
    site_rows = 2 + len(node.rows.limit) + len(node.layers.weight)
    return site_rows * (2 * len(node.share) + 5) + 2 * node.layers.multipliers.size


@inner
def copy_record(node: Node, budgets: int, words: Singles, saving: bool) -> int:
    """Copy the node to `words`, or back. Returns how many it takes."""
    partition, rows, layers = node.partition, node.rows, node.layers
    order = partition.neighbourly
    at = _plain(node.branch, words, 0, saving)
    at = _plain(partition.counts, words, at, saving)
    at = _runs(partition.region_of, order, words, at, saving)
    at = _runs(node.share, order, words, at, saving)
    at = _plain(rows.length, words, at, saving)
    at = _plain(rows.multiplier[: rows.length[0]], words, at, saving)
    at = _plain(rows.limit[budgets : rows.length[0]], words, at, saving)
    for row in range(budgets, rows.length[0]):
        at = _runs(rows.coefficient[row], order, words, at, saving)
    at = _plain(layers.in_use, words, at, saving)
    at = _plain(layers.weight, words, at, saving)
    at = _plain(layers.event, words, at, saving)
    for layer in range(1, len(layers.weight)):
        if layers.in_use[layer]:
            at = _runs(layers.state[layer], order, words, at, saving)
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
def _plain(values: NDArray[Any], words: Singles, at: int, saving: bool) -> int:
    for position in range(len(values)):
        if saving:
            words[at + position] = min(values[position], _LARGEST)
        else:
            values[position] = words[at + position]
    return at + len(values)


@inner
def _runs(values: NDArray[Any], order: Ints, words: Singles, at: int, saving: bool) -> int:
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
