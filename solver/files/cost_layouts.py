"""The two layouts of a cost table: a matrix, and a long table of from, to and cost."""

import re
from collections.abc import Callable, Collection, Sequence
from statistics import median_low
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import compute

from solver.errors import InputError
from solver.files.bad_rows import CellError
from solver.files.cost_order import Grid, numbers_trips
from solver.files.evidence import Standing, could_be_amounts, could_hold, standing
from solver.files.headers import TRIP_ROLES, Columns, Header, columns_for, is_total, words_of
from solver.files.numbers import Amounts, Where, looks_like_cost, looks_numeric
from solver.files.source import Report, listed, quoted
from solver.files.table import Block, Cells, Row, Table, arrow_texts, column_letter, tidy
from solver.files.trips import Edge, Piece, Trips
from solver.model.arrays import Floats

# The rows of the places or sites that a label can mean.
Matches = Callable[[str], list[int]]
_SUMMARY = re.compile("mean|average|avg|min|max|minimum|maximum|all|priemer|atlag")
_REMARKS = {"remarks", "remark", "notes", "note", "comments", "comment", "poznamka", "megjegyzes"}
_DASH = re.compile(r" (?:[-–]|->|→|to) ")
_WIDEST_LONG = 30
_CUT_SHORT = "the file may have been cut short. Export it again, or write NA for no route."


def matrix_header(table: Table, matches: Matches) -> int | None:
    """The position of the first row that is as wide as the table and names a place."""
    rows = table.head_below(-1) or table.head
    usual = median_low(row.width for row in rows[len(rows) // 2 :])
    for position, row in _possible_headers(table):
        labels = [cell for cell in row.cells[1:] if cell.strip()]
        named = sum(bool(matches(label)) for label in labels)
        if named > 1 or (named and (row.width >= usual or matches(row.cells[0]))):
            return position
        if row.width >= usual and any(map(looks_numeric, labels)) and usual > 2:
            return None  # The numbers have begun, and one of them could pass for an id.
    return None


def read_matrix(
    table: Table, grid: Grid, matches: Matches, blanks: Collection[str], report: Report
) -> Trips:
    position, labels, label_column, columns = grid
    table.start_below(position)
    layout = table.source.layout
    layout.headers = tuple(Header(table, labels, 0).names)
    layout.is_matrix, layout.roles = True, {} if label_column is None else {"from": label_column}
    targets = Edge(table)
    for column in columns:
        targets.add(labels[column], table.head[max(position, 0)].number, column_letter(column))
    if position >= 0 and _names_sites_again(table.head[position + 1], labels, columns, matches):
        position += 1
        table.passed_over.add(table.head[position].number)
        _rows_below(table, position)
    trips, amounts = Trips(table, Edge(table), targets), Amounts(table, "cost", blanks)
    lengths: dict[int, int] = {}

    def check(rows: list[Row]) -> None:
        for row in rows:
            if row.width > len(labels):
                raise table.too_wide(row, len(labels))
            if table.separator and len(row.cells) <= columns[-1]:
                lengths[row.number] = len(row.cells)

    for block in table.blocks(position + 1, [label_column or 0, *columns], check):
        numbers, (names, *cells) = _without_summaries(table, block, matches)
        height, first = len(numbers), len(trips.origins.labels)
        for name, number in zip(arrow_texts(names).to_pylist(), numbers.tolist(), strict=True):
            label = f"row {number}" if label_column is None else name
            trips.origins.add(label, number, column_letter(label_column or 0))

        def where(at: int, numbers: Sequence[int] = numbers.tolist()) -> str:
            column, row = divmod(at, len(numbers))
            return table.where(numbers[row], tidy(labels[columns[column]]))

        values = _costs(trips, amounts, _joined(cells), where).reshape(len(columns), height)
        for row, number in enumerate(numbers.tolist()):
            if number in lengths:
                values[np.array(columns) >= lengths[number], row] = np.nan
        down, across = np.arange(first, first + height), np.arange(len(columns))
        trips.add(Piece(down[None, :], across[:, None], values, numbers))
        report(f"Reading {table.source.name}", block.share)
    amounts.settle()
    trips.unit = amounts.units.unit
    return trips


def _costs(trips: Trips, amounts: Amounts, cells: Cells, where: Where) -> Floats:
    """A block's costs. They are infinite where there is no route, or no usable number."""
    faults: dict[int, CellError] = {}
    values = amounts.add(cells, where, faults)
    trips.add_faults(faults.values())
    values[np.isnan(values)] = np.inf
    return values


def grid_by_labels(
    table: Table, position: int, matches: Matches, blanks: Collection[str], named: str | None
) -> Grid:
    """The matrix under a header that names sites. `named` is the user's column of places."""
    header, below = table.head[position], _rows_below(table, position)
    labels = header.cells[: header.width]
    start = min(next(at for at, cell in enumerate(row.cells) if cell.strip()) for row in below)
    no_corner = max(row.width for row in below) == len(labels) + 1 and all(
        len(row.cells) > len(labels) for row in below
    )
    if no_corner and start < len(labels) and matches(labels[start]):  # As R writes a matrix.
        labels = ["", *labels]

    def is_aside(column: int) -> bool:
        """Names, totals or remarks. A misspelt id has costs under it, and must not be lost."""
        label, cells = labels[column], [row.cell(column).strip() for row in below]
        if matches(label):
            return False
        if _is_summary(label) or words_of(label) in _REMARKS:
            return True
        if any(columns_for(role, [label]) for role in ("id", "name", "demand")):
            return True
        if any(map(looks_like_cost, cells)):
            return False
        return not label.strip() or any(cell.lower() not in blanks for cell in cells)

    def names_places(column: int) -> bool:
        cells = [row.cell(column) for row in below]
        return not matches(labels[column]) and _mostly_named(cells, matches)

    label_column: int | None = start
    if named:
        label_column = Header(table, labels, 0).find(named)
    elif start < len(labels) and matches(labels[start]) and _holds_costs(below, start):
        # The first column is a site's, so the rows' labels stand elsewhere, or nowhere.
        others = list(filter(names_places, range(start + 1, len(labels))))
        label_column = (
            others[0]
            if others
            else start
            if all(matches(row.cell(start)) for row in below)
            else None
        )
    first = start + 1 if label_column == start else start
    columns = [at for at in range(first, len(labels)) if at != label_column and not is_aside(at)]
    if not columns:
        raise InputError(f"{table.name} has no column of costs. Add one for each site.")
    if not named and (ids := columns_for("id", labels[start : columns[0]])):
        label_column = start + ids[0]
    after = range(columns[0], len(labels))
    aside = [at for at in after if labels[at] and at != label_column and is_aside(at)]
    if aside:
        names = listed(tidy(labels[column]) for column in aside)
        table.note(f"columns that are no sites were left out: {names}.")
    return Grid(position, labels, label_column, columns)


def _holds_costs(rows: list[Row], column: int) -> bool:
    return 2 * sum(looks_like_cost(row.cell(column)) for row in rows) > len(rows)


def _mostly_named(cells: Sequence[str], matches: Matches) -> bool:
    """A cost file may cover more places than the study has."""
    return 2 * sum(bool(matches(cell)) for cell in cells) > len(cells)


def _names_sites_again(row: Row, labels: list[str], columns: list[int], matches: Matches) -> bool:
    """Whether this is a second header, such as the sites' names under their ids."""
    return not any(map(matches, row.cells[: columns[0]])) and all(
        set(matches(labels[column])) & set(matches(row.cell(column))) for column in columns
    )


def _is_summary(label: str) -> bool:
    return is_total(label) or _SUMMARY.fullmatch(words_of(label)) is not None


def _without_summaries(
    table: Table, block: Block, matches: Matches
) -> tuple[np.ndarray, list[Cells]]:
    names = arrow_texts(block.columns[0]).to_pylist()
    kept = [at for at, name in enumerate(names) if matches(name) or not _is_summary(name)]
    if len(kept) == len(names):
        return block.numbers, block.columns
    for number in np.delete(block.numbers, kept)[:5]:
        table.note(f"row {number} is a total: left out.")
    return block.numbers[kept], [
        cells.take(pa.array(kept, pa.int64()))
        if isinstance(cells, pa.Array)
        else [cells[at] for at in kept]
        for cells in block.columns
    ]


def _joined(columns: list[Any]) -> Cells:
    if not isinstance(columns[0], pa.Array):
        return [cell for cells in columns for cell in cells]
    if all(pa.types.is_floating(one.type) or pa.types.is_integer(one.type) for one in columns):
        return pa.concat_arrays([cells.cast(pa.float64(), safe=False) for cells in columns])
    return pa.concat_arrays(list(map(arrow_texts, columns)))


def long_header(table: Table, matches: Matches, columns: Columns) -> int | None:
    """The position of a header for trips: one that names no site, above rows that name two."""
    told = table.told_header()
    if all(columns.get(role) for role in ("from", "to")) and told is not None:
        return told
    for position, row in _possible_headers(table) if told != -1 else [(0, table.head[0])]:
        texts = [tidy(cell) for cell in row.cells if cell.strip()]
        named = sum(bool(matches(text)) for text in texts)
        if told == -1 or (named >= 2 and any(map(looks_like_cost, texts)) and not position):
            is_long = _lists_trips(table.head, matches) or columns.get("to")
            if is_long or told == -1:
                return -1 if is_long else None
        if named >= max(len(texts) - 1, 2):
            return None
        roles = [columns.get(role) in texts or columns_for(role, texts) for role in TRIP_ROLES]
        if all(roles[:2]):
            return position
        below = table.head_below(position)
        is_words = len(texts) >= 2 and not named and not any(map(looks_numeric, texts))
        if is_words and below and len(texts) >= sum(map(bool, map(tidy, below[0].cells))) - 1:
            firsts = [one.cell(0) or one.cell(1) for one in below]
            repeats = len(set(firsts)) < len(firsts) or len(texts) == 3 or any(roles)
            pairs = (sum(bool(matches(cell)) for cell in one.cells) >= 2 for one in below)
            if (len(texts) > 2 and repeats and all(pairs)) or _lists_trips(below, matches):
                return position
    return None


def _possible_headers(table: Table) -> list[tuple[int, Row]]:
    told = table.told_header()
    return [(at, row) for at, row in enumerate(table.head) if told in (None, at)]


def _lists_trips(rows: list[Row], matches: Matches) -> bool:
    """Whether two columns name places in words, and one of them names some again and again."""
    columns = [[row.cell(at) for row in rows] for at in range(min(rows[0].width, _WIDEST_LONG))]
    words = [cells for cells in columns if not any(map(looks_numeric, cells))]
    naming = [cells for cells in words if any(map(matches, cells))]
    if len(naming) > 1 and any(2 * len(set(cells)) <= len(cells) for cells in naming):
        return True
    return not naming and any(_names_both_ends(cells, matches) for cells in words)


def _names_both_ends(cells: list[str], matches: Matches) -> bool:
    """Whether a column is like the "Origin - Destination" of ArcGIS's lines."""
    return all(_mostly_named(ends, matches) for ends in _both_ends(cells, matches))


def _both_ends(cells: Cells, matches: Matches) -> tuple[list[str], list[str]]:
    """Each cell in two. A name may hold a dash itself, so the split that names most is taken."""
    starts, ends = [], []
    for cell in arrow_texts(cells).to_pylist():
        splits = [(cell[: dash.start()], cell[dash.end() :]) for dash in _DASH.finditer(cell)]
        if len(splits) > 1:
            splits.sort(key=lambda halves: -sum(bool(matches(half)) for half in halves))
        start, end = splits[0] if splits else (cell, "")
        starts.append(start)
        ends.append(end)
    return starts, ends


def long_columns(
    table: Table,
    position: int,
    matches: Matches,
    columns: Columns,
    separate_sites: bool,
    agrees: Callable[[Header, int], bool],
) -> Header:
    """Which column is which. `agrees` tells whether one's values follow the coordinates."""
    below = _rows_below(table, position)
    table.start_below(position)
    header = Header(
        table, table.head[position].cells if position >= 0 else [], below[0].width * (position < 0)
    )

    def sample(column: int) -> list[str]:
        return [row.cell(column) for row in below]

    def names_places(column: int) -> bool:
        cells = sample(column)
        in_words = not any(map(looks_numeric, cells))
        return (any if in_words else all)(map(matches, cells))

    def borne_out(role: str, found: list[int]) -> list[int]:
        if role == "cost":
            return [at for at in found if standing(role, header.texts[at]) is not Standing.OTHER]
        fitting = list(filter(names_places, found))
        # Names cannot match by chance, as numbers can.
        words = [at for at in fitting if not any(map(looks_numeric, sample(at)))]
        best = sorted(words, key=lambda at: -sum(map(bool, map(matches, sample(at)))))
        return best[:1] or fitting or found

    header.assign(TRIP_ROLES, columns, borne_out)
    labels = list(filter(names_places, header.unused()))
    ends = [header.roles.get(role) for role in ("from", "to")]
    if not {"from", "to"} & set(columns) and not all(
        at is not None and names_places(at) for at in ends
    ):
        both = [at for at in header.unused() if _names_both_ends(sample(at), matches)]
        if both and len(labels) < 2:
            header.roles |= dict.fromkeys(("from", "to"), both[0])
    missing = [role for role in ("from", "to") if role not in header.roles]
    if len(words := [at for at in labels if not looks_numeric(sample(at)[0])]) == len(missing):
        labels = words
    if len(labels) == len(missing) and (separate_sites or len(missing) == 1):
        header.roles |= dict(zip(missing, labels, strict=True))
    elif len(missing) == 2 and not labels and numbers_trips(below):
        header.roles |= {"from": 0, "to": 1, "cost": 2}
    elif missing:
        options = labels if len(labels) >= len(missing) else header.unused()
        raise header.question(missing[0], options, "No header says so.")
    amounts = [
        at
        for at in header.unused()
        if not header.counts_rows(at) and could_hold("cost", header.texts[at], sample(at))
    ]
    rivals = [at for at in amounts if could_be_amounts(header.texts[at], sample(at))]
    if "cost" not in header.roles:
        proposed = [at for at in header.unused() if columns_for("cost", [header.texts[at]])]
        likely = rivals or amounts
        if not proposed and len(likely) == 1 and (position < 0 or agrees(header, likely[0])):
            proposed = likely
        if len(proposed) != 1 or set(rivals) - set(proposed):
            raise header.question("cost", amounts or header.unused(), "No header says so.")
        header.roles["cost"] = proposed[0]
    elif rivals and "cost" not in columns:
        column = header.roles["cost"]
        unsure = standing("cost", header.texts[column]) is Standing.UNSURE
        # One doubt alone is common: a fare need not follow the map, and a distance always does.
        if unsure + (not agrees(header, column)) + any(agrees(header, at) for at in rivals) > 1:
            raise header.question("cost", [column, *rivals], "The headers leave it open.")
    if header.unused():
        table.note(f"the costs are those under {quoted(header.chosen['cost'])}.")
    return header


def read_long(
    header: Header, position: int, matches: Matches, blanks: Collection[str], report: Report
) -> Trips:
    table, names = header.table, header.chosen
    columns = [header.roles[role] for role in TRIP_ROLES]
    trips = Trips(table, Edge(table), Edge(table), header)
    amounts = Amounts(table, "cost", blanks)

    def check(rows: list[Row]) -> None:
        for row in rows:
            header.check_width(row)
            if table.separator and len(row.cells) <= max(columns):
                raise InputError(f"{table.where(row.number)} ends early: {_CUT_SHORT}")
        header.check_unsplit(rows, "cost")

    for block in table.blocks(position + 1, columns, check):
        numbers, (origins, targets, cells) = block.numbers, block.columns
        ends = [words_of(str(labels[-1])) for labels in (origins, targets)]
        if "" in ends and any(map(is_total, ends)) and len(numbers) > 1:
            table.note(f"row {numbers[-1]} is a total: left out.")
            numbers, origins, targets, cells = numbers[:-1], origins[:-1], targets[:-1], cells[:-1]

        def where(at: int, numbers: np.ndarray = numbers) -> str:
            return table.where(numbers[at], names["cost"])

        values = _costs(trips, amounts, cells, where)
        if columns[0] == columns[1]:
            origins, targets = _both_ends(origins, matches)
        down = _codes(trips.origins, origins, numbers, quoted(names["from"]))
        across = _codes(trips.targets, targets, numbers, quoted(names["to"]))
        unbroken = numbers[-1] - numbers[0] + 1 == len(numbers)
        trips.add(
            Piece(down, across, values, range(numbers[0], numbers[-1] + 1) if unbroken else numbers)
        )
        report(f"Reading {table.source.name}", block.share)
    amounts.settle()
    trips.unit = amounts.units.unit
    return trips


def _codes(edge: Edge, cells: Cells, numbers: np.ndarray, column: str) -> np.ndarray:
    """Each label's position on the edge, in as few bytes as will do."""
    encoded = compute.dictionary_encode(arrow_texts(cells))
    labels, indices = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
    codes = list(map(edge.codes.get, labels))
    if None in codes:
        # Labels are numbered as they first appear.
        firsts = np.searchsorted(np.maximum.accumulate(indices), np.arange(len(labels)))
        for at, label in enumerate(labels):
            if codes[at] is None:
                codes[at] = edge.add(label, int(numbers[firsts[at]]), column)
    return np.array(codes, np.min_scalar_type(len(edge.labels)))[indices]


def _rows_below(table: Table, position: int) -> list[Row]:
    if below := table.head_below(position):
        return below
    raise InputError(f"{table.name} has a header but no costs. Add a row for each place.")
