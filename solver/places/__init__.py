"""Places, cost measures and the bundled towns."""

from solver.places.building import build_network, with_capacity
from solver.places.network import Network, Places
from solver.places.notes import Note
from solver.places.towns import (
    bundled_count,
    bundled_countries,
    bundled_network,
    country_key,
    share_note,
)

__all__ = [
    "Network",
    "Note",
    "Places",
    "build_network",
    "bundled_count",
    "bundled_countries",
    "bundled_network",
    "country_key",
    "share_note",
    "with_capacity",
]
