"""Shapefiles, GeoPackage and KML, as a table for each layer."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from solver.errors import InputError
from solver.files.encodings import UTF8, encoding_of
from solver.files.geojson import SHAPE
from solver.files.guard import read_guarded
from solver.files.source import SHAPEFILE_PARTS, Source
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
    layers = read_guarded("layers", files, source.most_places + 1)
    if layers is None:
        raise InputError(
            f"{source.name} is damaged, too large, or not a shapefile, GeoPackage or KML file. "
            "Export it again from a GIS program, or save it as CSV."
        )
    titled: dict[str, dict[str, Any]] = {}
    for layer in layers:
        number, suffix = layer["file"].split(".")
        title = PurePosixPath(list(stems)[int(number)]).name if suffix == "shp" else layer["name"]
        titled[f"{title} ({len(titled) + 1})" if title in titled else title] = layer
    titles = chosen_titles(source, dict.fromkeys(titled, True))
    return [_table(source, titled[title], title if len(titled) > 1 else None) for title in titles]


def _table(source: Source, layer: dict[str, Any], title: str | None) -> Table:
    columns, shapes = layer["columns"], layer["shapes"]
    if layer["file"].endswith(".kml"):
        columns = _own_fields(columns)
    cells = [[name, *map(stored_cell, values)] for name, values in columns.items()]
    encoding = UTF8
    if layer["raw"]:
        text = "\n".join(map(" ".join, zip(*cells, strict=True))).encode("latin-1", "replace")
        encoding = encoding_of(replace(source, content=text, path=None))
        cells = [[_decoded(cell, encoding.name) for cell in column] for column in cells]
    if shapes is not None:
        cells.insert(0, [SHAPE["geometry"], *map(stored_cell, shapes)])
    source.check_count(len(cells[0]) - 1 if cells else 0)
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
