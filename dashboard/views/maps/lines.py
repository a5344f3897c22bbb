"""Lines as the browser gets them."""

import numpy as np

from solver.model.arrays import Floats

# A metre, near enough. `PlanLines.read` in lines.js undoes this.
_STEPS_PER_DEGREE = 100_000


def packed_line(points: Floats) -> list[int]:
    """Rows of (longitude, latitude) as whole steps from the point before, which is far shorter."""
    steps = np.round(points * _STEPS_PER_DEGREE).astype(np.int64)
    return list(np.diff(steps, axis=0, prepend=0).ravel().tolist())


def unpacked_line(steps: list[int]) -> Floats:
    """The points that `packed_line` was given."""
    return np.asarray(np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / _STEPS_PER_DEGREE)
