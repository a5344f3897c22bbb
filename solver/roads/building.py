"""From the ways of an extract to a graph."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from solver.model.arrays import Flags, Floats, Ints
from solver.roads.extract import Extract
from solver.roads.geometry import in_space, over_ground
from solver.roads.graph import ENTRY_PENALTY, TICKS_PER_SECOND, RoadGraph
from solver.roads.hierarchy import contraction_order
from solver.roads.reading import Map, Restriction, no_roads, read_map
from solver.roads.rules import FERRY, LAST_RESORT
from solver.roads.watching import Watch

# Turns are not timed one by one. This stands for their mean, over all junctions of a trip.
JUNCTION_SECONDS = 0.5
# The penalties for entering a road of each reluctance: one track outweighs three access-only roads.
_PENALTIES = ENTRY_PENALTY * np.array([0, 1, 4])
_LEAST_NETWORK_JUNCTIONS = 100
_JOINING = "Joining the roads"


def build_graph(extract: Extract, folder: Path, watch: Watch) -> RoadGraph:
    """Read the extract, cut its ways into edges, and order the junctions for the hierarchy."""
    osm = read_map(extract, folder, watch)
    ways = osm.driving
    watch(_JOINING, 0.0)
    node, node_ids = pd.factorize(osm.node_ids)
    obstacles = np.zeros((len(node_ids), 2))
    on_a_way = pd.Index(node_ids).get_indexer(osm.obstacle_ids)
    obstacles[on_a_way[on_a_way >= 0]] = osm.obstacles[on_a_way >= 0]
    delay, gate = obstacles[:, 0], obstacles[:, 1].astype(np.int64)

    # Step `i` leads from row `i` of the map to row `i + 1`, which is the next node of the same way.
    known = ~np.isnan(osm.points[:, 0])
    steps = np.flatnonzero((osm.way[:-1] == osm.way[1:]) & known[:-1] & known[1:])
    by_land = steps[ways["rank"][osm.way[steps]] != FERRY]
    component = _components(node[by_land], node[by_land + 1], len(node_ids), "weak")
    steps = steps[(ways["forward"] + ways["backward"])[osm.way[steps]] > 0]
    if not steps.size:
        raise no_roads(extract)

    watch(_JOINING, 0.3)
    rows, first = _edges(steps, node, delay > 0)
    points, end_rows = osm.points[rows], rows[np.column_stack([first[:-1], first[1:] - 1])]
    way, along = osm.way[end_rows[:, 0]], _along(points, first)
    metres = along[first[1:] - 1] - along[first[:-1]]
    ticks = _ticks(osm, way, metres)
    ends, junction_rows = _junctions(end_rows, node, np.isinf(delay))
    delay, gate = delay[node[junction_rows]], gate[node[junction_rows]]
    reluctance = ways["reluctance"][way].astype(np.int64)

    watch(_JOINING, 0.6)
    lane, tail, head, junction = _restricted_arcs(
        ends, ticks, osm.way_ids[way], osm.node_ids[junction_rows], osm.restrictions
    )
    start = junction[tail]
    penalty = _entry_penalties(ends, reluctance, lane // 2, start) + _PENALTIES[gate[start]]
    last_resort = reluctance == LAST_RESORT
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
        component=component[node[end_rows[:, 0]]],
        in_network=_in_network(ends, start, junction[head]),
        limited_access=ways["limited_access"][way] > 0,
        bridge=ways["bridge"][way] > 0,
        last_resort=last_resort,
        remote=_remote(ends, metres, last_resort, gate == LAST_RESORT),
        lane=lane,
        tail=tail,
        head=head,
        weight=ticks.ravel()[lane].astype(np.int64)
        + _waits(ends, delay, reluctance)[start]
        + penalty,
        junction=junction,
        order=contraction_order(tail, head, osm.points[junction_rows][junction], folder, watch),
        names=np.frombuffer("\n".join(names.dictionary.to_pylist()).encode(), np.uint8),
    )


def _edges(steps: Ints, node: Ints, is_obstacle: Flags) -> tuple[Ints, Ints]:
    """The map's rows that make up the edges, one edge after another, and where each one starts."""
    degree = np.bincount(np.append(node[steps], node[steps + 1]), minlength=len(is_obstacle))
    starts = (np.diff(steps, prepend=-2) != 1) | ((degree != 2) | is_obstacle)[node[steps]]
    at = np.flatnonzero(starts)
    first = np.append(at, len(steps)) + np.arange(len(at) + 1)
    return np.insert(steps + 1, at, steps[at]), first


def _along(points: Floats, first: Ints) -> Floats:
    """Each point's position, in metres along all edges, with a gap of one metre between two."""
    metres = over_ground(np.linalg.norm(np.diff(in_space(points), axis=0), axis=1))
    metres[first[1:-1] - 1] = 1.0
    # Two nodes on one spot still get different positions.
    return np.append(0.0, np.cumsum(np.maximum(metres, 1e-3)))


def _ticks(osm: Map, way: Ints, metres: Floats) -> Floats:
    """Each edge's time in both directions. A ferry's duration is shared out by length."""
    speeds = np.column_stack([osm.driving[side][way] for side in ("forward", "backward")])
    timetable = osm.driving["seconds"][way]
    with np.errstate(divide="ignore"):
        seconds = 3.6 * metres[:, None] / speeds
    share = metres / np.bincount(way, metres)[way]
    seconds = np.where(
        (timetable > 0)[:, None] & (speeds > 0), (timetable * share)[:, None], seconds
    )
    ticks = np.minimum(np.rint(TICKS_PER_SECOND * seconds), ENTRY_PENALTY - 1)
    return np.where(speeds > 0, ticks, np.inf)


def _junctions(end_rows: Ints, node: Ints, is_blocked: Flags) -> tuple[Ints, Ints]:
    """Each edge's two junctions, and a row of the map for each junction."""
    key = node[end_rows.ravel()]
    # At a barrier, every edge gets a dead end of its own.
    key = np.where(is_blocked[key], len(is_blocked) + np.arange(len(key)), key)
    _, example, ends = np.unique(key, return_index=True, return_inverse=True)
    return ends.reshape(-1, 2), end_rows.ravel()[example]


def _waits(ends: Ints, delay: Floats, reluctance: Ints) -> Ints:
    """The ticks lost at each junction. Nobody slows down for a track or a private drive."""
    roads = np.bincount(ends[reluctance != LAST_RESORT].ravel(), minlength=len(delay))
    seconds = np.nan_to_num(delay, posinf=0.0) + JUNCTION_SECONDS * (roads > 2)
    return np.rint(TICKS_PER_SECOND * seconds).astype(np.int64)


def _entry_penalties(ends: Ints, reluctance: Ints, edge: Ints, start: Ints) -> Ints:
    """For each arc, the penalty of its edge, if a better road meets it at the junction `start`."""
    best = np.full(int(ends.max()) + 1, LAST_RESORT)
    np.minimum.at(best, ends.ravel(), np.repeat(reluctance, 2))
    return np.where(reluctance[edge] > best[start], _PENALTIES[reluctance[edge]], 0)


def _in_network(ends: Ints, tail: Ints, head: Ints) -> Flags:
    part = _components(tail, head, int(ends.max()) + 1, "strong")
    start, end = part[ends].T
    return (start == end) & (np.bincount(part)[start] >= _LEAST_NETWORK_JUNCTIONS)


def _remote(ends: Ints, metres: Floats, last_resort: Flags, is_private_gate: Flags) -> Flags:
    """The edges that ordinary roads do not join to the longest part of their own network."""
    junctions = len(is_private_gate)
    whole = _components(ends[:, 0], ends[:, 1], junctions, "weak")[ends[:, 0]]
    # Edges are linked to their junctions, so that a gate can part two edges that meet at it.
    edge, side = np.nonzero(~last_resort[:, None] & ~is_private_gate[ends])
    part = _components(junctions + edge, ends[edge, side], junctions + len(ends), "weak")
    part = part[junctions:]
    length = np.bincount(part, np.where(last_resort, 0, metres))[part]
    longest = np.zeros(junctions)
    np.maximum.at(longest, whole, length)
    return last_resort | (length < longest[whole])


def _components(tail: Ints, head: Ints, count: int, connection: str) -> Ints:
    links = coo_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(count, count))
    return connected_components(links.tocsr(), connection=connection)[1]


def _restricted_arcs(
    ends: Ints, ticks: Floats, way_ids: Ints, node_ids: Ints, restrictions: list[Restriction]
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each arc's lane, tail and head, in the order of the lanes, and each node's junction.

    A lane with a turn restriction ends at its own copy of the junction, which only the allowed
    lanes leave. That keeps the graph a third of the size of one with a node for every lane.
    """
    tail, head = ends.ravel(), ends[:, ::-1].flatten()
    lanes = np.flatnonzero(np.isfinite(ticks.ravel()))
    via = np.isin(node_ids, [restriction.via_node for restriction in restrictions])

    def by_node(junction: Ints) -> dict[int, dict[int, int]]:
        found: dict[int, dict[int, int]] = defaultdict(dict)
        for lane in lanes[via[junction[lanes]]].tolist():
            found[int(node_ids[junction[lane]])][lane] = int(way_ids[lane // 2])
        return found

    exits = _allowed_exits(restrictions, by_node(head), by_node(tail))
    approaches = sorted(exits, key=lambda lane: head[lane])
    junction = np.append(np.arange(len(node_ids)), head[approaches])
    copies = [
        (lane, copy)
        for copy, approach in enumerate(approaches, len(node_ids))
        for lane in exits[approach]
        if tail[lane] == junction[copy]  # A barrier gives each edge a junction of its own.
    ]
    head[approaches] = np.arange(len(node_ids), len(junction))
    arcs = np.vstack(
        [np.column_stack([lanes, tail[lanes]]), np.array(copies, np.int64).reshape(-1, 2)]
    )
    lane, start = arcs[np.argsort(arcs[:, 0], kind="stable")].T.copy()
    return lane, start, head[lane], junction


def _allowed_exits(
    restrictions: list[Restriction],
    arriving: dict[int, dict[int, int]],
    leaving: dict[int, dict[int, int]],
) -> dict[int, set[int]]:
    """The lanes that may follow each restricted one. The arguments map node, then lane, to way."""
    exits: dict[int, set[int]] = {}
    for rule, from_ways, node, to_ways in restrictions:
        for lane, way in arriving[node].items():
            named = {other for other, onto in leaving[node].items() if onto in to_ways}
            if way in to_ways and rule.endswith("u_turn"):
                named &= {lane ^ 1}
            if way in from_ways and named:
                allowed = exits.get(lane, set(leaving[node]))
                exits[lane] = allowed & named if rule.startswith("only_") else allowed - named
    return exits
