"""The bundled Slovak towns."""

import csv
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Floats, frozen
from solver.model.settings import whole_number
from solver.places.building import build_network
from solver.places.data_files import data_file
from solver.places.network import Network, Places


def bundled_count() -> int:
    """How many towns are bundled."""
    return len(_rows())


def bundled_network(count: int | None = None, costs: str = "driving") -> Network:
    """The `count` largest Slovak towns (default: all), largest first. Ids are GeoNames ids."""
    count = bundled_count() if count is None else whole_number("The number of towns", count, 1)
    if count > bundled_count():
        raise InputError(
            f"{count:,} towns were asked for, but {bundled_count()} are bundled. "
            "Ask for fewer, or for slovakia-all."
        )
    return _network(count, costs)


@lru_cache(maxsize=16)
def _network(count: int, costs: str) -> Network:
    rows = _rows()[:count]

    def numbers(column: str) -> Floats:
        return frozen([float(row[column]) for row in rows], np.float64)

    places = Places(
        ids=tuple(row["id"] for row in rows),
        names=tuple(row["name"] for row in rows),
        latitude=numbers("latitude"),
        longitude=numbers("longitude"),
        demand=numbers("population"),
        candidate=frozen(np.ones(count), np.bool_),
        capacity=frozen(np.full(count, np.inf), np.float64),
        demand_unit="people",
        columns={"Region": tuple(row["region"] for row in rows)},
    )
    if count == bundled_count():
        name, title = "slovakia-all", f"{count} Slovak towns and villages"
    else:
        name, title = f"slovakia-{count}", f"Slovakia's {count} largest towns"
    return replace(build_network(places, costs, title), bundled=name)


@cache
def _rows() -> list[dict[str, str]]:
    with data_file("towns.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
