"""Cells and columns that several tables share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.views.wording import (
    site_list,
)
from solver.analysis import (
    Trips,
    is_below,
)
from solver.model.arrays import Floats
from solver.places import Network, Places


def with_own_columns(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    """A table indexed by row, with those of the user's columns that say something about it.

    Their headers are listed in `attrs["own"]`.
    """
    own: dict[str, list[str]] = {}
    for header, cells in network.places.columns.items():
        if any(values := [cells[row] for row in table.index]):
            own[free_header(header, [*table.columns, *own])] = values
    table = pd.concat([table, pd.DataFrame(own, index=table.index, dtype=str)], axis=1)
    table.attrs["own"] = tuple(own)
    return table


def free_header(header: str, taken: Iterable[str]) -> str:
    """A user's header, with a suffix if the table has that one. A GIS ignores case."""
    used = {name.casefold() for name in taken}
    while header.casefold() in used:
        header += "_own"
    return header


def uncounted_columns(network: Network, cases: Sequence[tuple[float, Trips]]) -> dict[str, Any]:
    """The demand that an average trip misses, if any. A case is (usual demand, trips)."""
    unit = network.places.demand_unit
    columns = {
        f"Unserved in the failure ({unit})": [found.unserved for _, found in cases],
        f"Left out by θ ({unit})": [
            usual - found.demand if is_below(found.demand, usual) else 0.0 for usual, found in cases
        ],
    }
    return {header: values for header, values in columns.items() if any(values)}


def names_or_none(network: Network, sites: Iterable[int]) -> str:
    return site_list(network, sites) or "none"


def yes_or_no(flag: bool) -> str:
    return "yes" if flag else "no"


def finite_or_blank(values: Iterable[float | None]) -> Floats:
    numbers = np.array(list(values), dtype=np.float64)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def in_percent(shares: Iterable[float | None]) -> Floats:
    return 100 * finite_or_blank(shares)


def position_columns(places: Places) -> tuple[str, str]:
    """The names of the columns for east and north."""
    return ("x", "y") if places.planar else ("longitude", "latitude")


def for_paper(table: pd.DataFrame) -> pd.DataFrame:
    """Without the user's own columns, for which a page has no room."""
    return table.drop(columns=list(table.attrs.get("own", ())))
