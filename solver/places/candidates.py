"""Choose the candidate sites by one of the user's columns, or by a least demand."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags
from solver.model.settings import number
from solver.places.network import Places


def column_values(places: Places, header: str) -> dict[str, int]:
    """Each value that the candidates have in a column, with their number, commonest first."""
    cells = _column(places, header)
    return dict(Counter(cells[row] for row in np.flatnonzero(places.candidate)).most_common())


def by_column(places: Places, header: str, values: Iterable[str]) -> Flags:
    """The candidates that have one of these values in the column."""
    wanted = {values} if isinstance(values, str) else set(values)
    return places.candidate & np.array([cell in wanted for cell in _column(places, header)])


def by_demand(places: Places, least: float) -> Flags:
    """The candidates that have at least this demand themselves."""
    if places.separate_sites:
        raise InputError("Sites from a sites file have no demand. Choose them by a column.")
    return places.candidate & (places.demand >= number("The least demand", least, 0))


def _column(places: Places, header: str) -> tuple[str, ...]:
    if header not in places.columns:
        known = ", ".join(map(repr, places.columns)) or "none"
        raise InputError(f"There is no column {header!r}. The columns to choose from: {known}.")
    return places.columns[header]
