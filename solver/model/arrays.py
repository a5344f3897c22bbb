"""Array types, and the read-only copies that problem data is kept in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from solver.errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def frozen(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A contiguous read-only copy, so that the caller's later edits change nothing."""
    array = np.array(values, dtype=dtype, order="C")
    array.setflags(write=False)
    return array


def largest_finite(costs: Floats) -> float:
    """The longest trip that has a route, or 0 if none has."""
    largest = costs.max(initial=0.0)
    return float(largest if largest < np.inf else costs.max(initial=0.0, where=costs < np.inf))


def amounts(
    name: str, values: ArrayLike, *, allow_infinite: bool = False, share: bool = False
) -> Floats:
    """A read-only array of numbers of 0 or more, or an `InputError` that points at the first other.

    With `share`, an array that is read-only already is not copied.
    """
    try:
        array: Floats = _shared(values) if share else frozen(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold only numbers, in rows of equal length ({error})."
        ) from error
    valid = (array >= 0) if allow_infinite else (array >= 0) & np.isfinite(array)
    if not valid.all():
        position = tuple(int(index) for index in np.argwhere(~valid)[0])
        where = f"{name}[{', '.join(map(str, position))}]" if position else name
        value = "NaN" if np.isnan(array[position]) else f"{array[position]:g}"
        fault = " (negative)" if array[position] < 0 else ""
        kind = "a number" if allow_infinite else "a finite number"
        raise InputError(f"{where} is {value}{fault}. Replace it with {kind} of 0 or more.")
    return array


def _shared(values: ArrayLike) -> Floats:
    array = np.asarray(values, np.float64, order="C")
    return array if array.flags.owndata and not array.flags.writeable else frozen(array, np.float64)
