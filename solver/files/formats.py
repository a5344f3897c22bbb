"""Tells a file's format from its content, and picks the sheet of a workbook."""

import re
from collections.abc import Callable

from solver.errors import InputError
from solver.files.encodings import encoding_of
from solver.files.geojson import geojson_table
from solver.files.source import AmbiguityError, Source, quoted
from solver.files.table import Table
from solver.files.text_tables import text_table
from solver.files.workbooks import workbook_tables

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed archive",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"SQLite format": "a GeoPackage or another database",
    b"<?xml": "an XML document",
    **dict.fromkeys((b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"), "a web page"),
}
_JSON = re.compile(r'\A\s*(\{\s*("[^"]*"\s*:|\})|\[\s*[{\[\]])|(?<!")"type"\s*:\s*"Feature')


def open_table(source: Source, suits: Callable[[Table], bool], sheet_option: str) -> Table:
    """The file's table. In a workbook, that is the one sheet that `suits`."""
    tables = [table for table in _tables(source) if table.head]
    if not tables:
        raise InputError(f"{source.name} is empty. Check that the right file was saved.")
    if len(tables) == 1:
        return tables[0]
    suitable = [table for table in tables if suits(table)]
    if len(suitable) == 1:
        suitable[0].notes.append(
            f"{source.name}: only the sheet {quoted(str(suitable[0].sheet))} was read."
        )
        return suitable[0]
    titles = {str(table.sheet): str(table.sheet) for table in suitable or tables}
    raise AmbiguityError(f"Which sheet of {source.name} should be read?", sheet_option, titles)


def _tables(source: Source) -> list[Table]:
    if source.content.startswith(b"PK\x03\x04"):
        return workbook_tables(source)
    for start, kind in _OTHER_FORMATS.items():
        if source.content.startswith(start):
            raise InputError(
                f"{source.name} is {kind}, which cannot be read. "
                "Save it as CSV, GeoJSON, or Excel (.xlsx) with no password."
            )
    if source.sheet is not None:
        raise InputError(
            f"{source.name} is not an Excel workbook, so it has no sheet {quoted(source.sheet)}. "
            "Name no sheet for it."
        )
    encoding = encoding_of(source)
    is_json = _JSON.search(source.content[:2000].decode(encoding.name, "ignore"))
    return [geojson_table(source, encoding) if is_json else text_table(source, encoding)]
