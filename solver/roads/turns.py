"""Arcs that obey turn restrictions.

A lane with a restriction ends at its own copy of the junction, which only the allowed lanes leave.
The graph so stays a third of the size of one with a node for every lane.
"""

from collections import defaultdict

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.roads.reading import Restriction


def restricted_arcs(
    ends: Ints, ticks: Floats, way_ids: Ints, node_ids: Ints, restrictions: list[Restriction]
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each arc's lane, tail and head, in the order of the lanes, and each node's junction."""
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
        if tail[lane] == junction[copy]  # not so beyond a barrier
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
