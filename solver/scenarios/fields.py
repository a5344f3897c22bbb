"""Typed reads from a parsed JSON object, with errors that name the field."""

import base64
import math
from typing import Any, TypeVar

from solver.errors import InputError

Record = dict[str, Any]
Value = TypeVar("Value")

_KINDS = {str: "text", float: "a number", bool: "true or false", dict: "an object", list: "a list"}


def one(record: Record, name: str, kind: type[Value]) -> Value:
    if name not in record:
        raise InputError(f"'{name}' is missing.")
    return _checked(record[name], f"'{name}'", kind)


def optional(record: Record, name: str, kind: type[Value]) -> Value | None:
    return None if record.get(name) is None else one(record, name, kind)


def many(record: Record, name: str, kind: type[Value], length: int | None = None) -> list[Value]:
    values = record[name] if isinstance(record.get(name), tuple) else one(record, name, list)
    if length is not None and len(values) != length:
        raise InputError(f"'{name}' has {len(values):,} entries instead of {length:,}.")
    return [_checked(value, f"An entry of '{name}'", kind) for value in values]


def some(record: Record, name: str, kind: type[Value], length: int | None = None) -> list[Value]:
    """As `many`, for a list that may be left out."""
    return [] if record.get(name) is None else many(record, name, kind, length)


def as_text(contents: bytes) -> str:
    return base64.b64encode(contents).decode()


def as_bytes(text: str, subject: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError as error:
        raise InputError(f"{subject} cannot be unpacked.") from error


def entry(record: Record, name: str, choices: list[Value]) -> Value:
    """The one of `choices` whose position the field gives."""
    position = one(record, name, float)
    if position not in range(len(choices)):
        raise InputError(f"'{name}' refers to entry {position:g}, which is not in the file.")
    return choices[int(position)]


def _checked(value: Any, subject: str, kind: type[Value]) -> Value:
    if kind is float and type(value) is int:
        value = float(value)
    if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{subject} is not {_KINDS[kind]}.")
    return value
