"""GeoJSON features, as a table of their properties and geometry."""

import json
from collections.abc import Iterator
from typing import Any

import shapely

from solver.errors import InputError
from solver.files.encodings import Encoding
from solver.files.headers import columns_for
from solver.files.source import Source, quoted
from solver.files.systems import DEGREES
from solver.files.table import Row, Table, stored_cell

SHAPE = {"geometry": "geometry of the feature"}
_COORDINATES = {"longitude": "point longitude", "latitude": "point latitude"}
MAX_PROPERTIES = 1000


def json_document(source: Source, encoding: Encoding) -> object:
    try:
        return json.loads(source.content.decode(encoding.name))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Correct it, or export the file again."
        ) from error
    except (RecursionError, ValueError):
        return None


def geojson_table(source: Source, encoding: Encoding) -> Table:
    features = document = json_document(source, encoding)
    if isinstance(document, dict):
        features = [document] if "geometry" in document else document.get("features")
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError(f"{source.name} is not GeoJSON. Export a FeatureCollection of places.")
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
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > MAX_PROPERTIES:
        raise InputError(
            f"{source.name} has {len(keys):,} different properties, and the limit is "
            f"{MAX_PROPERTIES:,}. Export only those that are needed."
        )
    if not columns_for("id", keys) and any("id" in feature for feature in features):
        keys.append("id")
        for record, feature in zip(records, features, strict=True):
            record["id"] = feature.get("id")
    yield Row(0, [*(_COORDINATES if only_points else SHAPE).values(), *keys])
    for number, (feature, record) in enumerate(zip(features, records, strict=True), 1):
        geometry = feature.get("geometry")
        position = _point(geometry) if only_points else [_shape(source, number, geometry)]
        yield Row(number, [stored_cell(value) for value in (*position, *map(record.get, keys))])


def _point(geometry: object) -> list[object]:
    match geometry:
        case {"type": str(kind), "coordinates": [x, y, *_] | [[x, y, *_]]} if (
            kind.strip().lower() in ("point", "multipoint") and None not in (x, y)
        ) and not isinstance(x, list):
            return [x, y]
    return []


def _shape(source: Source, number: int, geometry: object) -> bytes:
    shape = shapely.from_geojson(json.dumps(geometry), on_invalid="ignore")
    if shape is None:
        kind = geometry.get("type") if isinstance(geometry, dict) else None
        found = (
            f"the geometry is a {quoted(kind)} with unusable"
            if isinstance(kind, str)
            else "it has no"
        )
        raise InputError(
            f"{source.name}, feature {number}: {found} coordinates. "
            "Give each place a point or a polygon."
        )
    return bytes(shape.wkb)
