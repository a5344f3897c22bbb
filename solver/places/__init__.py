"""Places, cost measures and the bundled towns."""

from solver.places.atlas import base_map, home_land
from solver.places.building import (
    MEASURES,
    build_network,
    check_sites,
    edited,
    instance_of,
    with_capacity,
    with_events,
    with_sites,
)
from solver.places.bundled import CREDITS
from solver.places.candidates import by_column, by_demand, column_values
from solver.places.gazetteer import MATCH_COLUMN, all_countries
from solver.places.limits import MAX_PLACES
from solver.places.network import Network, Places
from solver.places.notes import Note
from solver.places.outliers import strays
from solver.places.projection import Projection, map_points
from solver.places.summary import Summary, summarise
from solver.places.territories import Territories, place_shapes, rings_of
from solver.places.towns import (
    HOME,
    bundled_count,
    bundled_countries,
    bundled_network,
    country_key,
    share_note,
)
from solver.places.units import KM_PER_MILE, in_miles

__all__ = [
    "CREDITS",
    "HOME",
    "KM_PER_MILE",
    "MATCH_COLUMN",
    "MAX_PLACES",
    "MEASURES",
    "Network",
    "Note",
    "Places",
    "Projection",
    "Summary",
    "Territories",
    "all_countries",
    "base_map",
    "build_network",
    "bundled_count",
    "bundled_countries",
    "bundled_network",
    "by_column",
    "by_demand",
    "check_sites",
    "column_values",
    "country_key",
    "edited",
    "home_land",
    "in_miles",
    "instance_of",
    "map_points",
    "place_shapes",
    "rings_of",
    "share_note",
    "strays",
    "summarise",
    "with_capacity",
    "with_events",
    "with_sites",
]
