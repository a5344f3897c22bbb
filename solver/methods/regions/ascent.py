"""Raising one node's bound until it is discarded, or is better split.

The constants were tuned on random draws of towns. They affect the speed only: any multipliers and
any weights give a true bound.
"""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import Strikes, objective_below
from solver.methods.regions.ledger import discards, give_up, offer
from solver.methods.regions.partition import allowed_total, choose, keep_affordable, tighten
from solver.methods.regions.relaxation import channels_in_use, has_strikes, score_sites
from solver.methods.regions.scenarios import examine, inherit
from solver.methods.regions.state import CUTOFF, UPPER, Layers, Ledger, Partition, Relaxed
from solver.methods.regions.subgradient import move_multipliers, move_weights
from solver.native.compiler import inner
from solver.native.lanes import WIDTH, is_raised

_AIM = 1.004  # steps aim this far past the best objective
_TIMIDITY = 0.55  # steps shrink by this when the bound stalls
_WEIGHT_RATE = 7.0
_MEMORY = 0.9  # of a site's share, per step
_EXAMINE_EVERY = 10


@inner
def _schedule(layers: Layers, is_root: bool) -> tuple[int, int, int, float]:
    """Most steps, stalled steps before they shrink, steps a window, and windows worth waiting.

    With strikes, it is branching that raises the bound. Without, the relaxation is nearly exact,
    and pays for being solved well.
    """
    if has_strikes(layers):
        return (300, 10, 40, 1.8) if is_root else (36, 6, 10, 1.8)
    return (1500, 10, 40, 30.0) if is_root else (100, 6, 10, 30.0)


@inner
def ascend(
    model: Model,
    partition: Partition,
    layers: Layers,
    relaxed: Relaxed,
    strikes: Strikes,
    ledger: Ledger,
    inherited: float,
    is_root: bool,
) -> float:
    """The bound that `relaxed.best_score` gives, or infinity if the node is finished with."""
    ledger.nodes[0] += 1
    if not keep_affordable(model, partition, relaxed.plan):
        return np.inf
    inherit(model, partition, layers)
    for site in range(len(model.town)):
        relaxed.share[site] = 0.0
    steps, patience, window, windows = _schedule(layers, is_root)
    boldness, stalled = 1.0, 0
    best, best_constant, checkpoint = -np.inf, 0.0, -np.inf
    for step in range(steps):
        sites = partition.members[: allowed_total(partition)]
        if len(sites) == model.p:
            break
        if is_raised(model.stop_flag):
            give_up(ledger, max(best, inherited))
            return np.inf
        constant = score_sites(model, layers, sites, relaxed.score)
        bound = constant + choose(partition, relaxed.score, relaxed.plan)
        passes = (2 + channels_in_use(layers)) * (len(sites) + model.p + 8)
        strikes.effort[0] += passes * (len(model.demand) // WIDTH + 8)
        if discards(ledger, max(inherited, bound)):
            return np.inf
        for site in sites:
            relaxed.share[site] *= _MEMORY
        for site in relaxed.plan:
            relaxed.share[site] += 1.0 - _MEMORY
        stalled += 1
        if bound > best:
            best, best_constant, stalled = bound, constant, 0
            for site in sites:
                relaxed.best_score[site] = relaxed.score[site]
        elif stalled >= patience:
            boldness, stalled = boldness * _TIMIDITY, 0
        tighten(partition, ledger, relaxed.score, bound)
        if step % window == window - 1:
            if (best - checkpoint) * windows < ledger.limits[CUTOFF] - best:
                break
            checkpoint = best
        upper = ledger.limits[UPPER]
        move_multipliers(model, layers, relaxed.plan, boldness * (_AIM * upper - bound), upper)
        move_weights(model, layers, relaxed.plan, _WEIGHT_RATE * boldness / upper)
        if step % _EXAMINE_EVERY == 2:
            whole_regions = step // _EXAMINE_EVERY % 2 == 0
            examine(model, partition, layers, strikes, ledger, relaxed.plan, whole_regions)
    bound = best_constant + choose(partition, relaxed.best_score, relaxed.plan)
    if allowed_total(partition) > model.p:
        return np.inf if discards(ledger, bound) else bound
    for slot in range(model.p):
        strikes.group[slot] = slot
    objective = objective_below(model, strikes, relaxed.plan, ledger.limits[UPPER])
    offer(model, ledger, relaxed.plan, objective)
    if is_raised(model.stop_flag):
        give_up(ledger, max(best, inherited))
    return np.inf
