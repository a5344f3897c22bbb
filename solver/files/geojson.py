"""GeoJSON features, as a table of their properties and geometry."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import shapely

from solver.errors import InputError
from solver.files.encodings import Encoding
from solver.files.headers import columns_for
from solver.files.json_tables import property_names, table_rows
from solver.files.source import Source
from solver.files.systems import DEGREES
from solver.files.table import Row, Table, stored_cell

SHAPE = {"geometry": "geometry of the feature"}
_COORDINATES = {"longitude": "point longitude", "latitude": "point latitude"}


def json_document(source: Source, encoding: Encoding) -> object:
    text = source.content.decode(encoding.name)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            with suppress(RecursionError, ValueError):  # JSON Lines has one record a line.
                return [json.loads(line) for line in text.split("\n") if line.strip()]
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Correct it, or export the file again."
        ) from error
    except (RecursionError, ValueError):
        return None


def json_table(source: Source, encoding: Encoding) -> Table:
    """GeoJSON's features, or any other table in JSON."""
    features = document = json_document(source, encoding)
    if isinstance(document, dict):
        features = [document] if "geometry" in document else document.get("features")
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        if (rows := table_rows(source, document)) is None:
            raise InputError(
                f"{source.name} is not GeoJSON, nor one list of records. "
                "Export a FeatureCollection of places, or save the table as CSV."
            )
        return Table(source, rows, row_word="record", encoding=encoding)
    source.check_count(len(features))
    only_points = all(_point(feature.get("geometry")) for feature in features)
    return Table(
        source,
        _rows(source, features, only_points),
        row_word="feature",
        known_columns=_COORDINATES if only_points else SHAPE,
        encoding=encoding,
        crs=_declared_system(document),
        in_degrees=True,
    )


def _is_feature(member: object) -> bool:
    if not isinstance(member, dict):
        return False
    return "properties" in member or member.get("type") == "Feature" or set(member) == {"geometry"}


def _declared_system(document: object) -> str | None:
    match document:
        case {"crs": {"properties": {"name": str(name)}}}:
            return DEGREES if name.upper().endswith(("CRS84", "4326", "4258")) else name
    return None


def _rows(source: Source, features: list[dict[str, Any]], only_points: bool) -> Iterator[Row]:
    records = [
        properties if isinstance(properties := feature.get("properties"), dict) else {}
        for feature in features
    ]
    keys = property_names(source, records)
    if not columns_for("id", keys) and any("id" in feature for feature in features):
        keys.append("id")
        for record, feature in zip(records, features, strict=True):
            record["id"] = feature.get("id")
    yield Row(0, [*(_COORDINATES if only_points else SHAPE).values(), *keys])
    for number, (feature, record) in enumerate(zip(features, records, strict=True), 1):
        geometry = feature.get("geometry")
        position = _point(geometry) if only_points else [_shape(geometry)]
        yield Row(number, [stored_cell(value) for value in (*position, *map(record.get, keys))])


def _point(geometry: object) -> list[object]:
    match geometry:
        case {"type": str(kind), "coordinates": [x, y, *_] | [[x, y, *_]]} if (
            kind.strip().lower() in ("point", "multipoint") and None not in (x, y)
        ) and not isinstance(x, list):
            return [x, y]
    return []


def _shape(geometry: object) -> bytes | str | None:
    """A geometry that cannot be read stays as text, so that its row is listed as unusable."""
    text = json.dumps(geometry)
    shape = shapely.from_geojson(text, on_invalid="fix")
    return None if geometry is None else text[:100] if shape is None else bytes(shape.wkb)
