"""Shapefiles, GeoPackage and KML, as a table for each layer."""

import codecs
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from solver.errors import InputError
from solver.files.encodings import UTF8, Encoding, encoding_of
from solver.files.geojson import SHAPE
from solver.files.guard import OverLimitError, read_guarded
from solver.files.source import SHAPEFILE_PARTS, AmbiguityError, Source
from solver.files.table import Row, Table, stored_cell
from solver.files.workbooks import chosen_titles

PARTS = (*SHAPEFILE_PARTS, ".gpkg", ".kml")
# What GDAL adds to every KML layer.
_KML_FIELDS = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}
_KML_ID = re.compile(r".+\.\d+")


def gis_tables(source: Source, members: Mapping[str, bytes]) -> list[Table]:
    """`members` are the files by name, each with a suffix from `PARTS`."""
    stems: dict[str, int] = {}
    files = {}
    for name, content in members.items():
        path = PurePosixPath(name)
        number = stems.setdefault(str(path.with_suffix("")).casefold(), len(stems))
        files[f"{number}{path.suffix.lower()}"] = content
    for stem, number in stems.items():
        if f"{number}.shp" in files and f"{number}.dbf" not in files:
            raise InputError(
                f"{source.name} has no .dbf file for {stem[-60:]}.shp. "
                "Give the .shp, .shx, .dbf and .prj files together."
            )
    # GDAL knows few of the ways that programs spell an encoding in a .cpg file.
    pages = {name[:-4]: files.pop(name) for name in list(files) if name.endswith(".cpg")}
    layers = None
    with suppress(OverLimitError):
        request = source.most_places, source.sheet, bool(pages or source.encoding)
        layers = read_guarded("layers", files, request)
    if layers is None:
        raise InputError(
            f"{source.name} is damaged, too large, or not a shapefile, GeoPackage or KML file. "
            "Export it again from a GIS program, or save it as CSV."
        )
    titled: dict[str, dict[str, Any]] = {}
    for layer in layers:
        number, suffix = layer["file"].split(".")
        title = PurePosixPath(list(stems)[int(number)]).name if suffix == "shp" else layer["name"]
        layer["encoding"] = _code_page(pages.get(number, b""))
        titled[f"{title} ({len(titled) + 1})" if title in titled else title] = layer
    titles = chosen_titles(source, dict.fromkeys(titled, True))
    if any("columns" not in titled[title] for title in titles):
        if len(titles) == 1:
            source.check_count(titled[titles[0]]["count"])
        sizes = {title: f"{title}, with {titled[title]['count']:,} features" for title in titles}
        raise AmbiguityError(f"Which layer of {source.name} should be read?", "sheet", sizes)
    return [_table(source, titled[title], title if len(titled) > 1 else None) for title in titles]


def _table(source: Source, layer: dict[str, Any], title: str | None) -> Table:
    columns, shapes = layer["columns"], layer["shapes"]
    if layer["file"].endswith(".kml"):
        columns = _own_fields(columns)
    cells = [[name, *map(stored_cell, values)] for name, values in columns.items()]
    encoding = UTF8
    if layer["raw"]:
        text = "\n".join(map(" ".join, zip(*cells, strict=True))).encode("latin-1", "replace")
        encoding = _encoding(replace(source, content=text, path=None), layer["encoding"])
        cells = [[_decoded(cell, encoding.name) for cell in column] for column in cells]
    if shapes is not None:
        cells.insert(0, [SHAPE["geometry"], *map(stored_cell, shapes)])
    rows = zip(*cells, strict=True) if cells and len(cells[0]) > 1 else ()
    return Table(
        source,
        (Row(at, list(row)) for at, row in enumerate(rows)),
        sheet=title,
        row_word="feature",
        known_columns={} if shapes is None else SHAPE,
        encoding=encoding,
        crs=layer["crs"],
    )


def _code_page(declared: bytes) -> str | None:
    """The encoding that a .cpg file names, as in "UTF-8", "65001", "ANSI 1250" or "88592"."""
    text = declared[:40].decode("ascii", "ignore").strip().lower()
    if number := re.fullmatch(r"(?:ansi|oem|cp|iso|win(?:dows)?)?[-_ ]?(\d[-_\d]*)", text):
        digits = re.sub(r"\D", "", number[1])
        part = re.fullmatch(r"(?:8859|2859)(\d+)", digits)
        text = f"iso-8859-{part[1]}" if part else f"cp{digits}"
    try:
        "a".encode(text)
    except (LookupError, ValueError):
        return None
    return codecs.lookup(text).name


def _encoding(text: Source, declared: str | None) -> Encoding:
    """What the text proves, else what the user said, else what the .cpg file says."""
    if text.encoding or not declared:
        return encoding_of(text)
    with suppress(InputError):
        return encoding_of(replace(text, encoding=declared))
    # A field that was cut short can end in half a letter. With no whole one, the .cpg is wrong.
    is_right = not text.content.decode(declared, "ignore").isascii()
    return Encoding(declared) if is_right else encoding_of(text)


def _own_fields(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Without the empty fields, and the ids that a program gave to the placemarks."""
    return {
        name: values
        for name, values in columns.items()
        if name not in _KML_FIELDS
        and any(map(stored_cell, values))
        and not (name == "id" and all(_KML_ID.fullmatch(str(value)) for value in values))
    }


def _decoded(cell: str, encoding: str) -> str:
    return cell if cell.isascii() else cell.encode("latin-1", "replace").decode(encoding, "replace")
