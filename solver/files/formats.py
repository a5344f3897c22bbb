"""Tells a file's format from its content, and picks its sheet or layer."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace

from solver.errors import InputError
from solver.files.encodings import encoding_of
from solver.files.geojson import json_table
from solver.files.gis import PARTS, gis_tables
from solver.files.parquet import parquet_table
from solver.files.source import (
    MEGABYTE,
    SHAPEFILE_START,
    AmbiguityError,
    Source,
    check_unpacked,
    quoted,
    refusing,
)
from solver.files.table import Table
from solver.files.text_tables import text_table
from solver.files.workbooks import workbook_tables
from solver.places.notes import Note

MAX_UNPACKED_BYTES = 250 * MEGABYTE
# Real sheets unpack to about ten times their size.
MAX_PACKING = 100
_HARMLESS_BYTES = 10 * MEGABYTE
_GZIP = b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    **dict.fromkeys((b"<?xml", b"<OGRVRT"), "an XML document"),
    **dict.fromkeys((b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"), "a web page"),
}
_JSON = re.compile(r'\A\s*(\{\s*("[^"]*"\s*:|\})|\[\s*[{\[\]])|(?<!")"type"\s*:\s*"Feature')
_KML = re.compile(rb"\A(\xef\xbb\xbf)?\s*(<[?!].*)?<(\w+:)?kml\b", re.DOTALL)


def open_table(
    source: Source,
    suits: Callable[[Table], bool],
    sheet_option: str,
    otherwise: Callable[[Table], bool] = lambda table: False,
) -> Table:
    """The file's table.

    Args:
        source: The file.
        suits: Picks among several sheets or layers.
        sheet_option: The option to ask for if that leaves a choice.
        otherwise: Picks among them if none suits.
    """
    try:
        tables = [table for table in tables_of(source) if table.head]
    except AmbiguityError as raised:
        raised.option = sheet_option if raised.option == "sheet" else raised.option
        raise
    if not tables:
        raise InputError(f"{source.name} is empty. Check that the right file was saved.")
    table, kind = tables[0], "layer" if tables[0].row_word == "feature" else "sheet"
    if len(tables) > 1:
        suitable = list(filter(suits, tables)) or list(filter(otherwise, tables))
        if len(suitable) != 1:
            titles = {str(one.sheet): str(one.sheet) for one in suitable or tables}
            question = f"Which {kind} of {source.name} should be read?"
            raise AmbiguityError(question, sheet_option, titles)
        (table,) = suitable
        table.notes.append(Note(f"the {kind} {quoted(str(table.sheet))} was chosen.", source.name))
    source.layout.sheet = table.sheet
    source.layout.first_rows = {row.number: row.cells for row in table.head}
    return table


def is_json(source: Source) -> bool:
    start = source.content[:2000].replace(b"\0", b"").decode("ascii", "ignore")
    return not source.content.startswith((b"PK", b"PAR1", b"SQLite")) and bool(_JSON.search(start))


def tables_of(source: Source) -> list[Table]:
    """Every visible sheet or layer, or the one that the source names."""
    content = source.content
    if content.startswith(b"PK\x03\x04"):
        return _archive_tables(source)
    if content.startswith(_GZIP):
        with refusing(f"{source.name} is damaged. Save or download it again."):
            text = gzip.GzipFile(fileobj=source.stream()).read(MAX_UNPACKED_BYTES + 1)
        check_unpacked(source, len(text), MAX_UNPACKED_BYTES)
        if text.startswith((_GZIP, b"PK")):
            raise InputError(f"{source.name} is an archive in an archive. Unpack it first.")
        return tables_of(replace(source, content=text))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook_tables(source)
    if content.startswith(b"SQLite format 3\0"):
        return gis_tables(source, {"file.gpkg": content})
    if _KML.match(content[:2000]):
        return gis_tables(source, {"file.kml": source.whole().content})
    if content.startswith(SHAPEFILE_START) or source.name.lower().endswith(".dbf"):
        raise InputError(
            f"{source.name} is one part of a shapefile. Give the .shp file together with the "
            ".dbf, .shx and .prj files of the same name, or all of them in a zip archive."
        )
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(
                f"{source.name} is {kind}, which cannot be read. Give CSV, a workbook, GeoJSON, "
                "GeoPackage, KML, Parquet, or a shapefile."
            )
    if source.sheet is not None:
        raise InputError(
            f"{source.name} is not an Excel workbook, so it has no sheet {quoted(source.sheet)}. "
            "Name no sheet for it."
        )
    if content.startswith(b"PAR1") and b"\0" in content[:2000]:
        return [parquet_table(source)]
    encoding = encoding_of(source)
    if is_json(source):
        return [json_table(source.whole(), encoding)]
    return [text_table(source, encoding)]


def _archive_tables(source: Source) -> list[Table]:
    """A workbook, the GIS files in a zip or KMZ archive, or its one table."""
    damaged = f"{source.name} is damaged, or has a password. Save or download it again."
    with refusing(damaged), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        # zipfile never reads past the size that an entry declares.
        size = sum(entry.file_size for entry in archive.infolist())
        check_unpacked(source, size, MAX_UNPACKED_BYTES)
        # macOS adds a hidden twin of every file.
        names = [name for name in archive.namelist() if "/._" not in f"/{name}"]
        if _WORKBOOK_PARTS.intersection(names):
            _check_packing(source, size)
            return workbook_tables(source)
        parts = {name: archive.read(name) for name in names if name.lower().endswith(PARTS)}
        texts = [name for name in names if name.lower().endswith((".csv", ".tsv", "json"))]
        text = archive.read(texts[0]) if len(texts) == 1 else None
    if any(name.lower().endswith((".shp", ".gpkg", ".kml")) for name in parts):
        return gis_tables(source, parts)
    if text is None or text.startswith((b"PK", _GZIP)):
        raise InputError(
            f"{source.name} holds no shapefile, GeoPackage or KML, nor a single CSV or GeoJSON "
            "file. Unpack it, and give the file that you need."
        )
    return tables_of(replace(source, content=text))


def _check_packing(source: Source, size: int) -> None:
    if size > max(MAX_PACKING * len(source.content), _HARMLESS_BYTES):
        raise InputError(
            f"{source.name} unpacks to {size / MEGABYTE:,.0f} MB, and the limit is "
            f"{MAX_PACKING} times its own size. Save the sheet that you need as CSV."
        )
