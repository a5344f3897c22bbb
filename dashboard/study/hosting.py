"""What only the person who starts the page decides. It comes from the environment alone."""

import os

from dashboard.study.store import configured_store

ROUTER_VARIABLE = "ROBUST_PMEDIAN_ROUTER"
_ROAD_CACHE_VARIABLE = "ROBUST_PMEDIAN_ROAD_CACHE"


def router() -> str | None:
    """The address of the OSRM server that visitors may use."""
    return os.environ.get(ROUTER_VARIABLE, "").strip() or None


def apply_store_to_roads() -> None:
    """With no store, road graphs stay off the disk too, unless their folder is named."""
    if configured_store() is None:
        os.environ.setdefault(_ROAD_CACHE_VARIABLE, "none")
