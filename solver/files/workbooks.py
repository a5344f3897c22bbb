"""Workbooks: .xlsx, .xlsb, .xls and .ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from solver.errors import InputError
from solver.files.guard import read_guarded
from solver.files.source import MEGABYTE, Source, listed, quoted, refusing
from solver.files.table import Row, Table, stored_cell
from solver.places.limits import MAX_CELLS

MAX_SHEET_ROWS = 2**20
# Calamine reads an error, an entity or a formula with no result as a blank. That could pass for 0.
_NO_RESULT = re.compile(rb'</f>\s*(?:</c>|<v\s*/>|<v></v>)| t="e"|<!ENTITY')
_ODS_ERROR = re.compile(rb'calcext:value-type="error"')
_DAMAGED = (
    " is damaged, has a password, or is not a workbook of usable size. "
    "Open it in a spreadsheet program, and save it again as .xlsx or CSV."
)


def workbook_tables(source: Source) -> list[Table]:
    """The sheet that the source names, or else every visible sheet."""
    is_zip = source.content.startswith(b"PK")
    with refusing(source.name + _DAMAGED):
        if is_zip and _contains(source, _ODS_ERROR):
            raise InputError(
                f"{source.name} has a formula that gives an error, such as #REF! or #N/A. "
                "Correct it, or save the sheet that you need as CSV."
            )
        if not (is_zip and _contains(source, _NO_RESULT)):
            sheets = read_guarded("workbook", {"book": source.content}, source.sheet)
            if sheets is not None:
                titles = chosen_titles(source, {title: shown for title, shown, _ in sheets})
                rows = {title: cells for title, _, cells in sheets}
                return [Table(source, _rows(source, one, rows[one]), sheet=one) for one in titles]
        book, formulas = _open(source, results=True), _open(source, results=False)
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
        return [
            Table(source, _rows(source, title, _values(book[title], formulas[title])), sheet=title)
            for title in chosen_titles(source, visible)
        ]


def chosen_titles(source: Source, visible: dict[str, bool]) -> list[str]:
    source.layout.sheets = tuple(visible)
    if source.sheet is None:
        return [title for title, shown in visible.items() if shown]
    if wanted := [title for title in visible if title.casefold() == source.sheet.casefold()]:
        return wanted
    raise InputError(
        f"{source.name} has no sheet {quoted(source.sheet)}. Choose one of {listed(visible, 20)}."
    )


def _contains(source: Source, pattern: re.Pattern[bytes]) -> bool:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as part:
                overlap = b""
                while piece := part.read(MEGABYTE):
                    if pattern.search(overlap + piece):
                        return True
                    overlap = piece[-50:]
    return False


def _open(source: Source, *, results: bool) -> Any:
    import openpyxl  # Slow to import, and calamine reads most workbooks.

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # All are about styles.
        return openpyxl.load_workbook(
            io.BytesIO(source.content), read_only=True, data_only=results, keep_links=False
        )


def _rows(source: Source, title: str, rows: Iterable[Any]) -> Iterator[Row]:
    cells = 0
    with refusing(source.name + _DAMAGED):
        for number, values in enumerate(rows, 1):
            cells += len(values)
            if cells > MAX_CELLS or number > MAX_SHEET_ROWS:
                raise InputError(
                    f"{source.name}, sheet {quoted(title)} spans more than {MAX_CELLS:,} "
                    f"cells or {MAX_SHEET_ROWS:,} rows, which is the limit. "
                    "Copy the table alone to a new workbook."
                )
            yield Row(number, list(map(stored_cell, values)))


def _values(sheet: Any, formulas: Any) -> Iterator[Any]:
    """A formula that was never calculated gives its own text, so that it is not taken as blank."""
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    formulas.reset_dimensions()
    for cells, texts in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [
            text if cell.value is None and cell.data_type == "n" else cell.value
            for cell, text in zip(cells, texts, strict=True)
        ]
