"""Array types, and the read-only copies that problem data is kept in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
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
