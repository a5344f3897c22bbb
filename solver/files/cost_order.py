"""Cost files with no usable labels, which follow the order of the other files or number them."""

from typing import NamedTuple

import numpy as np

from solver.files.headers import columns_for
from solver.files.numbers import NO_VALUE, looks_like_cost
from solver.files.place_index import PlaceIndex, loosely
from solver.files.table import Row, Table, column_letter
from solver.files.trips import Edge
from solver.model.arrays import Ints

BY_ORDER, BY_LABELS = "order", "labels"
UNUSED = -1


class Grid(NamedTuple):
    """Where a matrix stands in its table.

    Attributes:
        header: The header's position among the filled rows, or -1.
        labels: The header's cells, one for each column of the table.
        label_column: The column that names the rows, if there is one.
        columns: The columns of costs.
    """

    header: int
    labels: list[str]
    label_column: int | None
    columns: list[int]


def grid_by_shape(table: Table, counts: set[int]) -> Grid | None:
    """The matrix in a table, told from its numbers alone. `counts` are the sizes that may fit."""
    header = table.told_header()
    if header is None:
        start = next((at for at, row in enumerate(table.head) if _holds_costs(row)), None)
        if start is None:
            return None
        has_header = start > 0 and table.head[start - 1].width >= table.head[start].width
        header = start - (has_header or not _numbers_the_columns(table.head[start:], counts))
    if not (rows := table.head_below(header)):
        return None
    width = max(row.width for row in rows)
    top = table.head[header].cells if header >= 0 else []
    top = [""] * (header >= 0 and len(top) == width - 1) + top  # R gives the corner no cell.
    texts = [at for at in range(width) if not _mostly_costs([row.cell(at) for row in rows])]
    corner = top[0].strip() if top else None
    numeric = width - len(texts)
    fits = numeric in counts and (len(rows) in counts - {numeric} or len(counts) == 1)
    if 0 not in texts and (
        corner == ""
        or columns_for("id", top[:1])
        or (numeric - 1 in counts and not fits and (numeric not in counts or len(rows) in counts))
    ):
        texts.insert(0, 0)
    columns = [at for at in range(width) if at not in texts]
    named = len(top) >= width and all(top[at].strip() for at in columns)
    labels = top if named else [f"column {column_letter(at)}" for at in range(width)]
    return Grid(header, labels, texts[0] if texts else None, columns) if columns else None


def numbers_trips(rows: list[Row]) -> bool:
    """Whether the rows are like "1, 4, 86": two counters that never repeat a pair, and a cost."""
    pairs = [(loosely(row.cell(0)), loosely(row.cell(1))) for row in rows]
    if len(set(pairs)) < max(len(rows), 4) or any(row.width > 3 for row in rows):
        return False
    if not all(cell.isdecimal() and len(cell) < 10 for pair in pairs for cell in pair):
        return False
    ends = [set(map(int, cells)) for cells in zip(*pairs, strict=True)]
    counting = all(max(end) - min(end) <= len(end) for end in ends)
    return counting and 2 * min(map(len, ends)) <= len(rows)


def rows_by_order(edge: Edge, index: PlaceIndex, *, base: int | None, sites: bool) -> Ints | None:
    """The row that each label stands for, or `UNUSED` if that row was left out of its file.

    Args:
        edge: The labels.
        index: The file whose order they follow.
        base: The number of the first row, 0 or 1, if the labels may number only some rows.
        sites: Whether the labels may follow the candidates alone.

    Returns:
        None if there are more or fewer labels than rows.
    """
    order = index.file.places_in_order
    orders = [order]
    if sites:
        orders.append(order[(order != UNUSED) & index.file.places.candidate[order]])
    numbers = numbers_of(edge)
    positions = np.arange(len(edge.labels))
    if numbers is not None and np.array_equal(np.sort(numbers) - numbers.min(), positions):
        positions = numbers - numbers.min()
    elif numbers is not None and base is not None:
        orders = []  # Numbers with gaps say which rows they mean.
    rows = next((one[positions] for one in orders if len(one) == len(positions)), None)
    if rows is None and numbers is not None and base is not None:
        rows = order[numbers - base] if numbers.max() - base < len(order) else None
    return None if rows is None else np.where(rows == UNUSED, UNUSED, rows + index.first)


def numbers_of(edge: Edge) -> Ints | None:
    """The labels as whole numbers, if they all are."""
    labels = list(map(loosely, edge.labels))
    if all(label.isdecimal() and len(label) < 10 for label in labels):
        return np.array(list(map(int, labels)))
    return None


def _mostly_costs(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip().lower() not in NO_VALUE]
    return 2 * sum(map(looks_like_cost, filled)) >= len(filled)


def _holds_costs(row: Row) -> bool:
    return any(map(looks_like_cost, row.cells)) and _mostly_costs(row.cells[row.width > 1 :])


def _numbers_the_columns(rows: list[Row], sizes: set[int]) -> bool:
    """Whether the first row is 0, 1, 2 or 1, 2, 3, as pandas and spreadsheets label columns."""
    cells = [loosely(cell) for cell in rows[0].cells[: rows[0].width]]
    if len(rows) > 1 and not cells[0] and all(row.cell(0).strip() for row in rows[1:]):
        # With no row or column to spare, a blank corner is a trip with no route. A square table
        # may lack one place instead, unless the rest of its diagonal is blank too.
        height, width = len(rows), max(row.width for row in rows)
        is_full = {height, width} <= sizes and not {height - 1, width - 1} & sizes
        if not is_full or (height == width and rows[1].cell(1).strip()):
            return True
    numbers = cells if cells[0].isdecimal() else cells[1:]
    counts = (list(map(str, range(first, first + len(numbers)))) for first in (0, 1))
    return len(numbers) > 2 and numbers in counts
