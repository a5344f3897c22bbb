"""Read the places, or the sites: one row each, under a header."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from solver.errors import InputError
from solver.files import bad_rows
from solver.files.bad_rows import CellError, RowsError
from solver.files.demand_sheet import demand_elsewhere
from solver.files.evidence import (
    Standing,
    could_be_amounts,
    could_hold,
    speaking_for,
    standing,
)
from solver.files.header_row import only_places, open_places
from solver.files.headers import AXES, PLACE_ROLES, Columns, Header
from solver.files.lookup import looked_up
from solver.files.numbers import NO_VALUE
from solver.files.place_cells import PlaceAnswers, PlaceCells, filled
from solver.files.place_index import PlacesFile
from solver.files.positions import Positions, holds_position, read_positions
from solver.files.source import AmbiguityError, Source, Unusable, listed, quoted
from solver.files.table import Row, Table, tidy
from solver.model.arrays import Floats, frozen
from solver.places.gazetteer import MATCH_COLUMN, likely_countries
from solver.places.limits import MAX_PLACES
from solver.places.network import Places

MAX_PLACES_FILE_CELLS = 10_000_000
_SAMPLE = 100
# Among fewer rows, one may well equal the sum of the rest by chance.
_FEWEST_WITH_A_TOTAL = 6


def read_places(
    source: Source,
    columns: Columns,
    roles: tuple[str, ...] = PLACE_ROLES,
    answers: PlaceAnswers = PlaceAnswers(),  # noqa: B008 (it is frozen)
) -> PlacesFile:
    """Read a places file, or without "demand" among the `roles`, a sites file.

    Args:
        source: The file.
        columns: The header that the user has named for any role.
        roles: What to look for.
        answers: What else the user has said.

    Raises:
        AmbiguityError: The file can be read in several ways, or has rows that cannot be used.
        InputError: It cannot be read at all.
    """
    header, position = open_places(source, columns, "sheet" if "demand" in roles else "site_sheet")
    rows, faults = _rows(header, position)
    fitting = [row for row in rows if row.number not in faults]
    if not fitting:
        raise InputError(str(faults[min(faults)]))
    _assign_roles(header, fitting, columns, roles, answers)
    kept = {row.number for row in only_places(header, fitting)} | set(faults)
    rows = [row for row in rows if row.number in kept]
    table, roles_before, notes_before = header.table, dict(header.roles), list(header.table.notes)
    # Each check names all the rows that fail it, and the rest are read again without them.
    while usable := [row for row in rows if row.number not in faults]:
        header.roles.update(roles_before)
        table.notes[:] = notes_before
        try:
            file = _read(PlaceCells(header, usable, columns, answers, "demand" in roles))
        except RowsError as error:
            faults |= error.faults
        except InputError as error:
            # The rows come first, since the other fault may follow from their loss.
            if not faults or answers.skip_bad_rows or isinstance(error, AmbiguityError):
                raise
            raise bad_rows.question(
                str(faults[min(faults)]), _listed(header, rows, faults)
            ) from None
        else:
            break
    else:
        raise InputError(str(faults[min(faults)]))
    if faults:
        unusable = _listed(header, rows, faults)
        if not answers.skip_bad_rows:
            raise bad_rows.question(str(faults[min(faults)]), unusable)
        source.layout.left_out = tuple(unusable)
        table.notes.append(bad_rows.left_out("rows that cannot be used", unusable, source.name))
    table.note_passed_rows()
    used = np.array([row.number not in faults for row in rows])
    order = np.where(used, used.cumsum() - 1, -1)
    return replace(file, notes=tuple(table.notes), order=order)


def check_encoding(table: Table, at: Places | Positions) -> None:
    """Windows-1250 is taken over another code page that fits only for Central European places."""
    north, east = np.median(at.latitude), np.median(at.longitude)
    baltic = north > 54.3 and east > 21
    central = 42 <= north <= 55 and 13 <= east <= 30 and not baltic and not at.planar
    if table.encoding.doubt and not central:
        raise table.encoding.doubt


def _rows(header: Header, position: int) -> tuple[list[Row], dict[int, CellError]]:
    """The rows under the header, and the faults of those that are wider than it."""
    table, source = header.table, header.table.source
    most_cells = MAX_PLACES_FILE_CELLS * max(1, source.most_places // (4 * MAX_PLACES))
    rows, faults, cells = list[Row](), {}, 0
    for row in table.rows_from(position + 1):
        rows.append(row)
        source.check_count(len(rows))
        if table.separator and row.width > len(header.names):
            faults[row.number] = table.too_wide(row, len(header.names))
        if (cells := cells + len(row.cells)) > most_cells:
            raise InputError(
                f"{table.name} has more than {most_cells:,} cells, which is the limit "
                "for a places file. Remove the columns that are not needed."
            )
    if not rows:
        raise InputError(f"{table.name} has a header but no places. Add one row for each place.")
    return rows, faults


def _listed(header: Header, rows: list[Row], faults: Mapping[int, CellError]) -> list[Unusable]:
    label = header.roles.get("name", header.roles.get("id"))
    return [
        Unusable(
            f"{header.table.row_word} {row.number}",
            "" if label is None else tidy(row.cell(label)),
            faults[row.number].problem,
        )
        for row in rows
        if row.number in faults
    ]


def _assign_roles(
    header: Header, rows: list[Row], columns: Columns, roles: tuple[str, ...], answers: PlaceAnswers
) -> None:
    """By the user's word and the headers. Then positions and names are looked for by value."""
    table = header.table
    if "geometry" in table.known_columns or columns.get("geometry"):
        by_hand = all(columns.get(axis) for axis in AXES)
        later = set() if by_hand else set(AXES)
    else:
        later = {"geometry"}
    if (
        len(table.source.layout.sheets) > 1
        and (name := columns.get("demand"))
        and not header.has(name)
    ):
        later.add("demand")  # It may be on another sheet.
    wanted = [role for role in roles if role not in (*later, "region")]
    header.assign(wanted, columns, partial(speaking_for, header, rows))
    _find_positions(header, rows, columns, answers)
    if "id" in header.roles or "name" in header.roles or "name" in columns:
        return
    texts = _could_hold("name", header, rows)
    distinct = [at for at in texts if len({row.cell(at) for row in rows}) == len(rows)]
    if len(distinct) == 1 and ("demand" not in roles or len(header.names) == 1):
        header.roles["name"] = distinct[0]
    elif texts:
        raise header.question("name", texts, "No header says so.")


def _could_hold(role: str, header: Header, rows: list[Row]) -> list[int]:
    """The columns with no role so far that are worth offering for this one."""
    return [
        column
        for column in filled(header.unused(), rows)
        if could_hold(role, header.texts[column], _sample(rows, column))
    ]


def _sample(rows: list[Row], column: int) -> list[str]:
    return [row.cell(column) for row in rows[:_SAMPLE]]


def _find_positions(
    header: Header, rows: list[Row], columns: Columns, answers: PlaceAnswers
) -> None:
    """Ask for the coordinates, unless a cost file or a country makes them needless."""
    needless = answers.has_cost_file or answers.country is not None
    if any(axis in columns and not columns[axis] for axis in AXES) and needless:
        for role in (*AXES, "geometry") if not columns.get("geometry") else AXES:
            header.roles.pop(role, None)
        return
    if not {*AXES, "geometry"} & set(header.roles) and "geometry" not in columns:
        both = [
            column
            for column in header.unused()
            if any(holds_position(row.cell(column)) for row in rows[:20])
        ]
        if len(both) > 1:
            raise header.question("geometry", both, "More than one column could be meant.")
        if both:
            header.roles["geometry"] = both[0]
    missing = [axis for axis in AXES if axis not in header.roles]
    if not missing or "geometry" in header.roles:
        return
    if not needless and rows[0].width == 1 and len(re.findall(r"\d+", rows[0].cell(0))) > 1:
        raise InputError(
            f"{header.table.where(rows[0].number)} has only one cell, "
            f"{quoted(tidy(rows[0].cell(0)))}. Give the name, latitude and longitude a column "
            "each, with commas, semicolons or tabs between. In Excel, use Data, Text to Columns."
        )
    options = _could_hold(missing[0], header, rows)
    if len(missing) == 1:
        raise header.question(missing[0], options, "No header says so.")
    if needless:
        # Whole numbers under unknown headers are far more often counts than a grid.
        options = [at for at in options if not all(map(str.isdecimal, _sample(rows, at)))]
    if len(options) > 1:
        raise header.question("latitude", options, "No header says so.", optional=needless)
    if needless:
        return
    label = header.roles.get("name", header.roles.get("id", 0))
    countries = likely_countries(_sample(rows, label))
    raise AmbiguityError(
        f"{header.table.name} has no column for the latitude. Its columns are "
        f"{listed(header.names, 12)}. Add the coordinates, or give a cost file. Or to look the "
        "places up by name, which country are they in?",
        "country",
        {country.code: country.name for country in countries},
    )


def _read(cells: PlaceCells) -> PlacesFile:
    header, table = cells.header, cells.header.table
    at, matches = _positions(cells)
    check_encoding(table, at)
    ids, names = cells.ids_and_names()
    demand, people = frozen(np.zeros(len(ids)), np.float64), False
    if cells.has_demand:
        demand, people = _demand(cells, at, [ids, names])
        _warn_of_a_total(cells, demand, names)
    candidate, existing = cells.candidates(), cells.existing()
    if added := int((existing & ~candidate).sum()):
        cells.note(f"today's sites that are marked as no candidates, but can stay open: {added:,}.")
    opening_cost = cells.opening_costs(candidate & ~existing)
    others = cells.others()
    shown = {header.names[at]: texts for at, texts in others.items() if not header.counts_rows(at)}
    places = Places(
        ids=ids,
        names=names,
        latitude=at.latitude,
        longitude=at.longitude,
        demand=demand,
        candidate=frozen(candidate | existing, np.bool_),
        capacity=cells.capacities(),
        demand_unit="people" if people else "units",
        existing=existing,
        opening_cost=opening_cost,
        columns=shown | ({MATCH_COLUMN: matches} if matches else {}),
        shapes=at.shapes,
        planar=at.planar,
        schematic=at.unknown,
    )
    _check_capacity_column(header, places, cells.columns)
    if shown:
        cells.note(f"columns that are kept as text, and otherwise not used: {listed(shown, 10)}.")
    keys = {
        header.names[at]: texts
        for at, texts in others.items()
        if len(set(texts) - {""}) == len(ids)
    }
    return PlacesFile(
        table.source.name,
        places,
        header.chosen,
        keys=keys,
        id_chosen="id" in cells.columns,
        numbered=not {"id", "name"} & set(header.roles),
        rows=tuple(row.number for row in cells.rows),
    )


def _positions(cells: PlaceCells) -> tuple[Positions, tuple[str, ...]]:
    """The positions, and what each row was matched to, if any were looked up by name."""
    if cells.answers.country is None:
        return read_positions(cells), ()
    header, rows = cells.header, cells.rows
    own = [header.roles[role] for role in (*AXES, "geometry") if role in header.roles]
    blank = np.array([all(row.cell(at).strip().lower() in NO_VALUE for at in own) for row in rows])
    if not blank.any():
        return read_positions(cells), ()
    towns = looked_up(cells, list(compress(rows, blank)))
    points, matches = np.zeros((2, len(rows))), np.full(len(rows), "", object)
    points[:, blank] = np.transpose([(town.latitude, town.longitude) for town in towns])
    matches[blank] = list(map(str, towns))
    shapes = np.full(len(rows), None)
    if not blank.all():
        placed = copy(cells)
        placed.rows = list(compress(rows, ~blank))
        at = read_positions(placed)
        if at.planar:
            raise InputError(
                f"{header.table.name} has plain x and y, so its other rows cannot be looked up on "
                "a map. Name their coordinate system."
            )
        cells.decimal_marks = placed.decimal_marks
        points[:, ~blank], shapes[~blank] = (at.latitude, at.longitude), at.shapes or None
    latitude, longitude = (frozen(axis, np.float64) for axis in points)
    return Positions(latitude, longitude, shapes=tuple(shapes)), tuple(matches)


def _demand(cells: PlaceCells, at: Positions, labels: list[tuple[str, ...]]) -> tuple[Floats, bool]:
    """The demand, and whether it counts people. Where another column could be meant, ask."""
    header, rows, columns = cells.header, cells.rows, cells.columns
    column = header.roles.get("demand")
    amounts = [
        other
        for other in ([] if "demand" in columns else _could_hold("demand", header, rows))
        if not header.counts_rows(other) and not _repeats_position(_sample(rows, other), at)
    ]
    has_sheets = len(header.table.source.layout.sheets) > 1
    if column is None and has_sheets and columns.get("demand", True):
        keys = [texts for texts in cells.others().values() if len(set(texts)) == len(rows)]
        if found := demand_elsewhere(cells, [*labels, *keys], columns.get("demand"), amounts):
            return found
        if named := columns.get("demand"):
            header.find(named)  # It raises, with the columns that there are.
    if column is None and amounts:
        cause = "No header says so. With none, all places count the same."
        raise header.question("demand", amounts, cause)
    if column is not None and (
        standing("demand", header.texts[column]) is Standing.UNSURE
        or (len(rows) > 5 and len({row.cell(column) for row in rows}) == 1)
    ):
        rivals = [one for one in amounts if could_be_amounts(header.texts[one], _sample(rows, one))]
        if rivals:
            raise header.question("demand", [column, *rivals], "The headers leave it open.")
    return cells.demand(), cells.counts_people


def _warn_of_a_total(cells: PlaceCells, demand: Floats, names: tuple[str, ...]) -> None:
    """Statistical tables list the whole country among its parts, with a position of its own."""
    largest = int(demand.argmax())
    is_half = abs(demand.sum() - 2 * demand[largest]) <= 1e-9 * demand[largest]
    if is_half and np.count_nonzero(demand) >= _FEWEST_WITH_A_TOTAL:
        table = cells.header.table
        table.note(
            f"{table.row_word} {cells.rows[largest].number} ({names[largest][:60]}) has exactly "
            "the demand of all the others together. If it is their total, remove it.",
            warning=True,
        )


def _repeats_position(sample: list[str], at: Positions) -> bool:
    """Whether a column is a copy of the latitudes or the longitudes, under any header."""
    try:
        values = np.array([cell.replace(",", ".") for cell in sample], np.float64)
    except ValueError:
        return False
    return any(np.allclose(values, axis[:_SAMPLE], 0, 0.05) for axis in (at.latitude, at.longitude))


def _check_capacity_column(header: Header, places: Places, columns: Columns) -> None:
    column = header.roles.get("capacity")
    if column is None or "capacity" in columns:
        return
    unsure = standing("capacity", header.texts[column]) is Standing.UNSURE
    if unsure and places.capacity[places.candidate].sum() < places.demand.sum():
        raise header.question("capacity", [column], "These amounts would not hold the demand.")
