"""Rows of text cells: what every file format is turned into."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from pyarrow import compute

from solver.errors import InputError
from solver.files.bad_rows import CellError
from solver.files.encodings import UTF8, Encoding
from solver.files.source import Source, quoted
from solver.model.arrays import Ints
from solver.places.notes import Note

# A header is looked for in this many filled rows.
HEAD_ROWS = 50
BLOCK_CELLS = 100_000
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\ud800-\udfff\ufffe\uffff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FOOTNOTE = re.compile(
    r"\s*(sources?|notes?|zdroj|prameň|poznámk[ay]|forrás|megjegyzés)\s*:", re.IGNORECASE
)

_HXL_TAG = re.compile(r"\s*#[a-z]\w*(\s*\+\s*\w+)*\s*", re.IGNORECASE)

Cells: TypeAlias = Sequence[str] | pa.Array


class Exact(str):
    """A number that its file stores as a number, so that its point is surely a decimal point."""


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet does."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """How far the filled cells reach."""
        width = len(self.cells)
        while width and not self.cells[width - 1].strip():
            width -= 1
        return width


class Batch(NamedTuple):
    """Consecutive rows that Arrow has read. `rows` gives them again, the slow and lenient way."""

    first: int
    cells: pa.Table | None
    rows: Callable[[], Iterator[Row]]
    share: float


class Block(NamedTuple):
    """Some columns of some rows, and the share of the file that has been read, if it is known."""

    numbers: Ints
    columns: list[Cells]
    share: float | None


@dataclass
class Table:
    """The filled rows of a file or a sheet. Those past `head` can be read only once.

    `separator` is None unless the file is text. `known_columns` are those that the format itself
    defines. `crs` is the coordinate system that the file declares, and `in_degrees` says that its
    format usually is. `batches` reads the rows after a given number in bulk, for a width of table.
    `tags` are the HXL tags from under the header. `passed_over` holds the numbers of the rows that
    are neither data nor the header, such as a title or a footnote.
    """

    source: Source
    rows: Iterator[Row]
    sheet: str | None = None
    separator: str | None = None
    row_word: str = "row"
    known_columns: dict[str, str] = field(default_factory=dict)
    encoding: Encoding = UTF8
    crs: str | None = None
    in_degrees: bool = False
    batches: Callable[[int, int], Iterator[Batch]] | None = None

    def __post_init__(self) -> None:
        self.passed_over: set[int] = set()
        self.rows = self._filled(self.rows)
        self.head = list(islice(self.rows, HEAD_ROWS))
        self.notes = [self.encoding.note] if self.encoding.note else []
        self.tags: list[str] = []
        for position, row in enumerate(self.head[1:10], 1):
            filled = [cell for cell in row.cells if cell.strip()]
            if len(filled) > 1 and all(map(_HXL_TAG.fullmatch, filled)):
                self.tags = self.head.pop(position).cells
                self.passed_over.add(row.number)
                break

    @property
    def name(self) -> str:
        return self.source.name + (f", sheet {quoted(self.sheet)}" if self.sheet else "")

    def rows_from(self, position: int) -> Iterator[Row]:
        """The data under a header. Remarks among them are passed over."""
        return self._without_remarks(chain(self.head[position:], self.rows))

    def told_header(self) -> int | None:
        """The position in `head` of the header that the user has named, or -1 for no header."""
        number = self.source.header_row
        if number is None or self.known_columns:
            return None
        numbers = [0, *(row.number for row in self.head)]
        if number not in numbers:
            raise InputError(
                f"{self.where(number)} cannot be the header, since it is empty or not among the "
                f"first {HEAD_ROWS} filled rows. Choose another, or 0 for no header."
            )
        return numbers.index(number) - 1

    def start_below(self, position: int) -> None:
        """Take this row of `head` as the header, or with -1, none."""
        self.source.layout.header_row = self.head[position].number if position >= 0 else 0
        self.passed_over.update(row.number for row in self.head[: max(position, 0)])

    def note_passed_rows(self) -> None:
        """Once all rows are read, count those that were no data, so that none vanishes unseen."""
        if numbers := sorted(self.passed_over):
            shown = ", ".join(map(str, numbers[:10])) + ", …" * (len(numbers) > 10)
            rows = self.row_word + "s" * (len(numbers) > 1)
            self.note(
                f"titles, labels and remarks that were passed over: {len(numbers):,} "
                f"({rows} {shown})."
            )

    def _filled(self, rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            if _has_content(row.cells):
                yield row
            elif row.width:
                self.passed_over.add(row.number)

    def _without_remarks(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            if _is_remark(row.cells):
                self.passed_over.add(row.number)
            else:
                yield row

    def blocks(
        self, position: int, columns: Sequence[int], check: Callable[[list[Row]], None]
    ) -> Iterator[Block]:
        """The data from a row of `head` on. The first of `columns` holds labels.

        `check` sees all rows but those that Arrow found to be as wide as the first.
        """

        def slowly(rows: Iterator[Row], share: float | None) -> Iterator[Block]:
            while block := list(islice(rows, BLOCK_CELLS // len(columns) + 1)):
                check(block)
                cells: list[Cells] = [[row.cell(at) for row in block] for at in columns]
                yield Block(np.array([row.number for row in block]), cells, share)

        if self.batches is None or len(self.head) < HEAD_ROWS - 1:
            yield from slowly(self.rows_from(position), None)
            return
        yield from slowly(self._without_remarks(self.head[position:]), 0)
        top = self.head[max(position - 1, 0)]
        width = max(len(top.cells), max(columns) + 1)
        regular = self.separator is None or top.width >= width - 1
        for first, cells, rows, share in self.batches(self.head[-1].number, width):
            if regular and cells is not None and _only_data(cells, columns[0]):
                arrays = [cells.column(at).combine_chunks() for at in columns]
                yield Block(first + np.arange(len(cells)), arrays, share)
            else:
                yield from slowly(self._without_remarks(self._filled(rows())), share)

    def head_below(self, position: int) -> list[Row]:
        return [row for row in self.head[position + 1 :] if not _is_remark(row.cells)]

    def where(self, row: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.row_word} {row}"
        return place if column is None else f"{place}, column {quoted(column)}"

    def note(self, text: str, *, warning: bool = False, flags: str = "") -> None:
        """Tell the user what was assumed. The text must not name a file."""
        sheet = f"sheet {quoted(self.sheet)}" if self.sheet else ""
        self.notes.append(Note(text, self.source.name, sheet, warning=warning, flags=flags))

    def note_at(self, where: str, text: str) -> None:
        """A note on the row or cell that `where` has described."""
        name = self.source.name
        self.notes.append(Note(text, name, where.removeprefix(f"{name}, ")))

    def too_wide(self, row: Row, width: int) -> CellError:
        advice = "Remove the extra cell, or give its column a header"
        if self.separator:
            advice = f"Put quotation marks round a name or number that contains {self.separator!r}"
        problem = f"it has {row.width} cells, but the header has {width}"
        return CellError(self.where(row.number), problem, advice)


def stored_cell(value: object) -> str:
    """The cell for a value from a format that has types."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else "" if value != value else Exact(value)
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, Decimal):
        return stored_cell(float(value))
    return "" if value is None else str(value)


def tidy(cell: str) -> str:
    """Text as it looks: on one line, with single spaces and each accent joined to its letter."""
    if cell.isascii() and cell.isprintable():
        return " ".join(cell.split())
    visible = _CONTROL.sub(" ", _INVISIBLE.sub("", cell))
    return " ".join(unicodedata.normalize("NFC", visible).split())


def column_letter(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + letter)


def arrow_texts(cells: Cells) -> pa.Array:
    if isinstance(cells, pa.Array):
        return cells.cast(pa.string()).fill_null("")
    try:
        return pa.array(cells, pa.string())
    except UnicodeError:  # JSON can spell half a character.
        return pa.array([cell.encode(errors="replace").decode() for cell in cells], pa.string())


def _only_data(cells: pa.Table, label_column: int) -> bool:
    """Whether no row is blank or a remark."""
    first, labels = (
        compute.unique(arrow_texts(cells.column(at).combine_chunks())) for at in (0, label_column)
    )
    remarks = compute.match_substring_regex(first, f"^# |^{_FOOTNOTE.pattern}", ignore_case=True)
    return not remarks.true_count and not compute.match_substring_regex(labels, r"^\s*$").true_count


def _is_remark(cells: list[str]) -> bool:
    """A comment or a footnote, which a comma may have split. Data have a number further on."""
    marked = cells[0].startswith("# ") or _FOOTNOTE.match(cells[0])
    return bool(marked) and not any(re.match(r"\W*\d", cell) for cell in cells[1:])


def _has_content(cells: list[str]) -> bool:
    is_comment = bool(cells) and cells[0].startswith("# ")
    return any(map(str.strip, cells[1:] if is_comment else cells))
