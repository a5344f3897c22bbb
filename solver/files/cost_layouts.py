"""The two layouts of a cost file: a matrix, and a long table of from, to and cost."""

from collections.abc import Iterator
from itertools import islice
from statistics import median_low
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.files.headers import TRIP_ROLES, Columns, Header, columns_for, runs_from_sites, too_wide
from solver.files.numbers import Amounts, looks_numeric
from solver.files.place_index import PlaceIndex
from solver.files.source import quoted
from solver.files.table import Row, Table, column_letter, tidy
from solver.model.arrays import Flags, Floats, Ints
from solver.places.limits import MAX_CELLS, check_size

BLOCK_CELLS = 100_000


class Costs(NamedTuple):
    """`matrix` has a row for every place (0 where `has_row` is false), and a column per site."""

    matrix: Floats
    sites: Ints
    has_row: Flags


def matrix_header(table: Table, index: PlaceIndex) -> int | None:
    """The position of the first row that is as wide as the table and names a place."""
    rows = table.head_below(-1) or table.head
    usual = median_low(row.width for row in rows[len(rows) // 2 :])
    for position, row in enumerate(table.head):
        labels = [cell for cell in row.cells[1:] if cell.strip()]
        named = sum(bool(index.matches(label)) for label in labels)
        if named > 1 or (named and (row.width >= usual or index.matches(row.cells[0]))):
            return position
        if row.width >= usual and any(map(looks_numeric, labels)) and usual > 2:
            return None  # The numbers have begun, and one of them could pass for an id.
    return None


def read_matrix(table: Table, position: int, index: PlaceIndex) -> Costs:
    labels, label_column, first = _matrix_edges(table, position, index)
    count = len(index.file.places.ids)
    check_size(count, len(labels) - first, table.name)
    sites: dict[int, str] = {}
    for column in range(first, len(labels)):
        where = f"{table.where(table.head[position].number)}, column {column_letter(column)}"
        _enter(sites, index, labels[column], where, f"column {column_letter(column)}")
    clients: dict[int, str] = {}
    amounts, width = Amounts(table, "cost"), len(sites)
    if _names_sites_again(table.head[position + 1], first, list(sites), index):
        position += 1
        _rows_below(table, position)
    for block in _blocks(table.rows_from(position + 1), BLOCK_CELLS // width + 1):
        cells: list[str] = []
        for row in block:
            where = f"{table.where(row.number)}, column {column_letter(label_column)}"
            _enter(clients, index, row.cell(label_column), where, f"row {row.number}")
            if row.width > len(labels):
                raise too_wide(table, row, len(labels))
            cells += (row.cells[first:] + [""] * (len(labels) - len(row.cells)))[:width]

        def cell_at(at: int, block: list[Row] = block) -> str:
            return table.where(block[at // width].number, tidy(labels[first + at % width]))

        amounts.add(cells, cell_at)
    matrix, has_row = np.zeros((count, width)), np.zeros(count, np.bool_)
    matrix[list(clients)], has_row[list(clients)] = amounts.finish().reshape(-1, width), True
    return Costs(matrix, np.array(list(sites)), has_row)


def _matrix_edges(table: Table, position: int, index: PlaceIndex) -> tuple[list[str], int, int]:
    """The header's cells, the column of the row labels, and the first column of costs."""
    header, below = table.head[position], _rows_below(table, position)
    labels = header.cells[: header.width]
    start = min(next(at for at, cell in enumerate(row.cells) if cell.strip()) for row in below)
    no_corner = all(row.width == len(labels) + 1 for row in below)  # As R writes a matrix.
    if no_corner and index.matches(labels[start]):
        labels = ["", *labels]
    first = start + 1
    while first < len(labels) - 1 and not index.matches(labels[first]):
        if labels[first].strip():
            if not (columns_for("id", [labels[first]]) or columns_for("name", [labels[first]])):
                break
        elif not index.matches(below[-1].cell(first)) or looks_numeric(below[-1].cell(first)):
            break
        first += 1
    ids = columns_for("id", labels[start:first])
    return labels, start + (ids[0] if ids else 0), min(first, len(labels) - 1)


def _names_sites_again(row: Row, first: int, sites: list[int], index: PlaceIndex) -> bool:
    """Whether this is a second header, such as the sites' names under their ids."""
    return not any(map(index.matches, row.cells[:first])) and all(
        site in index.matches(row.cell(column)) for column, site in enumerate(sites, first)
    )


def _enter(seen: dict[int, str], index: PlaceIndex, label: str, where: str, here: str) -> None:
    place = index.find(label, where)
    if place in seen:
        raise InputError(
            f"{where}: the id {quoted(tidy(label))} is repeated from {seen[place]}. "
            "Keep only one of the two."
        )
    seen[place] = here


def long_header(table: Table, index: PlaceIndex, columns: Columns) -> int | None:
    """The position of a header for trips: one that names no site, above rows that name two."""
    for position, row in enumerate(table.head):
        texts = [tidy(cell) for cell in row.cells if cell.strip()]
        named = sum(bool(index.matches(text)) for text in texts)
        if named >= max(len(texts) - 1, 2):
            return None
        if all(columns.get(role) in texts or columns_for(role, texts) for role in ("from", "to")):
            return position
        below = table.head_below(position)
        is_words = len(texts) >= 3 and not named and not any(map(looks_numeric, texts))
        if is_words and below and len(texts) >= sum(bool(cell.strip()) for cell in below[0].cells):
            firsts = [one.cell(0) or one.cell(1) for one in below]
            repeats = len(set(firsts)) < len(firsts) or len(texts) == 3
            pairs = (sum(bool(index.matches(cell)) for cell in one.cells) >= 2 for one in below)
            if repeats and all(pairs):
                return position
    return None


def read_long(table: Table, position: int, index: PlaceIndex, columns: Columns) -> Costs:
    _rows_below(table, position)
    header = Header(table, table.head[position].cells, 0)
    header.assign(TRIP_ROLES, columns)
    for role in TRIP_ROLES:
        if role not in header.roles:
            raise header.question(role, header.unused(), "No header says so.")
    origin, target = header.chosen["from"], header.chosen["to"]
    if runs_from_sites(origin, target) and not {"from", "to"} & set(columns):
        header.roles |= {"from": header.roles["to"], "to": header.roles["from"]}
        table.notes.append(f"{table.name}: the sites were taken from {quoted(origin)}.")
    trips = _Trips(header, index)
    for block in _blocks(table.rows_from(position + 1), BLOCK_CELLS):
        trips.add(block)
    return trips.costs()


class _Trips:
    """The rows of a long table, gathered a block at a time."""

    def __init__(self, header: Header, index: PlaceIndex) -> None:
        self.header, self.table, self.index = header, header.table, index
        self.amounts = Amounts(header.table, "cost")
        self.is_site = np.zeros(len(index.file.places.ids), np.bool_)
        self.known: dict[str, int] = {}
        self.blocks: list[Ints] = []
        self.count = 0

    def add(self, block: list[Row]) -> None:
        for row in block:
            self.header.check_width(row)
        self.header.check_unsplit(block, "cost")
        origins, targets = self._places(block, "from"), self._places(block, "to")
        self.is_site[targets] = True
        check_size(len(self.is_site), int(self.is_site.sum()), self.table.name)
        self.count += len(block)
        if self.count > MAX_CELLS:
            raise InputError(
                f"{self.table.name} has more than {MAX_CELLS:,} rows, which is the limit. "
                "Give each pair of places once."
            )
        self.amounts.add(
            self._cells(block, "cost"), lambda at: self._where(block[at].number, "cost")
        )
        self.blocks.append(np.array([origins, targets, [row.number for row in block]], np.int32))

    def costs(self) -> Costs:
        origins, targets, numbers = np.concatenate(self.blocks, axis=1)
        self.blocks.clear()
        values, sites = self.amounts.finish(), np.flatnonzero(self.is_site)
        columns = (np.cumsum(self.is_site, dtype=np.int32) - 1)[targets]
        matrix = np.full((len(self.is_site), len(sites)), np.nan)
        matrix[origins, columns] = values
        if (overwritten := matrix[origins, columns] != values).any():
            at = int(overwritten.argmax())
            same = (origins == origins[at]) & (targets == targets[at]) & (values != values[at])
            raise InputError(
                f"{self._where(numbers[same.argmax()], 'cost')}: the trip "
                f"{self._trip(origins[at], targets[at])} is repeated from row {numbers[at]}, "
                "with another cost. Keep only one of the two."
            )
        has_row = np.zeros(len(self.is_site), np.bool_)
        has_row[origins] = True
        if has_row[sites].any() and not (origins == targets).any():
            matrix[sites, np.arange(len(sites))] = 0
            self.table.notes.append(
                f"{self.table.name} has no cost from any site to itself, so that is taken as 0."
            )
        matrix[~has_row] = 0
        self._check_complete(matrix, sites)
        return Costs(matrix, sites, has_row)

    def _check_complete(self, matrix: Floats, sites: Ints) -> None:
        if (missing := np.isnan(matrix)).any():
            place, column = divmod(int(missing.argmax()), len(sites))
            others = f", nor for {missing.sum() - 1:,} more trips" if missing.sum() > 1 else ""
            raise InputError(
                f"{self.table.name} has no row for the trip {self._trip(place, sites[column])}"
                f"{others}. Give a cost from each place to each site: the way back is not assumed."
            )

    def _places(self, block: list[Row], role: str) -> list[int]:
        labels = self._cells(block, role)
        for label in dict.fromkeys(labels):
            if label not in self.known:
                found = self.index.matches(label)
                if len(found) != 1:
                    self.index.find(label, self._where(block[labels.index(label)].number, role))
                self.known[label] = found[0]
        return [self.known[label] for label in labels]

    def _cells(self, block: list[Row], role: str) -> list[str]:
        column = self.header.roles[role]
        return [row.cell(column) for row in block]

    def _where(self, row: int, role: str) -> str:
        return self.table.where(row, self.header.names[self.header.roles[role]])

    def _trip(self, origin: int, target: int) -> str:
        return f"from {self.index.describe(origin)} to {self.index.describe(target)}"


def _rows_below(table: Table, position: int) -> list[Row]:
    if below := table.head_below(position):
        return below
    raise InputError(f"{table.name} has a header but no costs. Add a row for each place.")


def _blocks(rows: Iterator[Row], size: int) -> Iterator[list[Row]]:
    while block := list(islice(rows, size)):
        yield block
