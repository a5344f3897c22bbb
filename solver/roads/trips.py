"""Minutes and routes between points on the roads."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.roads.closures import Closures
from solver.roads.graph import ENTRY_PENALTY, TICKS_PER_SECOND, RoadGraph
from solver.roads.hierarchy import Access
from solver.roads.results import DECIMALS
from solver.roads.snapping import Snaps
from solver.roads.watching import Watch

_COLUMNS_PER_REPORT = 16
_MOST_THREADS = 8
_STAGE = "Finding the driving times"


def trip_minutes(
    graph: RoadGraph, closures: Closures, origins: Snaps, targets: Snaps, watch: Watch
) -> Floats:
    """From each origin (row) to each target. Infinite where there is no route."""
    nodes, ticks = _departures(graph, closures, origins)
    sources, source_of = np.unique(nodes, return_inverse=True)
    minutes = np.full((len(origins.edge), len(targets.edge)), np.inf)
    own = threading.local()

    def fill(column: int) -> None:
        edge, position = targets.edge[column], targets.position[column]
        weight = np.full(len(origins.edge), np.nan)
        if arrivals := _arrivals(graph, closures, edge, position):
            if not hasattr(own, "weights_to"):
                own.weights_to = closures.hierarchy.weights_from(sources)
            weight = np.fmin(*(own.weights_to(list(arrivals.items()))[source_of] + ticks))
        beside = np.flatnonzero((origins.edge == edge) & ~origins.stranded)
        direct = _ticks_along(graph, closures, edge, origins.position[beside], position)
        weight[beside] = np.fmin(weight[beside], direct)
        weight -= ENTRY_PENALTY * np.floor(weight / ENTRY_PENALTY)
        minutes[:, column] = np.fmin(weight / (60 * TICKS_PER_SECOND), np.inf).round(DECIMALS)

    watch(_STAGE, 0.0)
    # A search leaves the interpreter free, so threads use all cores.
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for done, _ in enumerate(pool.map(fill, np.flatnonzero(~targets.stranded).tolist())):
            if done % _COLUMNS_PER_REPORT == 0:
                watch(_STAGE, done / len(targets.edge))
    finally:
        pool.shutdown(cancel_futures=True)
    return minutes


def trip_lines(
    graph: RoadGraph, closures: Closures, origins: Snaps, targets: Snaps
) -> Iterator[Floats | None]:
    """The points of the route from each origin to the target in the same row."""
    for row, route in enumerate(_routes(graph, closures, origins, targets)):
        start, end = origins.position[row], targets.position[row]
        if route is None or route.exit is None:
            yield None if route is None else graph.line(start, end)
        else:
            entry = _entry(graph, closures, targets.edge[row], end, route.last_junction)
            between = _points_of(graph, route.lanes)
            yield np.vstack([graph.line(start, route.exit), between, graph.line(entry, end)])


def trip_lanes(
    graph: RoadGraph, closures: Closures, origins: Snaps, targets: Snaps
) -> Iterator[Ints]:
    """The lanes that each of those routes drives from end to end."""
    return ((route or _Route()).lanes for route in _routes(graph, closures, origins, targets))


class _Route(NamedTuple):
    """`exit` is the position at which it leaves its first edge, or None if it stays on that."""

    exit: float | None = None
    lanes: Ints = np.empty(0, np.int64)
    last_junction: int = -1


def _routes(
    graph: RoadGraph, closures: Closures, origins: Snaps, targets: Snaps
) -> Iterator[_Route | None]:
    nodes, ticks = _departures(graph, closures, origins)
    find_path = closures.hierarchy.path_finder()
    for row, (edge, end) in enumerate(zip(targets.edge, targets.position, strict=True)):
        start, home = origins.position[row], origins.edge[row]
        if origins.stranded[row] or targets.stranded[row]:
            yield None
            continue
        sides = [side for side in np.argsort(ticks[:, row]) if not np.isnan(ticks[side, row])]
        source: Access = [(int(nodes[side, row]), int(ticks[side, row])) for side in sides]
        arrivals = _arrivals(graph, closures, edge, end)
        path = find_path(source, list(arrivals.items())) if source and arrivals else None
        direct = _ticks_along(graph, closures, edge, start, end) if home == edge else np.nan
        if direct <= (path[0] if path else np.inf):
            yield _Route()
        elif path is None:
            yield None
        else:
            _, node, arcs = path
            side = next(side for side in sides if nodes[side, row] == node)
            last = graph.junction[graph.head[arcs[-1]] if arcs else node]
            yield _Route(float(graph.span(home)[side]), graph.lane[arcs], last)


def _ticks_along(
    graph: RoadGraph, closures: Closures, edge: Ints, start: Floats, end: Floats
) -> Floats:
    """The time between two positions on one edge, or NaN if that cannot be driven."""
    low, high = graph.span(edge)
    whole = graph.ticks[edge, (end < start).astype(np.int64)]
    is_open = np.isfinite(whole) & ~closures.between(start, end)
    ticks = np.rint(np.where(is_open, whole, np.nan) * abs(end - start) / (high - low))
    return np.where(start == end, 0.0, ticks)


def _departures(graph: RoadGraph, closures: Closures, origins: Snaps) -> tuple[Ints, Floats]:
    """The nodes at the start and at the end of each origin's edge, and the ticks to them."""
    edge, position = origins.edge, origins.position
    nodes, ticks = [], []
    for side, end in enumerate(graph.span(edge)):
        arc = np.minimum(np.searchsorted(graph.lane, 2 * edge + 1 - side), len(graph.lane) - 1)
        # Who starts on a junction has come along no lane, and may turn anywhere.
        nodes.append(np.where(position == end, graph.ends[edge, side], graph.head[arc]))
        ticks.append(_ticks_along(graph, closures, edge, position, end))
    return np.array(nodes), np.where(origins.stranded, np.nan, ticks)


def _arrivals(graph: RoadGraph, closures: Closures, edge: Ints, position: Floats) -> dict[int, int]:
    """The nodes from which a position is reached, with the ticks from each."""
    found: dict[int, int] = {}
    for side, end in enumerate(graph.span(edge)):
        if position == end:
            return dict.fromkeys(graph.nodes_at(graph.ends[edge, side]), 0)
        ticks = _ticks_along(graph, closures, edge, end, position)
        for arc in () if np.isnan(ticks) else graph.arcs_of(int(2 * edge + side)):
            entering = graph.weight[arc] - graph.ticks[edge, side]
            node, total = int(graph.tail[arc]), int(entering + ticks)
            found[node] = min(total, found.get(node, total))
    return found


def _entry(
    graph: RoadGraph, closures: Closures, edge: Ints, position: Floats, junction: int
) -> float:
    """The end of the edge that lies at this junction. On a loop, it is the quicker one."""
    ends = np.array(graph.span(edge))[graph.ends[edge] == junction]
    return ends[np.argsort(_ticks_along(graph, closures, edge, ends, position))[0]]


def _points_of(graph: RoadGraph, lanes: Ints) -> Floats:
    first, after = graph.first[lanes // 2], graph.first[lanes // 2 + 1]
    counts = after - first
    lane = np.repeat(np.arange(len(lanes)), counts)
    step = np.arange(len(lane)) - (np.cumsum(counts) - counts)[lane]
    return graph.points[np.where(lanes[lane] % 2, after[lane] - 1 - step, first[lane] + step)]
