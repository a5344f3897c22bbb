"""Numba compiles a function again for each literal that it is given. These hide the literal."""

from collections.abc import Callable
from typing import cast

import numpy as np

any_int = cast(Callable[[int], int], np.int64)
any_bool = cast(Callable[[bool], bool], np.bool_)
