"""CSV and TSV, with any of the usual separators, or with spaces."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TextIO

import pyarrow as pa
from pyarrow import csv as arrow_csv

from solver.errors import InputError
from solver.files.encodings import Encoding
from solver.files.numbers import looks_numeric
from solver.files.source import MEGABYTE, Source
from solver.files.spaced_text import space_merit, with_tabs
from solver.files.table import HEAD_ROWS, Batch, Row, Table

MAX_LINE_LENGTH = 2_000_000
BATCH_CHARACTERS = 4 * MEGABYTE
_MOST_LINES_IN_A_CELL = 1000
# On a tie the earlier one wins: a comma is the likeliest to be part of a value.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r"\"?sep=([\t;|,])\"?\s*", re.IGNORECASE)
_COORDINATE_LIST = re.compile(r"\([-\d\s.,()]*(\)|$)")

csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_LENGTH))  # A polygon is one cell.


def text_table(source: Source, encoding: Encoding) -> Table:
    lines = _lines(source, _opened(source, encoding.name))
    filled = (line for line in lines if line.strip(_SEPARATORS + " \r\n"))
    sample = [_COORDINATE_LIST.sub("", line[:2000]) for line in islice(filled, HEAD_ROWS)]
    declared = _DECLARED.fullmatch(sample[0]) if sample else None
    separator = declared[1] if declared else max(_SEPARATORS, key=partial(_rank, sample))
    if not declared and _is_spaced(sample, separator):
        tabbed = with_tabs(source.whole().content.decode(encoding.name)).encode(errors="replace")
        source = replace(source, content=tabbed, path=None)
        encoding, separator = encoding._replace(name="utf-8"), "\t"
    rows = _rows(source, _opened(source, encoding.name), separator, 1)
    return Table(
        source,
        islice(rows, 1 if declared else 0, None),
        separator=separator,
        encoding=encoding,
        batches=partial(_batches, source, encoding.name, separator),
    )


def _split(sample: list[str], separator: str) -> list[list[str]]:
    """The lines that have the separator."""
    rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample)
    return [row for row in rows if len(row) > 1]


def _rank(sample: list[str], separator: str) -> tuple[bool, int, int]:
    """The right separator makes a grid, leaves the numbers whole, and splits the most lines."""
    rows = _split(sample, separator)
    numbers = sum(len(cell) for row in rows for cell in row if looks_numeric(cell))
    is_grid = len(rows) == len(sample) and len({len(row) for row in rows}) == 1
    return is_grid and numbers > 0, numbers, len(rows)


def _is_spaced(sample: list[str], separator: str) -> bool:
    """Whether spaces separate the cells. A comma is then a decimal mark, and in no header."""
    rows = _split(sample, separator)
    headed = any(not any(map(looks_numeric, row)) for row in rows[:5])
    if 2 * len(rows) > len(sample) and (headed or separator != ","):
        return False
    cells = (cell.strip() for row in rows for cell in row)
    return space_merit(sample) > sum(
        len(cell) for cell in cells if looks_numeric(cell) and " " not in cell
    )


def _opened(source: Source, encoding: str) -> TextIO:
    return io.TextIOWrapper(source.stream(), encoding, newline="")


def _lines(source: Source, text: TextIO) -> Iterator[str]:
    with text:
        while line := _line(source, text):
            yield line


def _line(source: Source, text: TextIO) -> str:
    line = text.readline(MAX_LINE_LENGTH)
    if len(line) == MAX_LINE_LENGTH:
        raise InputError(
            f"{source.name} has a line of more than {MAX_LINE_LENGTH:,} characters, which is "
            "the limit. Save it as CSV, with one row a line."
        )
    return line


def _rows(source: Source, text: TextIO, separator: str, number: int) -> Iterator[Row]:
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(source, text):
            record.append(line)
            yield line

    try:
        for cells in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
            if len(record) > 1:  # A stray quote would swallow the next rows without a word.
                lines = [*record[:-1], record[-1].rstrip()]
                list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            record.clear()
            yield Row(number, cells)
            number += 1
    except csv.Error as error:
        raise InputError(
            f'{source.name}, row {number}: a quotation mark (") is never closed, or a cell is far '
            "too long. Correct the row."
        ) from error


def _batches(
    source: Source, encoding: str, separator: str, skip: int, width: int
) -> Iterator[Batch]:
    """Arrow reads each piece that is a plain grid. An odd row slows down only its own piece."""

    def rows(piece: str, first: int) -> Iterator[Row]:
        return _rows(source, io.StringIO(piece, newline=""), separator, first)

    size, first = source.size, skip + 1
    with source.stream() as raw, io.TextIOWrapper(raw, encoding, newline="") as text:
        reader = csv.reader(iter(text.readline, ""), delimiter=separator, skipinitialspace=True)
        list(islice(reader, skip))
        while piece := text.read(BATCH_CHARACTERS):
            piece += _line(source, text)
            open_quote = '"' in piece and piece.count('"') % 2
            for _ in range(_MOST_LINES_IN_A_CELL if open_quote else 0):
                piece += (line := _line(source, text))
                if line.count('"') % 2:
                    break
            cells = _grid(piece, separator, width)
            yield Batch(first, cells, partial(rows, piece, first), raw.tell() / size)
            first += sum(1 for _ in rows(piece, first)) if cells is None else len(cells)


def _grid(piece: str, separator: str, width: int) -> pa.Table | None:
    if '"' in piece and f'{separator} "' in piece:
        return None  # Arrow would keep these quotation marks as text.
    names = [str(column) for column in range(width)]
    content = piece.encode(errors="replace")
    try:
        cells = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=len(content) + 1, column_names=names
            ),
            arrow_csv.ParseOptions(delimiter=separator),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowException:
        return None
    # Arrow passes over empty lines, after which the rows' numbers would be wrong.
    return cells if len(cells) == content.count(b"\n") + (not content.endswith(b"\n")) else None
