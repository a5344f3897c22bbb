"""What only the person who starts the page decides. It comes from the environment alone."""

import math
import os
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from dashboard.study.store import Store
from solver import InputError

FOLDER_VARIABLE = "ROBUST_PMEDIAN_STORE"
LIMIT_VARIABLE = "ROBUST_PMEDIAN_STORE_MB"
USUAL_LIMIT_MB = 2000
ROUTER_VARIABLE = "ROBUST_PMEDIAN_ROUTER"
_ROAD_CACHE_VARIABLE = "ROBUST_PMEDIAN_ROAD_CACHE"


def router() -> str | None:
    """The address of the OSRM server that visitors may use."""
    return os.environ.get(ROUTER_VARIABLE, "").strip() or None


def apply_store_to_roads() -> None:
    """With no store, road graphs stay off the disk too, unless their folder is named."""
    if configured_store() is None:
        os.environ.setdefault(_ROAD_CACHE_VARIABLE, "none")


def configured_store() -> Store | None:
    """None if nothing is to be kept on disk. The disk is not touched before the first save."""
    folder = os.environ.get(FOLDER_VARIABLE, "").strip()
    if folder.lower() == "none":
        return None
    usual = user_data_path("robust-pmedian", appauthor=False)
    return _store(Path(folder).expanduser().absolute() if folder else usual, _limit())


def _limit() -> int:
    text = os.environ.get(LIMIT_VARIABLE) or str(USUAL_LIMIT_MB)
    try:
        megabytes = float(text)
    except ValueError:
        megabytes = math.nan
    if not 0 < megabytes < 1e9:
        raise InputError(f"{LIMIT_VARIABLE} is {text!r}. Give a number of megabytes above 0.")
    return int(megabytes * 1e6)


@cache
def _store(folder: Path, limit: int) -> Store:
    return Store(folder, limit)
