"""Cache keys that are derived from a value, so that no input can be left out of one."""

import hashlib
import threading
from collections.abc import Hashable, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from types import FunctionType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from solver import Instance

# Networks and results are large and never change, and the page asks for their keys on every run.
_known: WeakKeyDictionary[Any, bytes] = WeakKeyDictionary()
_lock = threading.Lock()


def key_of(value: Any) -> Hashable:
    """A key that two values share only if they hold the same. It keeps none of them alive.

    Args:
        value: Numbers, text, arrays, named functions, and any partials, containers and frozen
            dataclasses of those.

    Raises:
        TypeError: Part of the value could hide an input, as a closure or a mutable object can.
    """
    return _digest(value)


def _digest(value: Any) -> bytes:
    # Hashing by value would let 1 stand for 1.0, and is no quicker than digesting.
    if not is_dataclass(value) or type(value).__hash__ is not object.__hash__:
        return _digest_afresh(value)
    with _lock:
        known = _known.get(value)
    if known is None:
        known = _digest_afresh(value)
        with _lock:
            _known[value] = known
    return known


def _digest_afresh(value: Any) -> bytes:
    kind = type(value)
    hasher = hashlib.sha256(f"{kind.__module__}.{kind.__qualname__}:".encode())
    if value is None or isinstance(value, int | float | str | bytes | np.generic):
        hasher.update(repr(value).encode())
    elif isinstance(value, np.ndarray) and value.dtype != object:
        hasher.update(repr((value.dtype.str, value.shape)).encode())
        hasher.update(np.ascontiguousarray(value).data)
    else:
        for part in _parts(value):
            hasher.update(_digest(part))
    return hasher.digest()


def _parts(value: Any) -> Any:
    if isinstance(value, Instance):
        return [value.digest]
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, frozenset):
        return sorted(map(_digest, value))
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, partial):
        return value.func, value.args, sorted(value.keywords.items())
    if isinstance(value, FunctionType) and "<" not in value.__qualname__:
        return value.__module__, value.__qualname__
    if is_dataclass(value) and value.__dataclass_params__.frozen:  # type: ignore[union-attr]
        return [getattr(value, one.name) for one in fields(value)]
    raise TypeError(
        f"No cache key can be derived from {value!r:.80}. Give a job a function of a module, and "
        "pass all that it needs as arguments that cannot change."
    )
