"""The rows of a workbook's tables. XlsxWriter makes the rest, but is slow cell by cell."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name, xl_range

FORMULA_SIGNS = ("=", "+", "-", "@")
_MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767
_ROWS_AT_ONCE = 20_000
# Stands for a cell's row number. No cell holds it, since XML cannot.
_ROW = "\0"
# What XML cannot hold or would change, and what Excel would take for the escape of such.
_UNWRITABLE = re.compile("[\0-\b\v-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def with_rows(book: bytes, sheets: Mapping[int, tuple[pd.DataFrame, Sequence[int]]]) -> bytes:
    """Fill the sheets of these numbers, which hold only headers, with their tables.

    Each table comes with a style for each column: that of its numbers, or of its texts that
    look like formulas.
    """
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in sheets.items()}
    filled = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as part:
                if name in parts:
                    _fill(part.write, source.read(name).decode(), *parts[name])
                else:
                    part.write(source.read(name))
    return filled.getvalue()


def _fill(
    write: Callable[[bytes], object], xml: str, table: pd.DataFrame, styles: Sequence[int]
) -> None:
    table = table.head(_MOST_ROWS)
    extent = f'<dimension ref="{xl_range(0, 0, len(table), table.shape[1] - 1)}"/>'
    before, end, after = re.sub("<dimension [^>]*>", extent, xml).partition("</sheetData>")
    write(before.encode())
    for start in range(0, len(table), _ROWS_AT_ONCE):
        block = table.iloc[start : start + _ROWS_AT_ONCE]
        columns = [_cells(block.iloc[:, at], at, style) for at, style in enumerate(styles)]
        rows = (
            f'<row r="{_ROW}">{"".join(cells)}</row>'.replace(_ROW, str(number))
            for number, cells in enumerate(zip(*columns, strict=True), start + 2)
        )
        write("".join(rows).encode("utf-8", "replace"))
    write((end + after).encode())


def _cells(column: pd.Series, position: int, style: int) -> list[str]:
    """Each distinct value is turned into XML once."""
    codes, values = pd.factorize(column)
    start = f'<c r="{xl_col_to_name(position)}{_ROW}"'
    if pd.api.types.is_bool_dtype(column):
        cells = [f'{start} t="b"><v>{flag:d}</v></c>' for flag in values.tolist()]
    elif pd.api.types.is_numeric_dtype(column):
        cells = [
            f'{start} s="{style}"><v>{number!r}</v></c>' if math.isfinite(number) else ""
            for number in values.tolist()
        ]
    else:
        cells = [start + _text(text, style) for text in values.tolist()]
    found: list[str] = np.array([*cells, ""], dtype=object)[codes].tolist()  # −1 is a blank
    return found


def _text(text: str, quoted: int) -> str:
    style = f' s="{quoted}"' if text.startswith(FORMULA_SIGNS) else ""
    safe = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:_LONGEST_TEXT]))
    return f'{style} t="inlineStr"><is><t xml:space="preserve">{safe}</t></is></c>'
