"""The split nodes that still have children to visit, in a heap over fixed storage.

A record holds a node once for all its children. Its key is the lowest bound among them, or a
negative number that puts it first: for a dive, and for depth-first order once storage runs short.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.methods.regions.state import Bytes, Layers, Partition
from solver.model.arrays import Floats, Ints
from solver.native.compiler import inner


class Frontier(NamedTuple):
    heap: Ints  # all record numbers: the heap of those in use, then the free ones
    length: Ints
    key: Floats  # per record, as is the first axis of the rest
    bound: Floats
    region: Ints
    child_bounds: Floats
    region_of: NDArray[np.int32]
    counts: NDArray[np.int32]
    weight: Floats
    toll: Floats
    fate: Bytes
    multipliers: Floats


def frontier_for(partition: Partition, layers: Layers, records: int) -> Frontier:
    def rows(like: NDArray[Any], dtype: type) -> NDArray[Any]:
        return np.empty((records, *like.shape), dtype=dtype)

    return Frontier(
        heap=np.arange(records, dtype=np.int64),
        length=np.zeros(1, dtype=np.int64),
        key=np.zeros(records),
        bound=np.zeros(records),
        region=np.zeros(records, dtype=np.int64),
        child_bounds=rows(partition.counts, np.float64),
        region_of=rows(partition.region_of, np.int32),
        counts=rows(partition.counts, np.int32),
        weight=rows(layers.weight, np.float64),
        toll=rows(layers.toll, np.float64),
        fate=rows(layers.fate, np.int8),
        multipliers=rows(layers.multipliers, np.float64),
    )


def record_bytes(frontier: Frontier) -> int:
    return sum(array[:1].nbytes for array in frontier)


def in_use(frontier: Frontier) -> Ints:
    return frontier.heap[: frontier.length[0]]


def transfer(source: Frontier, records: Ints, target: Frontier) -> None:
    """Move records to a frontier that has room for them."""
    length = int(target.length[0])
    free = target.heap[length : length + len(records)]
    for field in Frontier._fields[2:]:
        getattr(target, field)[free] = getattr(source, field)[records]
    target.length[0] += len(records)
    leaving = np.isin(in_use(source), records)
    in_use(source)[:] = in_use(source)[np.argsort(leaving, kind="stable")]
    source.length[0] -= len(records)
    for frontier in (source, target):
        # A sorted list is a heap.
        used = in_use(frontier)
        used[:] = used[np.argsort(frontier.key[used], kind="stable")]


@inner
def _copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@inner
def save(frontier: Frontier, record: int, partition: Partition, layers: Layers) -> None:
    _copy(partition.region_of, frontier.region_of[record])
    _copy(partition.counts, frontier.counts[record])
    _copy(layers.weight, frontier.weight[record])
    _copy(layers.toll, frontier.toll[record])
    for layer in range(len(layers.weight)):
        _copy(layers.fate[layer], frontier.fate[record, layer])
    for channel in range(len(layers.multipliers)):
        _copy(layers.multipliers[channel], frontier.multipliers[record, channel])


@inner
def restore(frontier: Frontier, record: int, partition: Partition, layers: Layers) -> None:
    _copy(frontier.region_of[record], partition.region_of)
    _copy(frontier.counts[record], partition.counts)
    _copy(frontier.weight[record], layers.weight)
    _copy(frontier.toll[record], layers.toll)
    for layer in range(len(layers.weight)):
        _copy(frontier.fate[record, layer], layers.fate[layer])
    for channel in range(len(layers.multipliers)):
        _copy(frontier.multipliers[record, channel], layers.multipliers[channel])


@inner
def push(frontier: Frontier) -> None:
    """Add the first free record to the heap."""
    heap, key, position = frontier.heap, frontier.key, frontier.length[0]
    frontier.length[0] += 1
    while position > 0 and key[heap[position]] < key[heap[(position - 1) // 2]]:
        parent = (position - 1) // 2
        heap[position], heap[parent] = heap[parent], heap[position]
        position = parent


@inner
def pop(frontier: Frontier) -> int:
    """Take the record with the lowest key. It becomes the first free one."""
    heap, key = frontier.heap, frontier.key
    frontier.length[0] -= 1
    length, position = frontier.length[0], 0
    heap[0], heap[length] = heap[length], heap[0]
    while 2 * position + 1 < length:
        child = 2 * position + 1
        if child + 1 < length and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[position]] <= key[heap[child]]:
            break
        heap[position], heap[child] = heap[child], heap[position]
        position = child
    return int(heap[length])
