"""GeoJSON points, as a table of their properties and coordinates."""

import json
from collections.abc import Iterator
from typing import Any

from solver.errors import InputError
from solver.files.encodings import Encoding
from solver.files.headers import columns_for
from solver.files.source import Source, quoted
from solver.files.table import Row, Table, stored_cell
from solver.places.limits import check_size

_COORDINATES = {"longitude": "point longitude", "latitude": "point latitude"}
_DEGREES = ("CRS84", "4326", "4258")
MAX_PROPERTIES = 1000


def geojson_table(source: Source, encoding: Encoding) -> Table:
    features = _features(source, source.content.decode(encoding.name))
    check_size(len(features), 0, source.name)
    return Table(
        source,
        _rows(source, features),
        row_word="feature",
        known_columns=_COORDINATES,
        encoding_doubt=encoding.doubt,
        notes=[encoding.note] if encoding.note else [],
    )


def _features(source: Source, text: str) -> list[dict[str, Any]]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Correct it, or export the file again."
        ) from error
    except (RecursionError, ValueError):
        document = None
    features = document
    if isinstance(document, dict):
        _check_degrees(source, document.get("crs"))
        features = [document] if "geometry" in document else document.get("features")
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError(f"{source.name} is not GeoJSON. Export a FeatureCollection of points.")
    return features


def _check_degrees(source: Source, system: object) -> None:
    match system:
        case {"properties": {"name": str(name)}} if not name.upper().endswith(_DEGREES):
            raise InputError(
                f"{source.name} uses the coordinate system {quoted(name)}. "
                "Export it in WGS 84 (EPSG:4326), which is longitude and latitude."
            )


def _rows(source: Source, features: list[dict[str, Any]]) -> Iterator[Row]:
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
    yield Row(0, [*_COORDINATES.values(), *keys])
    for number, (feature, record) in enumerate(zip(features, records, strict=True), 1):
        values = [*_point(source, number, feature.get("geometry")), *map(record.get, keys)]
        yield Row(number, [stored_cell(value) for value in values])


def _point(source: Source, number: int, geometry: object) -> tuple[object, object]:
    match geometry:
        case {"type": str(kind), "coordinates": [x, y, *_] | [[x, y, *_]]} if (
            kind.strip().lower() in ("point", "multipoint") and None not in (x, y)
        ) and not isinstance(x, list):
            return x, y
        case {"type": str(kind)} if kind != "Point":
            found = f"the geometry is a {quoted(kind)}, not one point"
        case _:
            found = "the point has no coordinates"
    raise InputError(
        f"{source.name}, feature {number}: {found}. Give each place one point, such as its centre."
    )
