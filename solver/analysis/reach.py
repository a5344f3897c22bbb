"""A reach to start from, before there is a plan whose trips could suggest one."""

import math

import numpy as np

from solver.model.instance import Instance

_MOST_ROWS = 200
# A site within reach of a tenth of the places leaves a handful of sites something to decide.
_NEAR = 0.1


def suggested_reach(instance: Instance, unit: str) -> float:
    """30 minutes or km where trips are of that order, and otherwise a round length that is."""
    costs = instance.costs[:: max(1, len(instance.costs) // _MOST_ROWS)]
    real = costs[np.isfinite(costs) & (costs > 0)]
    near = float(np.quantile(real, _NEAR)) if real.size else 1.0
    if unit in ("min", "km") and 15 <= near <= 120:
        return 30.0
    power = math.floor(math.log10(near))
    lengths = (float(f"{step}e{power}") for step in (1, 1.5, 2, 3, 5, 10))
    return min(lengths, key=lambda length: abs(length - near))
