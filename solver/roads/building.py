"""From the ways of an extract to a graph."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.extract import Extract
from solver.roads.geometry import in_space, over_ground
from solver.roads.graph import LAST_RESORT, TICKS_PER_SECOND, RoadGraph
from solver.roads.hierarchy import contraction_order
from solver.roads.reading import Map, no_roads, read_map
from solver.roads.rules import FERRY
from solver.roads.turns import restricted_arcs
from solver.roads.watching import Watch

# Turns are not priced one by one. This stands for their mean, over all junctions of a trip.
JUNCTION_SECONDS = 0.5
_LEAST_NETWORK_JUNCTIONS = 100
_JOINING = "Joining the roads"


def build_graph(extract: Extract, folder: Path, watch: Watch) -> RoadGraph:
    osm = read_map(extract, folder, watch)
    ways = osm.driving
    watch(_JOINING, 0.0)
    node, node_ids = pd.factorize(osm.node_ids)
    delay = np.zeros(len(node_ids))
    on_a_way = pd.Index(node_ids).get_indexer(osm.obstacle_ids)
    delay[on_a_way[on_a_way >= 0]] = osm.obstacle_seconds[on_a_way >= 0]

    known = ~np.isnan(osm.points[:, 0])
    steps = np.flatnonzero((osm.way[:-1] == osm.way[1:]) & known[:-1] & known[1:])
    by_land = steps[ways["rank"][osm.way[steps]] != FERRY]
    land = _components(node[by_land], node[by_land + 1], len(node_ids), "weak")
    steps = steps[(ways["forward"] + ways["backward"])[osm.way[steps]] > 0]
    if not steps.size:
        raise no_roads(extract)

    watch(_JOINING, 0.3)
    rows, first = _edges(steps, node, delay > 0)
    points, end_rows = osm.points[rows], rows[np.column_stack([first[:-1], first[1:] - 1])]
    way, along = osm.way[end_rows[:, 0]], _along(points, first)
    ticks = _ticks(osm, way, along[first[1:] - 1] - along[first[:-1]])
    ends, junction_rows = _junctions(end_rows, node, np.isinf(delay))

    watch(_JOINING, 0.6)
    lane, tail, head, junction = restricted_arcs(
        ends, ticks, osm.way_ids[way], osm.node_ids[junction_rows], osm.restrictions
    )
    seconds = np.nan_to_num(delay[node[junction_rows]], posinf=0.0)
    seconds += JUNCTION_SECONDS * (np.bincount(ends.ravel()) > 2)
    wait = np.rint(TICKS_PER_SECOND * seconds).astype(np.int64)[junction[tail]]
    local = ways["local"][way] > 0
    is_public = np.bincount(ends[~local].ravel(), minlength=len(junction_rows)) > 0
    enters_local = local[lane // 2] & is_public[junction[tail]]
    names = osm.names.take(way).dictionary_encode()
    return RoadGraph(
        digest=extract.digest,
        box=osm.box,
        points=points,
        along=along,
        first=first,
        ends=ends,
        ticks=ticks,
        rank=ways["rank"][way].astype(np.int8),
        name=names.indices.to_numpy(),
        land=land[node[end_rows[:, 0]]],
        network=_networks(ends, junction[tail], junction[head]),
        sealed=ways["sealed"][way] > 0,
        lane=lane,
        tail=tail,
        head=head,
        weight=ticks.ravel()[lane].astype(np.int64) + wait + LAST_RESORT * enters_local,
        junction=junction,
        order=contraction_order(tail, head, osm.points[junction_rows][junction], folder, watch),
        names=np.frombuffer("\n".join(names.dictionary.to_pylist()).encode(), np.uint8),
    )


def _edges(steps: Ints, node: Ints, is_obstacle: Flags) -> tuple[Ints, Ints]:
    """The map's rows that make up the edges, one edge after another, and where each one starts.

    Step `i` leads from row `i` to row `i + 1`.
    """
    degree = np.bincount(np.append(node[steps], node[steps + 1]), minlength=len(is_obstacle))
    starts = (np.diff(steps, prepend=-2) != 1) | ((degree != 2) | is_obstacle)[node[steps]]
    at = np.flatnonzero(starts)
    first = np.append(at, len(steps)) + np.arange(len(at) + 1)
    return np.insert(steps + 1, at, steps[at]), first


def _along(points: Floats, first: Ints) -> Floats:
    metres = over_ground(np.linalg.norm(np.diff(in_space(points), axis=0), axis=1))
    metres[first[1:-1] - 1] = 1.0
    # Two nodes on one spot still get different positions.
    return np.append(0.0, np.cumsum(np.maximum(metres, 1e-3)))


def _ticks(osm: Map, way: Ints, metres: Floats) -> Floats:
    speeds = np.column_stack([osm.driving[side][way] for side in ("forward", "backward")])
    timetable = osm.driving["seconds"][way]
    with np.errstate(divide="ignore"):
        seconds = 3.6 * metres[:, None] / speeds
    share = metres / np.bincount(way, metres)[way]
    seconds = np.where(
        (timetable > 0)[:, None] & (speeds > 0), (timetable * share)[:, None], seconds
    )
    ticks = np.minimum(np.rint(TICKS_PER_SECOND * seconds), LAST_RESORT - 1)
    return np.where(speeds > 0, ticks, np.inf)


def _junctions(end_rows: Ints, node: Ints, is_blocked: Flags) -> tuple[Ints, Ints]:
    """Each edge's two junctions, and a row of the map for each junction."""
    key = node[end_rows.ravel()]
    # At a barrier, every edge gets a dead end of its own.
    key = np.where(is_blocked[key], len(is_blocked) + np.arange(len(key)), key)
    _, example, ends = np.unique(key, return_index=True, return_inverse=True)
    return ends.reshape(-1, 2), end_rows.ravel()[example]


def _networks(ends: Ints, tail: Ints, head: Ints) -> Ints:
    part = _components(tail, head, int(ends.max()) + 1, "strong")
    start, end = part[ends].T
    is_large = np.bincount(part)[start] >= _LEAST_NETWORK_JUNCTIONS
    return np.where((start == end) & is_large, start, -1)


def _components(tail: Ints, head: Ints, count: int, connection: str) -> Ints:
    links = coo_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(count, count))
    return connected_components(links.tocsr(), connection=connection)[1]
