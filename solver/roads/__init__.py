"""Car minutes on real roads: from an OpenStreetMap extract, or from an OSRM server."""

from solver.roads.cache import find_roads, open_roads
from solver.roads.drawing import main_roads, road_at
from solver.roads.driving import detour_minutes, road_minutes, routes
from solver.roads.extract import CREDIT, EXTRACT_SOURCES, MAX_EXTRACT_BYTES
from solver.roads.graph import RoadGraph
from solver.roads.osrm import check_router, router_minutes
from solver.roads.results import Driven

__all__ = [
    "CREDIT",
    "EXTRACT_SOURCES",
    "MAX_EXTRACT_BYTES",
    "Driven",
    "RoadGraph",
    "check_router",
    "detour_minutes",
    "find_roads",
    "main_roads",
    "open_roads",
    "road_at",
    "road_minutes",
    "router_minutes",
    "routes",
]
