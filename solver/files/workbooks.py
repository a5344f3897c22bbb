"""Excel workbooks (.xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from solver.errors import InputError
from solver.files.source import MEGABYTE, Source, listed, quoted
from solver.files.table import Row, Table, stored_cell
from solver.places.limits import MAX_CELLS

MAX_UNPACKED_BYTES = 250 * MEGABYTE
# Real sheets unpack to about ten times their size.
MAX_PACKING = 100
_HARMLESS_BYTES = 10 * MEGABYTE
MAX_SHEET_ROWS = 2**20
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(?:</c>|<v\s*/>|<v></v>)")


def workbook_tables(source: Source) -> list[Table]:
    """The sheet that the source names, or else every visible sheet."""
    with _reading(source):
        uncalculated = _inspect(source)
        book = _open(source, results=True)
        formulas = _open(source, results=False) if uncalculated else None
        return [
            Table(source, _rows(source, book[title], formulas and formulas[title]), sheet=title)
            for title in _titles(source, book)
        ]


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl with errors of any kind.
        raise InputError(
            f"{source.name} is damaged, or is not an Excel workbook (.xlsx). "
            "Open it in a spreadsheet program, and save it again as .xlsx or CSV."
        ) from error


def _inspect(source: Source) -> bool:
    """Refuse a workbook that unpacks to too much. Tell whether some formula has no result."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        # zipfile never reads past the size that an entry declares.
        size = sum(entry.file_size for entry in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source.name} unpacks to {size / MEGABYTE:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Save the sheet that you need as CSV."
            )
        if size > max(MAX_PACKING * len(source.content), _HARMLESS_BYTES):
            raise InputError(
                f"{source.name} unpacks to {size / MEGABYTE:,.0f} MB, and the limit is "
                f"{MAX_PACKING} times its own size. Save the sheet that you need as CSV."
            )
        for entry in archive.infolist():
            with archive.open(entry) as part:
                overlap = b""
                while piece := part.read(MEGABYTE):
                    if _FORMULA_WITHOUT_RESULT.search(overlap + piece):
                        return True
                    overlap = piece[-50:]
    return False


def _open(source: Source, *, results: bool) -> Any:
    import openpyxl  # Slow to import, and most files are not workbooks.

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # All are about styles.
        return openpyxl.load_workbook(
            io.BytesIO(source.content), read_only=True, data_only=results, keep_links=False
        )


def _titles(source: Source, book: Any) -> list[str]:
    if source.sheet is None:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    titles = [sheet.title for sheet in book.worksheets]
    if wanted := [title for title in titles if title.casefold() == source.sheet.casefold()]:
        return wanted
    raise InputError(
        f"{source.name} has no sheet {quoted(source.sheet)}. Choose one of {listed(titles, 20)}."
    )


def _rows(source: Source, sheet: Any, formulas: Any) -> Iterator[Row]:
    cells = 0
    with _reading(source):
        for number, values in enumerate(_values(sheet, formulas), 1):
            cells += len(values)
            if cells > MAX_CELLS or number > MAX_SHEET_ROWS:
                raise InputError(
                    f"{source.name}, sheet {quoted(sheet.title)} spans more than {MAX_CELLS:,} "
                    f"cells or {MAX_SHEET_ROWS:,} rows, which is the limit. "
                    "Copy the table alone to a new workbook."
                )
            yield Row(number, ["" if value is None else stored_cell(value) for value in values])


def _values(sheet: Any, formulas: Any) -> Iterator[Any]:
    """A formula that was never calculated gives its own text, so that it is not taken as blank."""
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    if formulas is None:
        yield from sheet.iter_rows(values_only=True)
        return
    formulas.reset_dimensions()
    for cells, texts in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [
            text if cell.value is None and cell.data_type == "n" else cell.value
            for cell, text in zip(cells, texts, strict=True)
        ]
