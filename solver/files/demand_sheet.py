"""Demand that stands on another sheet of the workbook than its places."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.files import bad_rows
from solver.files.bad_rows import CellError
from solver.files.evidence import could_hold, speaking_for
from solver.files.formats import tables_of
from solver.files.headers import Header, columns_for, counts_people, is_total
from solver.files.numbers import NO_VALUE, Amounts, looks_numeric
from solver.files.place_cells import PlaceCells
from solver.files.place_index import loosely
from solver.files.source import AmbiguityError, Layout, Unusable, quoted
from solver.files.table import Row, Table, tidy
from solver.model.arrays import Floats, frozen


class _Column(NamedTuple):
    """Amounts on another sheet. `places` gives the place of each row, or -1, by column `key`."""

    header: Header
    rows: list[Row]
    column: int
    key: int
    places: list[int]

    @property
    def name(self) -> str:
        """As a spreadsheet's formula would refer to it."""
        return f"{self.header.table.sheet}!{self.header.names[self.column]}"

    @property
    def is_called_demand(self) -> bool:
        called = columns_for("demand", [self.header.texts[self.column]])
        return bool(called and speaking_for(self.header, self.rows, "demand", [self.column]))


def demand_elsewhere(
    cells: PlaceCells, labels: Sequence[Sequence[str]], wanted: str | None, rivals: list[int]
) -> tuple[Floats, bool] | None:
    """The demand from another sheet whose rows name the places, and whether it counts people.

    Args:
        cells: The places, which have no demand of their own.
        labels: The columns by which another sheet may name them.
        wanted: The header that the user has named, if any.
        rivals: The places' own columns that could be the demand.

    Raises:
        AmbiguityError: It is unclear which column is meant, or rows cannot be used.
    """
    own = cells.header.table
    source = replace(own.source, sheet=None, header_row=None, layout=Layout())
    sheets = [table for table in tables_of(source) if table.head and table.sheet != own.sheet]
    found = [column for table in sheets for column in _amounts(table, labels)]
    own.source.layout.other_columns = tuple(column.name for column in found)
    if wanted:
        found = [one for one in found if wanted in (one.name, one.header.names[one.column])]
        return _joined(cells, found[0]) if len(found) == 1 else None
    called = [column for column in found if column.is_called_demand]
    if len(called) == 1 and not _repeats(called[0]) and not rivals:
        return _joined(cells, called[0])
    # Beside a cost file, another sheet's amounts are most likely the costs.
    if options := called or ([] if cells.answers.has_cost_file else found):
        choices = {one.name: one.name + ", added up by place" * _repeats(one) for one in options}
        choices |= {cells.header.names[at]: cells.header.names[at] for at in rivals}
        question = f"{own.name}: which column holds the demand? It may be on another sheet."
        raise AmbiguityError(question, "demand", {**choices, "": "none of them"})
    for table in sheets:
        if columns_for("demand", table.head[0].cells):
            own.note(
                f"the sheet {quoted(str(table.sheet))} seems to hold a demand, but names none of "
                "the places, so it was not used.",
                warning=True,
            )
    return None


def _amounts(table: Table, labels: Sequence[Sequence[str]]) -> list[_Column]:
    """The sheet's columns of amounts, if one of its columns names the places."""
    indexes = [{loosely(label): at for at, label in enumerate(one)} for one in labels]
    names_a_place = (
        at
        for at, row in enumerate(table.head)
        if at and any(loosely(cell) in index for cell in row.cells for index in indexes)
    )
    start = next(names_a_place, 0)
    # Rows about other places may come first, but the header has fewer numbers than they have.
    numbers = [sum(map(looks_numeric, row.cells)) for row in table.head[: start + 1]]
    start = next((at + 1 for at in reversed(range(start)) if numbers[at] < numbers[-1]), start)
    if not start or columns_for("latitude", table.head[start - 1].cells):
        return []
    header, rows = Header(table, table.head[start - 1].cells, 0), list(table.rows_from(start))
    rows = [row for row in rows if not is_total(row.cell(0), alone=True)]
    readings = [
        (key, [index.get(loosely(row.cell(key)), -1) for row in rows])
        for key in header.unused()
        if not columns_for("demand", [header.texts[key]])
        for index in indexes
    ]

    def merit(reading: tuple[int, list[int]]) -> tuple[bool, float]:
        """Order numbers can pass for ids, so a header that speaks of places counts first."""
        key, places = reading
        share = sum(place >= 0 for place in places) / max(len(places), 1)
        words = header.texts[key].replace("_", " ").split()
        return share > 0.5 and any(columns_for("name", [word]) for word in words), share

    if not readings or merit(best := max(readings, key=merit))[1] <= 0.5:
        return []
    key, places = best
    if sum(loosely(text) in index for text in header.texts for index in indexes) > 1:
        return []  # A matrix of costs.
    return [
        _Column(header, rows, column, key, places)
        for column in header.unused()
        if column != key
        and could_hold("demand", header.texts[column], [row.cell(column) for row in rows[:100]])
    ]


def _repeats(found: _Column) -> bool:
    named = [place for place in found.places if place >= 0]
    return len(set(named)) < len(named)


def _joined(cells: PlaceCells, found: _Column) -> tuple[Floats, bool]:
    header, rows, column, key, places = found
    table, own, people = header.table, cells.header.table, counts_people(header.texts[column])

    def where(at: int) -> str:
        return table.where(rows[at].number, header.names[column])

    amounts, faults = Amounts(table, "demand", NO_VALUE), dict[int, CellError]()
    values = amounts.add([row.cell(column) for row in rows], where, faults)
    amounts.settle(whole=people)
    for at in np.flatnonzero(np.array(places) < 0).tolist():
        problem = f"there is no place {quoted(tidy(rows[at].cell(key)))}"
        faults[at] = CellError(table.where(rows[at].number), problem, "Correct it, or add it")
    if faults:
        unusable = [
            Unusable(f"row {rows[at].number} of {table.sheet}", "", faults[at].problem)
            for at in sorted(faults)
        ]
        if not cells.answers.skip_bad_rows:
            raise bad_rows.question(str(faults[min(faults)]), unusable)
        own.notes.append(bad_rows.left_out("rows that cannot be used", unusable, own.source.name))
    used = np.setdiff1d(np.arange(len(rows)), list(faults)).astype(int)
    demand = np.bincount(np.array(places)[used], np.nan_to_num(values[used]), len(cells.rows))
    if not demand.any():
        raise InputError(f"{where(0)}: every demand is 0. Give at least one place some demand.")
    own.notes += table.notes
    without = int((demand == 0).sum())
    own.note(
        f"the demand is from {quoted(found.name)}, by {quoted(header.names[key])}."
        + " Rows for the same place were added up." * _repeats(found)
        + f" Places that have none there count as 0: {without:,}." * bool(without)
    )
    return frozen(demand, np.float64), people
