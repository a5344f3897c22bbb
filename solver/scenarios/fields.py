"""Typed reads from a parsed JSON object, with errors that name the field."""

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
    values = one(record, name, list)
    if length is not None and len(values) != length:
        raise InputError(f"'{name}' has {len(values):,} entries instead of {length:,}.")
    return [_checked(value, f"An entry of '{name}'", kind) for value in values]


def entry(record: Record, name: str, choices: list[Value]) -> Value:
    """The one of `choices` whose position the field gives."""
    position = one(record, name, float)
    if position not in range(len(choices)):
        raise InputError(f"'{name}' refers to entry {position:g}, which is not in the file.")
    return choices[int(position)]


def _checked(value: Any, subject: str, kind: type[Value]) -> Value:
    if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{subject} is not {_KINDS[kind]}.")
    return value
