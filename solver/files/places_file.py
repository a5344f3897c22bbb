"""Read the places: one row each, under a header."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from solver.errors import InputError
from solver.files.coordinates import coordinate, counted_backwards, holds_both, is_angle, sign_of_s
from solver.files.formats import open_table
from solver.files.headers import PLACE_ROLES, Columns, Header, columns_for, counts_people, words_of
from solver.files.numbers import Amounts, looks_numeric
from solver.files.source import Source, listed, quoted
from solver.files.table import Exact, Row, Table, tidy
from solver.model.arrays import Flags, Floats, frozen
from solver.places.countries import in_slovakia
from solver.places.limits import MAX_PLACES, check_size
from solver.places.network import Places

MAX_PLACES_FILE_CELLS = 10_000_000
_YES = {"yes", "y", "true", "t", "1", "x", "ano", "a", "pravda", "igen", "i", "igaz"}
_NO = {"no", "n", "false", "f", "0", "nie", "ne", "nepravda", "nem", "hamis"}
_TOTALS = {"total", "totals", "grand total", "spolu", "celkom", "sucet", "osszesen"}
_AXES = ("latitude", "longitude")


@dataclass(frozen=True, eq=False)
class PlacesFile:
    """Places, and how they were read. `columns` gives the header that each role was read from."""

    name: str
    places: Places
    columns: dict[str, str]
    headers: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def read_places(source: Source, columns: Columns) -> PlacesFile:
    header, position = _open(source, columns)
    table, rows = header.table, _rows(header, position)
    header.assign(PLACE_ROLES, columns)
    _ask_about_gaps(header, rows, columns)
    cells = _Cells(header, _without_total(header, rows))
    latitude, longitude = cells.coordinates()
    check_encoding(table, latitude, longitude)
    ids, names = cells.ids_and_names()
    places = Places(
        ids=ids,
        names=names,
        latitude=latitude,
        longitude=longitude,
        demand=cells.demand(),
        candidate=cells.candidates(),
        capacity=cells.capacities(),
        demand_unit="people" if cells.counts_people else "units",
    )
    if in_slovakia(longitude, latitude).all():
        cells.note(
            "latitude and longitude may be swapped. "
            "The places lie near Arabia, and the other way round they would all be in Slovakia."
        )
    if 0 < (at_zero := np.flatnonzero((latitude == 0) & (longitude == 0))).size < len(ids):
        cells.note(
            "places at latitude 0 and longitude 0, which often means that an address was not "
            f"found: {listed(names[place] for place in at_zero)}."
        )
    if unused := [header.names[column] for column in _filled(header.unused(), rows)]:
        cells.note(f"columns that were not used: {listed(unused, 10)}.")
    return PlacesFile(source.name, places, header.chosen, tuple(header.names), tuple(table.notes))


def place_columns(source: Source, columns: Columns) -> tuple[tuple[str, ...], dict[str, str]]:
    """The headers, and the roles that are clear, of a file whose places could not be read."""
    try:
        header, _ = _open(source, columns)
    except InputError:
        return (), {}
    for role in sorted(PLACE_ROLES, key=lambda role: role not in columns):
        with suppress(InputError):
            header.assign([role], columns)
    return tuple(header.names), header.chosen


def check_encoding(table: Table, latitude: Floats, longitude: Floats) -> None:
    """Windows-1250 is taken over another code page that fits only for Central European places."""
    north, east = np.median(latitude), np.median(longitude)
    baltic = north > 54.3 and east > 21
    central = 42 <= north <= 55 and 13 <= east <= 30 and not baltic
    if table.encoding_doubt and not central:
        raise table.encoding_doubt


def named_header(table: Table, columns: Columns) -> int | None:
    """The position of the fullest row that names both coordinates. A title may name them too."""
    filled = {}
    for position, row in enumerate(table.head):
        texts = [tidy(cell) for cell in row.cells]
        latitudes, longitudes = (
            [texts.index(name)]
            if (name := columns.get(axis)) in texts
            else columns_for(axis, texts)
            for axis in _AXES
        )
        if latitudes and longitudes and len({*latitudes, *longitudes}) > 1:
            filled[position] = sum(map(bool, texts))
    return max(filled, key=filled.__getitem__, default=None)


def _open(source: Source, columns: Columns) -> tuple[Header, int]:
    """The header, and its position among the filled rows: -1 if the file has none."""
    table = open_table(source, lambda sheet: named_header(sheet, columns) is not None, "sheet")
    position = 0 if table.known_columns else named_header(table, columns)
    if position is None:
        position = _header_above_numbers(table)
    if position < 0:
        return Header(table, [], max(row.width for row in table.head)), position
    _note_skipped_data(table, table.head[:position])
    return Header(table, _header_cells(table, position), 0), position


def _header_cells(table: Table, position: int) -> list[str]:
    """With merged cells a header has two rows: "GPS" over "lat" and "lon", and the rest above."""
    row, above = table.head[position], table.head[max(position - 1, 0)]
    axes = [column for axis in _AXES for column in columns_for(axis, row.cells)]
    spans_axes = any(above.cell(column).strip() for column in axes)
    filled = [cell for cell in above.cells if cell.strip()]
    if above.number != row.number - 1 or not spans_axes or len(filled) < 2:
        return row.cells
    if any(map(looks_numeric, filled)):
        return row.cells
    return [own.strip() or over for own, over in zip_longest(row.cells, above.cells, fillvalue="")]


def _rows(header: Header, position: int) -> list[Row]:
    table = header.table
    rows: list[Row] = []
    cells = 0
    for row in table.rows_from(position + 1):
        header.check_width(row)
        rows.append(row)
        cells += len(row.cells)
        if len(rows) > MAX_PLACES:
            check_size(len(rows), 0, table.name)
        if cells > MAX_PLACES_FILE_CELLS:
            raise InputError(
                f"{table.name} has more than {MAX_PLACES_FILE_CELLS:,} cells, which is the limit "
                "for a places file. Remove the columns that are not needed."
            )
    if not rows:
        raise InputError(f"{table.name} has a header but no places. Add one row for each place.")
    return rows


def _header_above_numbers(table: Table) -> int:
    """The row above the first that has two numbers. It is -1 if the file starts with that one."""
    for position, row in enumerate(table.head):
        if sum(map(looks_numeric, row.cells)) >= 2:
            if position and table.head[position - 1].width < row.width - 1:
                del table.head[:position]  # A title, and no header.
                return -1
            return position - 1
    return 0


def _note_skipped_data(table: Table, above: list[Row]) -> None:
    """A title is passed over in silence, but not a row that may be a place."""
    for row in above:
        if sum(map(looks_numeric, row.cells)) >= 2:
            table.notes.append(f"{table.where(row.number)} is above the header, and was not read.")


def _filled(options: list[int], rows: list[Row]) -> list[int]:
    return [column for column in options if any(row.cell(column).strip() for row in rows)]


def _ask_about_gaps(header: Header, rows: list[Row], columns: Columns) -> None:
    """Ask when a role has no column, while a column that could play it has no role."""
    unused = _filled(header.unused(), rows)
    numeric = [
        column
        for column in unused
        if 2 * sum(looks_numeric(row.cell(column)) for row in rows[:100]) > len(rows[:100])
    ]
    cause = "No header says so."
    if missing := [axis for axis in _AXES if axis not in header.roles]:
        angles = [column for column in unused if is_angle(rows[0].cell(column))]
        if sum(not rows[0].cell(column).strip().isdigit() for column in angles) < len(missing):
            _check_separate_columns(header, rows[0])
        options = sorted({*numeric, *angles})
        options = options if len(options) >= len(missing) else unused
        raise header.question(missing[0], options if len(options) >= len(missing) else [], cause)
    named = "id" in header.roles or "name" in header.roles or "name" in columns
    if not named and (texts := [column for column in unused if column not in numeric]):
        raise header.question("name", texts, cause)
    # Numbers to the left of all the headers are a row count.
    amounts = [at for at in numeric if any(header.texts[: at + 1]) or not any(header.texts)]
    if "demand" not in header.roles and "demand" not in columns and amounts:
        raise header.question("demand", amounts, f"{cause} With none, all places count the same.")


def _check_separate_columns(header: Header, first: Row) -> None:
    table = header.table
    if first.width == 1:
        raise InputError(
            f"{table.where(first.number)} has only one cell, {quoted(tidy(first.cell(0)))}. Give "
            "the name, latitude and longitude a column each, with commas, semicolons or tabs "
            "between. In Excel, use Data, Text to Columns."
        )
    for name, cell in zip(header.names, first.cells, strict=False):
        if holds_both(cell):
            raise InputError(
                f"{table.where(first.number, name)}: {quoted(tidy(cell))} seems to hold both "
                "coordinates. Split it into two columns, with the headers latitude and longitude."
            )


def _without_total(header: Header, rows: list[Row]) -> list[Row]:
    kept = []
    for row in rows:
        label = words_of(next(cell for cell in row.cells if cell.strip()))
        if label in _TOTALS and len(rows) > 1 and _is_summary(header, row, rows):
            header.table.notes.append(f"{header.table.where(row.number)} is a total: left out.")
        else:
            kept.append(row)
    return kept or rows


def _is_summary(header: Header, row: Row, rows: list[Row]) -> bool:
    """A total has no coordinates, or as the last row may have their sums."""
    return row is rows[-1] or not any(row.cell(header.roles[axis]).strip() for axis in _AXES)


class _Cells:
    """The rows of places, read one role at a time."""

    def __init__(self, header: Header, rows: list[Row]) -> None:
        self.header, self.rows = header, rows
        for role, column in list(header.roles.items()):
            if role not in _AXES and not _filled([column], rows):
                self.note(f"the column {quoted(header.names[column])} is empty.")
                del header.roles[role]
        self.decimal_marks = {
            mark
            for axis in _AXES
            for cell in self.of(axis)
            for mark in ".,"
            if mark in cell and not isinstance(cell, Exact)
        }

    @property
    def counts_people(self) -> bool:
        column = self.header.roles.get("demand")
        return column is not None and counts_people(self.header.texts[column])

    def of(self, role: str) -> list[str]:
        column = self.header.roles.get(role)
        return ["" if column is None else row.cell(column) for row in self.rows]

    def where(self, role: str, index: int) -> str:
        name = self.header.names[self.header.roles[role]]
        return self.header.table.where(self.rows[index].number, name)

    def note(self, text: str) -> None:
        self.header.table.notes.append(f"{self.header.table.name}: {text}")

    def coordinates(self) -> tuple[Floats, Floats]:
        slovak = "sirka" in words_of(self.header.texts[self.header.roles["latitude"]])
        s_sign = sign_of_s(self.of("latitude") + self.of("longitude"), slovak)

        def degrees(axis: str) -> Floats:
            cells = enumerate(self.of(axis))
            values = [coordinate(cell, axis, self.where(axis, at), s_sign) for at, cell in cells]
            name = self.header.names[self.header.roles[axis]]
            if counted_backwards(name, self.of(axis), axis):
                self.note(
                    f"the values under {quoted(name)} are south or west, so they were negated."
                )
                values = [0 - value for value in values]
            return frozen(values, np.float64)

        return degrees("latitude"), degrees("longitude")

    def ids_and_names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        names = [tidy(cell) for cell in self.of("name")]
        if "id" in self.header.roles:
            ids = self._required("id")
            self._check_unique(ids)
        elif "name" in self.header.roles:
            ids = self._numbered(self._required("name"))
        else:
            self.note("there is no name or id, so the places are numbered from 1.")
            ids = [str(number) for number in range(1, len(self.rows) + 1)]
        return tuple(ids), tuple(name or own for name, own in zip(names, ids, strict=True))

    def demand(self) -> Floats:
        if "demand" not in self.header.roles:
            self.note("there is no demand, so every place has a demand of 1.")
            return frozen(np.ones(len(self.rows)), np.float64)
        demand = self._amounts("demand", None)
        if not demand.any():
            raise InputError(
                f"{self.where('demand', 0)}: the demand is 0 here and in every other row. "
                "Give at least one place some demand."
            )
        return demand

    def capacities(self) -> Floats:
        if "capacity" not in self.header.roles:
            return frozen(np.full(len(self.rows), np.inf), np.float64)
        return self._amounts("capacity", math.inf)

    def candidates(self) -> Flags:
        if "candidate" not in self.header.roles:
            return frozen(np.ones(len(self.rows)), np.bool_)
        answers = [_yes_or_no(cell) for cell in self.of("candidate")]
        # Marking only the candidates is a common way to fill such a column in.
        blank_is_no = False not in answers
        for index, cell in enumerate(self.of("candidate")):
            if answers[index] is None and (cell.strip() or not blank_is_no):
                found = quoted(tidy(cell)) if cell.strip() else "a blank"
                raise InputError(
                    f"{self.where('candidate', index)}: {found} is neither yes nor no. "
                    "Write yes if a site can open there, and no if not."
                )
        if None in answers:
            self.note("places with a blank candidate cell are not candidate sites.")
        return frozen([bool(answer) for answer in answers], np.bool_)

    def _amounts(self, role: str, blank: float | None) -> Floats:
        self.header.check_unsplit(self.rows, role)
        amounts = Amounts(self.header.table, role, blank)
        amounts.add(self.of(role), lambda index: self.where(role, index))
        return frozen(amounts.finish(self.decimal_marks, whole=self.counts_people), np.float64)

    def _required(self, role: str) -> list[str]:
        texts = [tidy(cell) for cell in self.of(role)]
        if "" in texts:
            where = self.where(role, texts.index(""))
            raise InputError(f"{where}: the {role} is blank. Give every place one.")
        return texts

    def _check_unique(self, ids: list[str]) -> None:
        first: dict[str, int] = {}
        for index, own in enumerate(ids):
            if first.setdefault(own, index) != index:
                raise InputError(
                    f"{self.where('id', index)}: the id {quoted(own)} is repeated from "
                    f"{self.header.table.row_word} {self.rows[first[own]].number}. "
                    "Give every place its own id."
                )

    def _numbered(self, names: list[str]) -> list[str]:
        """Ids from names. Namesakes become 'Lehota (1)' and 'Lehota (2)'."""
        counts, reached = Counter(names), Counter[str]()
        ids = []
        for name in names:
            own = name
            while counts[name] > 1 and own in counts:
                reached[name] += 1
                own = f"{name} ({reached[name]})"
            ids.append(own)
        if reached:
            self.note(
                f"places that share a name stay distinct, with numbered ids: {listed(reached)}."
            )
        return ids


def _yes_or_no(cell: str) -> bool | None:
    word = words_of(cell).removesuffix(" 0") if not cell.strip().startswith("-") else ""
    return True if word in _YES else False if word in _NO else None
