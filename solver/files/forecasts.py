"""Further columns of the places, read as other demands, such as a forecast."""

from contextlib import suppress

import numpy as np

from solver.errors import InputError
from solver.files.bad_rows import CellError
from solver.files.numbers import NO_VALUE, Amounts
from solver.files.source import Source, quoted
from solver.files.table import Table
from solver.model.arrays import Floats
from solver.places import Places


def demand_in(places: Places, header: str) -> Floats:
    """One of `places.columns` as a demand for every row. A blank is 0, and so is a site's row.

    Where "1,234" can be read in two ways, the reading is the one nearer to the present demand.

    Raises:
        InputError: A cell is no number of 0 or more, or none is above 0.
    """
    readings = [_read(places, header, mark) for mark in ".,"]
    if not readings[0].any():
        raise InputError(f"The column {quoted(header)} holds no demand. Choose another column.")
    present = places.demand.sum() or 1.0
    demand = min(readings, key=lambda values: abs(np.log(values.sum() / present)))
    return np.pad(demand, (0, len(places.ids) - places.count))


def demand_columns(places: Places) -> tuple[str, ...]:
    """The headers that `demand_in` can read."""
    usable = []
    for header in places.columns:
        with suppress(InputError):
            demand_in(places, header)
            usable.append(header)
    return tuple(usable)


def _read(places: Places, header: str, decimal: str) -> Floats:
    amounts = Amounts(Table(Source(header, b"", decimal=decimal), iter(())), "demand", NO_VALUE)
    cells = list(places.columns[header][: places.count])
    faults: dict[int, CellError] = {}
    values = amounts.add(cells, lambda row: f"Column {quoted(header)}, {places.names[row]}", faults)
    if faults:
        raise faults[min(faults)]
    amounts.settle()
    return np.nan_to_num(values)
