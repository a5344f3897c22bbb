"""Read the places, or the sites: one row each, under a header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import zip_longest

import numpy as np

from solver.errors import InputError
from solver.files.coordinates import is_angle
from solver.files.evidence import Standing, could_be_amounts, mostly_numbers, speaking_for, standing
from solver.files.formats import open_table
from solver.files.headers import PLACE_ROLES, Columns, Header, columns_for, is_total, words_of
from solver.files.numbers import looks_numeric
from solver.files.place_cells import PlaceCells, filled
from solver.files.positions import Positions, holds_position, read_positions
from solver.files.source import Source, listed, quoted
from solver.files.table import Row, Table, tidy
from solver.model.arrays import frozen
from solver.places.countries import in_slovakia
from solver.places.network import Places
from solver.places.notes import Note

MAX_PLACES_FILE_CELLS = 10_000_000
_AXES = ("latitude", "longitude")


@dataclass(frozen=True, eq=False)
class PlacesFile:
    """Places, and how they were read.

    `columns` gives the header that each role was read from. `keys` are the other columns whose
    values all differ, so that a cost file may use them in place of the ids, unless `id_chosen`.
    """

    name: str
    places: Places
    columns: dict[str, str]
    notes: tuple[Note, ...] = ()
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    id_chosen: bool = False
    numbered: bool = False  # The file has no ids, so they are mere row numbers.


def read_places(
    source: Source,
    columns: Columns,
    roles: tuple[str, ...] = PLACE_ROLES,
    *,
    has_cost_file: bool = False,
) -> PlacesFile:
    """Without "demand" among the `roles`, this is a sites file."""
    header, position = _open(source, columns, roles)
    table, rows = header.table, _rows(header, position)
    header.assign(
        _but_geometry(roles, table, columns), columns, partial(speaking_for, header, rows)
    )
    _ask_about_gaps(header, rows, columns, "demand" in roles)
    cells = PlaceCells(header, _without_total(header, rows), columns, has_cost_file)
    at = read_positions(cells)
    check_encoding(table, at)
    ids, names = cells.ids_and_names()
    demand = cells.demand() if "demand" in roles else frozen(np.zeros(len(ids)), np.float64)
    candidate, existing = cells.candidates(), cells.existing()
    if added := int((existing & ~candidate).sum()):
        cells.note(f"today's sites that are marked as no candidates, but can stay open: {added:,}.")
    opening_cost = cells.opening_costs(candidate & ~existing)
    others = cells.others()
    shown = {at: texts for at, texts in others.items() if not header.counts_rows(at)}
    places = Places(
        ids=ids,
        names=names,
        latitude=at.latitude,
        longitude=at.longitude,
        demand=demand,
        candidate=frozen(candidate | existing, np.bool_),
        capacity=cells.capacities(),
        demand_unit="people" if cells.counts_people else "units",
        existing=existing,
        opening_cost=opening_cost,
        columns={header.names[at]: texts for at, texts in shown.items()},
        shapes=at.shapes,
        planar=at.planar,
    )
    _check_capacity_column(header, places, columns)
    if not at.planar:
        _note_odd_positions(cells, places)
    if shown:
        unused = listed(places.columns, 10)
        cells.note(f"columns that are kept as text, and otherwise not used: {unused}.")
    keys = {
        header.names[at]: texts
        for at, texts in others.items()
        if len(set(texts) - {""}) == len(ids)
    }
    notes, numbered = tuple(table.notes), not {"id", "name"} & set(header.roles)
    return PlacesFile(source.name, places, header.chosen, notes, keys, "id" in columns, numbered)


def _but_geometry(roles: tuple[str, ...], table: Table, columns: Columns) -> list[str]:
    """Unless the format or the user names it, a geometry column is looked for last."""
    if "geometry" in table.known_columns or columns.get("geometry"):
        by_hand = all(columns.get(axis) for axis in _AXES)
        return [role for role in roles if by_hand or role not in _AXES]
    return [role for role in roles if role != "geometry"]


def _note_odd_positions(cells: PlaceCells, places: Places) -> None:
    if in_slovakia(places.longitude, places.latitude).all():
        cells.note(
            "latitude and longitude may be swapped. "
            "The places lie near Arabia, and the other way round they would all be in Slovakia."
        )
    at_zero = np.flatnonzero((places.latitude == 0) & (places.longitude == 0))
    if 0 < at_zero.size < len(places.ids):
        cells.note(
            "places at latitude 0 and longitude 0, which often means that an address was not "
            f"found: {listed(places.names[place] for place in at_zero)}."
        )


def _check_capacity_column(header: Header, places: Places, columns: Columns) -> None:
    column = header.roles.get("capacity")
    if column is None or "capacity" in columns:
        return
    unsure = standing("capacity", header.texts[column]) is Standing.UNSURE
    if unsure and places.capacity[places.candidate].sum() < places.demand.sum():
        raise header.question("capacity", [column], "These amounts would not hold the demand.")


def check_encoding(table: Table, at: Places | Positions) -> None:
    """Windows-1250 is taken over another code page that fits only for Central European places."""
    north, east = np.median(at.latitude), np.median(at.longitude)
    baltic = north > 54.3 and east > 21
    central = 42 <= north <= 55 and 13 <= east <= 30 and not baltic and not at.planar
    if table.encoding.doubt and not central:
        raise table.encoding.doubt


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


def _header_above_positions(table: Table) -> int | None:
    rows = enumerate(table.head)
    return next((at - 1 for at, row in rows if any(map(holds_position, row.cells))), None)


def _open(source: Source, columns: Columns, roles: tuple[str, ...]) -> tuple[Header, int]:
    """The header, and its position among the filled rows: -1 if the file has none."""

    def position_in(table: Table) -> int | None:
        named = 0 if table.known_columns else named_header(table, columns)
        return _header_above_positions(table) if named is None else named

    option = "sheet" if "demand" in roles else "site_sheet"
    table = open_table(source, lambda sheet: position_in(sheet) is not None, option)
    if (position := position_in(table)) is None:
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
        table.source.check_count(len(rows))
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
            table.note(f"{table.row_word} {row.number} is above the header, and was not read.")


def _ask_about_gaps(header: Header, rows: list[Row], columns: Columns, has_demand: bool) -> None:
    """Ask when a role has no column, while a column that could play it has no role."""

    def sample(column: int) -> list[str]:
        return [row.cell(column) for row in rows[:100]]

    unused = filled(header.unused(), rows)
    if not {*_AXES, "geometry"} & set(header.roles) and "geometry" not in columns:
        both = [column for column in unused if any(map(holds_position, sample(column)[:5]))]
        if len(both) > 1:
            raise header.question("geometry", both, "More than one column could be meant.")
        if both:
            header.roles["geometry"] = unused.pop(unused.index(both[0]))
    numeric = [column for column in unused if mostly_numbers(sample(column))]
    cause = "No header says so."
    missing = [axis for axis in _AXES if axis not in header.roles]
    if missing and "geometry" not in header.roles:
        if rows[0].width == 1:
            raise InputError(
                f"{header.table.where(rows[0].number)} has only one cell, "
                f"{quoted(tidy(rows[0].cell(0)))}. Give the name, latitude and longitude a column "
                "each, with commas, semicolons or tabs between. "
                "In Excel, use Data, Text to Columns."
            )
        options = sorted({*numeric, *(at for at in unused if is_angle(rows[0].cell(at)))})
        options = options if len(options) >= len(missing) else unused
        raise header.question(missing[0], options if len(options) >= len(missing) else [], cause)
    named = "id" in header.roles or "name" in header.roles or "name" in columns
    if not named and (texts := [column for column in unused if column not in numeric]):
        distinct = [at for at in texts if len({row.cell(at) for row in rows}) == len(rows)]
        if has_demand or len(distinct) != 1:
            raise header.question("name", texts, cause)
        header.roles["name"] = distinct[0]
    if not has_demand or "demand" in columns:
        return
    amounts = [at for at in numeric if not header.counts_rows(at)]
    if header.table.known_columns:
        amounts = [at for at in amounts if words_of(header.texts[at]) != "fid"]
    if (column := header.roles.get("demand")) is None:
        if amounts:
            cause += " With none, all places count the same."
            raise header.question("demand", amounts, cause)
    elif standing("demand", header.texts[column]) is Standing.UNSURE or (
        len(rows) > 5 and len({row.cell(column) for row in rows}) == 1
    ):
        rivals = [at for at in amounts if could_be_amounts(header.texts[at], sample(at))]
        if rivals:
            raise header.question("demand", [column, *rivals], "The headers leave it open.")


def _without_total(header: Header, rows: list[Row]) -> list[Row]:
    kept = []
    for row in rows:
        if len(rows) > 1 and _is_summary(header, row, rows):
            header.table.note(f"{header.table.row_word} {row.number} is a total: left out.")
        else:
            kept.append(row)
    return kept or rows


def _is_summary(header: Header, row: Row, rows: list[Row]) -> bool:
    """A total has no coordinates, or as the last row may have their sums."""
    position = (header.roles[role] for role in (*_AXES, "geometry") if role in header.roles)
    label = next(cell for cell in row.cells if cell.strip())
    if any(row.cell(column).strip() for column in position):
        return row is rows[-1] and "geometry" not in header.roles and is_total(label, alone=True)
    if row is rows[-1] and len(rows) > 3 and (column := header.roles.get("demand")) is not None:
        # The sum shows a total in any language, and with no label.
        *parts, last = (int(re.sub(r"\D", "", one.cell(column)[:18]) or 0) for one in rows)
        if sum(parts) == last > max(parts):
            return True
    return is_total(label)
