"""The best plan, and the bounds of everything discarded."""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import whole
from solver.evaluation.nearest.model import Model, is_affordable
from solver.methods.regions.state import CUTOFF, UPPER, WEAKEST_DISCARDED, Ledger
from solver.model.arrays import Ints

# A bound must pass a multiple of the unit by this share of itself before it is rounded up.
ROUNDING = 1e-9


@kernel
def lower_upper_bound(ledger: Ledger, objective: float) -> None:
    ledger.limits[UPPER] = objective
    cutoff = objective * (1.0 - ledger.gap)
    if ledger.unit > 0.0:
        next_best = (np.ceil(cutoff / ledger.unit) - 1.0) * ledger.unit
        cutoff = min(cutoff, next_best + 2.0 * ROUNDING * cutoff)
    ledger.limits[CUTOFF] = cutoff


@inner
def offer(model: Model, ledger: Ledger, plan: Ints, objective: float) -> None:
    if objective < ledger.limits[UPPER] and is_affordable(model, plan):
        lower_upper_bound(whole(ledger), objective)
        for slot in range(len(plan)):
            ledger.best_plan[slot] = plan[slot]


@inner
def discards(ledger: Ledger, bound: float) -> bool:
    """Whether plans with this bound can be given up. If so, the final bound accounts for them."""
    if bound >= ledger.limits[CUTOFF]:
        give_up(ledger, bound)
        return True
    return False


@inner
def give_up(ledger: Ledger, bound: float) -> None:
    ledger.limits[WEAKEST_DISCARDED] = min(ledger.limits[WEAKEST_DISCARDED], bound)
