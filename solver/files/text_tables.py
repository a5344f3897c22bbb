"""CSV and TSV, with any of the usual separators."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from solver.errors import InputError
from solver.files.encodings import Encoding
from solver.files.numbers import looks_numeric
from solver.files.source import Source
from solver.files.table import HEAD_ROWS, Row, Table

MAX_LINE_LENGTH = 2_000_000
# On a tie the earlier one wins: a comma is the likeliest to be part of a value.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r"\"?sep=([\t;|,])\"?\s*", re.IGNORECASE)


def text_table(source: Source, encoding: Encoding) -> Table:
    filled = (line for line in _lines(source, encoding.name) if line.strip(_SEPARATORS + " \r\n"))
    sample = [line[:2000] for line in islice(filled, HEAD_ROWS)]
    declared = _DECLARED.fullmatch(sample[0]) if sample else None
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _merit(sample, mark))
    rows = _rows(source, encoding.name, separator)
    return Table(
        source,
        islice(rows, 1 if declared else 0, None),
        separator=separator,
        encoding_doubt=encoding.doubt,
        notes=[encoding.note] if encoding.note else [],
    )


def _merit(sample: list[str], separator: str) -> tuple[int, int]:
    """The right separator leaves the numbers whole, and splits the most lines."""
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in sample]
    split = [row for row in rows if len(row) > 1]
    return sum(len(cell) for row in split for cell in row if looks_numeric(cell)), len(split)


def _lines(source: Source, encoding: str) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(source.content), encoding, newline="")
    while line := text.readline(MAX_LINE_LENGTH):
        if len(line) == MAX_LINE_LENGTH:
            raise InputError(
                f"{source.name} has a line of more than {MAX_LINE_LENGTH:,} characters, which is "
                "the limit. Save it as CSV, with one row a line."
            )
        yield line


def _rows(source: Source, encoding: str, separator: str) -> Iterator[Row]:
    record: list[str] = []

    def remembered() -> Iterator[str]:
        for line in _lines(source, encoding):
            record.append(line)
            yield line

    number = 1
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
