"""Rows of text cells: what every file format is turned into."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from solver.files.source import AmbiguityError, Source, quoted

# A header is looked for in this many filled rows.
HEAD_ROWS = 50
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\ud800-\udfff\ufffe\uffff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FOOTNOTE = re.compile(
    r"\s*(sources?|notes?|zdroj|prameň|poznámk[ay]|forrás|megjegyzés)\s*:", re.IGNORECASE
)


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


@dataclass
class Table:
    """The filled rows of a file or a sheet. Those past `head` can be read only once.

    `separator` is None unless the file is text. `known_columns` are those that the format itself
    defines. `encoding_doubt` is set when a code page was assumed although another fits too.
    """

    source: Source
    rows: Iterator[Row]
    sheet: str | None = None
    separator: str | None = None
    row_word: str = "row"
    known_columns: dict[str, str] = field(default_factory=dict)
    encoding_doubt: AmbiguityError | None = None
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows = (row for row in self.rows if _has_content(row.cells))
        self.head = list(islice(self.rows, HEAD_ROWS))

    @property
    def name(self) -> str:
        return self.source.name + (f", sheet {quoted(self.sheet)}" if self.sheet else "")

    def rows_from(self, position: int) -> Iterator[Row]:
        """The data under a header. Remarks among them are passed over."""
        return (row for row in chain(self.head[position:], self.rows) if not _is_remark(row.cells))

    def head_below(self, position: int) -> list[Row]:
        return [row for row in self.head[position + 1 :] if not _is_remark(row.cells)]

    def where(self, row: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.row_word} {row}"
        return place if column is None else f"{place}, column {quoted(column)}"


def stored_cell(value: object) -> str:
    """The cell for a value from a format that has types."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Exact(value)
    return "" if value is None else str(value)


def tidy(cell: str) -> str:
    """Text as it looks: on one line, with single spaces and each accent joined to its letter."""
    visible = _CONTROL.sub(" ", _INVISIBLE.sub("", cell))
    return " ".join(unicodedata.normalize("NFC", visible).split())


def column_letter(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + letter)


def _is_remark(cells: list[str]) -> bool:
    """A comment or a footnote, which a comma may have split. Data have a number further on."""
    marked = cells[0].startswith("# ") or _FOOTNOTE.match(cells[0])
    return bool(marked) and not any(re.match(r"\W*\d", cell) for cell in cells[1:])


def _has_content(cells: list[str]) -> bool:
    is_comment = bool(cells) and cells[0].startswith("# ")
    return any(map(str.strip, cells[1:] if is_comment else cells))
