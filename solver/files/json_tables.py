"""JSON that is no GeoJSON, in the shapes that web services and pandas give to a table."""

from collections.abc import Iterator
from typing import Any

from solver.errors import InputError
from solver.files.headers import columns_for
from solver.files.source import Source
from solver.files.table import Row, stored_cell

MAX_PROPERTIES = 1000
_DEEPEST = 3


def table_rows(source: Source, document: Any, depth: int = 0) -> Iterator[Row] | None:
    """The header and the rows of the one table in a document, or None if it has none or several."""
    match document:
        case list([dict(), *_]) if all(isinstance(one, dict) for one in document):
            return _records(source, document)
        case list([list(), *_]) if all(isinstance(one, list) for one in document):
            return (Row(at, list(map(stored_cell, row))) for at, row in enumerate(document, 1))
        case {"columns": list(headers), "data": [list(), *_] as rows}:
            index = document.get("index")
            if (
                isinstance(index, list)
                and len(index) == len(rows)
                and not any(map(_is_scalar, rows))
            ):
                headers = ["", *headers]
                rows = [[label, *row] for label, row in zip(index, rows, strict=True)]
            return table_rows(source, [headers, *rows])
        case {"schema": dict(), "data": list(records)}:
            return table_rows(source, records)
        case dict() if document and depth < _DEEPEST:
            return _from_members(source, document, depth)
    return None


def property_names(source: Source, records: list[dict[str, Any]]) -> list[str]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) > MAX_PROPERTIES:
        raise InputError(
            f"{source.name} has {len(keys):,} different properties, and the limit is "
            f"{MAX_PROPERTIES:,}. Export only those that are needed."
        )
    return keys


def _from_members(source: Source, members: dict[str, Any], depth: int) -> Iterator[Row] | None:
    """An object of columns, an object of records by name, or a wrapper around one table."""
    values = list(members.values())
    nested = (table_rows(source, value, depth + 1) for value in values)
    if len(values) > 1 and all(isinstance(one, list) and _is_flat(one) for one in values):
        if len({len(one) for one in values}) == 1:
            return table_rows(source, [list(members), *map(list, zip(*values, strict=True))])
    elif len(values) > 1 and all(isinstance(one, dict) for one in values):
        if any(columns_for(role, list(members)) for role in ("latitude", "demand", "cost")):
            keys = dict.fromkeys(key for one in values for key in one)
            rows = ([key, *(one.get(key) for one in values)] for key in keys)
            return table_rows(source, [["", *members], *rows])
        if values[0].keys() & values[1].keys():
            return _records(source, [{"id": key, **one} for key, one in members.items()])
    tables = [rows for rows in nested if rows is not None]
    return tables[0] if len(tables) == 1 else None


def _is_flat(values: list[Any]) -> bool:
    return all(map(_is_scalar, values))


def _is_scalar(value: object) -> bool:
    return not isinstance(value, dict | list)


def _records(source: Source, records: list[dict[str, Any]]) -> Iterator[Row]:
    flat = [dict(_flattened(record)) for record in records]
    keys = property_names(source, flat)
    yield Row(0, keys)
    for number, record in enumerate(flat, 1):
        yield Row(number, [stored_cell(record.get(key)) for key in keys])


def _flattened(record: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """{"location": {"lat": 48}} gives the column "location.lat"."""
    for key, value in record.items():
        if isinstance(value, dict) and len(path) < _DEEPEST:
            yield from _flattened(value, (*path, key))
        else:
            yield ".".join((*path, key)), value
