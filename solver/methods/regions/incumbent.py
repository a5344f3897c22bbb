"""The incumbent, which is the best plan so far, and the bounds of the nodes that were discarded."""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import whole
from solver.evaluation.nearest.model import Model, is_affordable
from solver.model.arrays import Floats, Ints

# A bound must pass a multiple of the unit by this share of itself before it is rounded up.
ROUNDING = 1e-9

# Entries of `Incumbent.bounds`: the best objective, the bound at which a node is discarded, and
# the lowest bound of any discarded node.
UPPER, CUTOFF, WEAKEST_DISCARDED = range(3)


class Incumbent(NamedTuple):
    """What one explorer has found and proven."""

    bounds: Floats
    nodes: Ints  # one count, of the nodes visited
    plan: Ints
    gap: float
    unit: float  # every objective is a multiple of this, unless it is 0


def incumbent_for(model: Model, gap: float, unit: float) -> Incumbent:
    return Incumbent(
        bounds=np.full(3, np.inf),
        nodes=np.zeros(1, dtype=np.int64),
        plan=np.zeros(model.p, dtype=np.int64),
        gap=gap,
        unit=unit,
    )


@kernel
def lower_upper_bound(incumbent: Incumbent, objective: float) -> None:
    """Take this objective as the best, and derive the cut-off from it."""
    incumbent.bounds[UPPER] = objective
    cutoff = objective * (1.0 - incumbent.gap)
    if incumbent.unit > 0.0:
        next_best = (np.ceil(cutoff / incumbent.unit) - 1.0) * incumbent.unit
        cutoff = min(cutoff, next_best + 2.0 * ROUNDING * cutoff)
    incumbent.bounds[CUTOFF] = cutoff


@inner
def offer(model: Model, incumbent: Incumbent, plan: Ints, objective: float) -> None:
    """Keep a plan if it is the best so far and within the budgets."""
    if objective < incumbent.bounds[UPPER] and is_affordable(model, plan):
        lower_upper_bound(whole(incumbent), objective)
        for slot in range(len(plan)):
            incumbent.plan[slot] = plan[slot]


@inner
def discards(incumbent: Incumbent, bound: float) -> bool:
    """Whether plans with this bound can be given up. If so, the final bound accounts for them."""
    if bound >= incumbent.bounds[CUTOFF]:
        give_up(incumbent, bound)
        return True
    return False


@inner
def give_up(incumbent: Incumbent, bound: float) -> None:
    """Leave plans unexplored. The final lower bound will be no higher than theirs."""
    incumbent.bounds[WEAKEST_DISCARDED] = min(incumbent.bounds[WEAKEST_DISCARDED], bound)
