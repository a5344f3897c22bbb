"""Where a places table starts: which row is its header, and which rows under it are no places."""

import re
from itertools import zip_longest

from solver.files.coordinates import is_angle, split_pair
from solver.files.formats import open_table
from solver.files.headers import AXES, PLACE_ROLES, Columns, Header, columns_for, is_total
from solver.files.numbers import NO_VALUE, looks_numeric
from solver.files.positions import holds_position
from solver.files.source import AmbiguityError, Source, quoted
from solver.files.table import Row, Table, tidy

NO_HEADER = -1


def open_places(source: Source, columns: Columns, sheet_option: str) -> tuple[Header, int]:
    """The header of a file's table of places, and its position among the filled rows."""
    table = open_table(
        source,
        lambda sheet: _above_positions(sheet, columns) is not None,
        sheet_option,
        otherwise=lambda sheet: _lists_places(sheet, sheet_option == "sheet"),
    )
    position = told = table.told_header()
    if position is None:
        position = _above_positions(table, columns)
    if position is None:
        position = _above_numbers(table, columns)
    table.start_below(position)
    for row in table.head[: max(position, 0)] if told is None else ():
        if sum(map(looks_numeric, row.cells)) >= 2:
            text = f"{table.row_word} {row.number} is above the header, and was not read."
            table.note(text, warning=True)
    if position == NO_HEADER:
        return Header(table, [], max(row.width for row in table.head)), position
    cells = _merged_cells(table, position) if told is None else table.head[position].cells
    return Header(table, cells, 0), position


def named_header(table: Table, columns: Columns) -> int | None:
    """The position of the fullest row that names both coordinates. A title may name them too."""
    filled = {}
    for position, row in enumerate(table.head):
        texts = [tidy(cell) for cell in row.cells]
        latitudes, longitudes = (
            [texts.index(name)]
            if (name := columns.get(axis)) and name in texts
            else columns_for(axis, texts)
            for axis in AXES
        )
        if latitudes and longitudes and len({*latitudes, *longitudes}) > 1:
            filled[position] = sum(map(bool, texts))
    return max(filled, key=filled.__getitem__, default=None)


def only_places(header: Header, rows: list[Row]) -> list[Row]:
    """The rows without totals, a second row of labels, and the header repeated further down."""
    table, kept = header.table, []
    first = next((at for at, text in enumerate(header.texts) if text), 0)
    for row in rows:
        repeated = row.cell(first).strip() == header.texts[first] and all(
            tidy(row.cell(at)) == text for at, text in enumerate(header.texts)
        )
        if repeated or (row is rows[0] and _holds_labels(header, row)):
            table.passed_over.add(row.number)
        elif len(rows) > 1 and _is_total(header, row, rows):
            table.note(f"{table.row_word} {row.number} is a total: left out.")
        else:
            kept.append(row)
    return kept or rows


def _above_positions(table: Table, columns: Columns) -> int | None:
    if table.known_columns:
        return 0
    if (named := named_header(table, columns)) is not None:
        return named
    for position, row in enumerate(table.head):
        if any(map(holds_position, row.cells)):
            column = list(map(holds_position, row.cells)).index(True)
            # A pair in whole degrees is a position too, in the column that holds the others.
            while position and split_pair(table.head[position - 1].cell(column)):
                position -= 1
            return _likeliest(table, position, columns)
    return None


def _above_numbers(table: Table, columns: Columns) -> int:
    """The header of a table whose coordinates, if it has any, no header names."""
    numbers = [sum(map(looks_numeric, row.cells)) for row in table.head]
    start = next((at for at, count in enumerate(numbers) if count >= min(max(numbers), 2)), 0)
    if not any(numbers) or _known_words(table.head[start], columns):
        # Nothing sets the data apart, or the numbers are years in the header.
        known = [_known_words(row, columns) for row in table.head[: start + 4]]
        if any(known):
            return known.index(max(known))
        first = table.head[0]
        raise AmbiguityError(
            f"{table.where(first.number)} starts with {quoted(tidy(first.cell(0)))}. "
            "Is that a header, or a place?",
            "header_row",
            {str(first.number): "a header", "0": "a place: the file has no header"},
        )
    position = _likeliest(table, start, columns)
    if position >= 0 and table.head[position].width < max(table.head[start].width - 1, 2):
        table.passed_over.update(row.number for row in table.head[:start])
        del table.head[:start]  # A title, and no header.
        return NO_HEADER
    return position


def _likeliest(table: Table, start: int, columns: Columns) -> int:
    """Of the rows above the first sure place, the one with most known headers, else the last."""
    width = sum(map(bool, map(str.strip, table.head[start].cells)))

    def merit(position: int) -> tuple[bool, int, int]:
        row = table.head[position]
        filled = sum(map(bool, map(str.strip, row.cells)))
        return filled >= max(width - 1, min(width, 2)), _known_words(row, columns), position

    return max(range(start), key=merit, default=NO_HEADER)


def _known_words(row: Row, columns: Columns) -> int:
    """How many roles the row names. A header that the user has named outweighs the rest."""
    texts = [tidy(cell) for cell in row.cells]
    named = sum(name in texts for name in columns.values() if name)
    return 100 * named + sum(bool(columns_for(role, texts)) for role in PLACE_ROLES)


def _lists_places(table: Table, has_demand: bool) -> bool:
    """Whether a sheet with no coordinates has names or ids, and a demand or else a site's facts."""
    facts = ("demand",) if has_demand else ("capacity", "existing", "opening_cost")
    return any(
        any(columns_for(role, row.cells) for role in ("id", "name"))
        and any(columns_for(role, row.cells) for role in facts)
        for row in table.head[:5]
    )


def _merged_cells(table: Table, position: int) -> list[str]:
    """With merged cells a header has two rows: "GPS" over "lat" and "lon", and the rest above."""
    row, above = table.head[position], table.head[max(position - 1, 0)]
    axes = [column for axis in AXES for column in columns_for(axis, row.cells)]
    spans_axes = any(above.cell(column).strip() for column in axes)
    filled = [cell for cell in above.cells if cell.strip()]
    if above.number != row.number - 1 or not spans_axes or len(filled) < 2:
        return row.cells
    if any(map(looks_numeric, filled)):
        return row.cells
    table.passed_over.discard(above.number)
    return [own.strip() or over for own, over in zip_longest(row.cells, above.cells, fillvalue="")]


def _holds_labels(header: Header, row: Row) -> bool:
    """Whether a row has words, such as longer names or units, wherever numbers belong."""
    roles = (*AXES, "geometry", "demand")
    cells = [row.cell(header.roles[role]).strip() for role in roles if role in header.roles]
    if not cells or any(map(looks_numeric, row.cells)):
        return False
    if len(set(cells)) < 2:  # One word alone may well be "unknown".
        return is_total(cells[0]) or bool(columns_for("demand", cells[:1]))
    return not any(
        cell.lower() in NO_VALUE or is_angle(cell) or holds_position(cell) for cell in cells
    )


def _is_total(header: Header, row: Row, rows: list[Row]) -> bool:
    """A total has no coordinates, or as the last row may have their sums."""
    position = [header.roles[role] for role in (*AXES, "geometry") if role in header.roles]
    label = next(cell for cell in row.cells if cell.strip())
    if not position:
        return is_total(label, alone=True)
    if any(row.cell(column).strip() for column in position):
        return row is rows[-1] and "geometry" not in header.roles and is_total(label, alone=True)
    if row is rows[-1] and len(rows) > 3 and (column := header.roles.get("demand")) is not None:
        # The sum shows a total in any language, and with no label.
        *parts, last = (int(re.sub(r"\D", "", one.cell(column)[:18]) or 0) for one in rows)
        if sum(parts) == last > max(parts):
            return True
    return is_total(label)
