"""Estimated driving minutes between any points in Slovakia.

A trip follows the main roads where that pays, and straight lines elsewhere. A straight kilometre
counts extra, for the bends and low speed of local roads. The time between two points never
depends on which other points are asked for.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from solver.model.arrays import Floats, Ints
from solver.model.geometry import straight_km
from solver.places.bundled import main_roads

MINUTES_PER_KM = 0.68
OFF_ROAD_FACTOR = 1.7
# The road data lack links, so nodes this close are joined by a straight line.
GAP_KM = 6.0
# A trip may join the roads at the nearest node in each of this many compass directions.
DIRECTIONS = 12
# It joins them at one node per cell of about 2 km (degrees north and east), which saves time.
CELL_DEGREES = (0.02, 0.03)
EAST_PER_NORTH = 0.66
# A sparse graph takes a length of 0 for no link.
SHORTEST_KM = 1e-9
BLOCK = 512


def driving_minutes(origins: Floats, destinations: Floats) -> Floats:
    """Minutes from each origin (row) to each destination. Points are (latitude, longitude)."""
    nodes, between = _junctions()
    exits, exit_km = _ramps(destinations, nodes)
    onward = np.full((len(destinations), len(nodes)), np.inf)
    for direction in range(DIRECTIONS):
        np.minimum(onward, between[exits[:, direction]] + exit_km[:, direction, None], out=onward)
    onward = np.ascontiguousarray(onward.T)
    minutes = straight_km(origins, destinations)
    minutes *= OFF_ROAD_FACTOR
    for start in range(0, len(origins), BLOCK):
        block = minutes[start : start + BLOCK]
        entries, entry_km = _ramps(origins[start : start + BLOCK], nodes)
        for direction in range(DIRECTIONS):
            np.minimum(
                block, onward[entries[:, direction]] + entry_km[:, direction, None], out=block
            )
    minutes *= MINUTES_PER_KM
    return minutes


@cache
def _junctions() -> tuple[Floats, Floats]:
    """The nodes where a trip can join the roads, and the weighted km between them."""
    roads = main_roads()
    km = straight_km(roads.nodes, roads.nodes)
    graph = np.where(km < GAP_KM, OFF_ROAD_FACTOR * km + SHORTEST_KM, 0)
    start, end = roads.links.T
    graph[start, end] = graph[end, start] = roads.km + SHORTEST_KM
    _, kept = np.unique(np.round(roads.nodes / CELL_DEGREES), axis=0, return_index=True)
    return roads.nodes[kept], dijkstra(csr_array(graph), indices=kept)[:, kept]


def _ramps(points: Floats, nodes: Floats) -> tuple[Ints, Floats]:
    """For each point and direction, the nearest node and the weighted km to it."""
    km = straight_km(points, nodes)
    north, east = (nodes[None] - points[:, None]).transpose(2, 0, 1)
    sector = (
        np.floor(np.arctan2(north, EAST_PER_NORTH * east) * DIRECTIONS / (2 * np.pi)) % DIRECTIONS
    )
    nearest = np.column_stack(
        [np.where(sector == each, km, np.inf).argmin(axis=1) for each in range(DIRECTIONS)]
    )
    return nearest, OFF_ROAD_FACTOR * np.take_along_axis(km, nearest, axis=1)
