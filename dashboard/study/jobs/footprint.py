"""How much memory a value keeps alive."""

import gc
import sys
from types import FunctionType, ModuleType

import numpy as np


def footprint(value: object) -> int:
    """Bytes, each object counted once. A view counts as the whole array that it looks into."""
    total, seen, waiting = 0, set(), [value]
    while waiting:
        one = waiting.pop()
        if id(one) in seen or isinstance(one, type | ModuleType | FunctionType):
            continue
        seen.add(id(one))
        total += sys.getsizeof(one, 0)
        waiting += [one.base] if isinstance(one, np.ndarray) else gc.get_referents(one)
    return total
