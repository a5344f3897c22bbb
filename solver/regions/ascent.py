"""Raising one node's bound until it is discarded, or is better split."""

import numpy as np

from solver.native.compiler import inner
from solver.native.lanes import is_raised
from solver.native.model import Model
from solver.native.worst_case import Strikes, objective_below
from solver.regions.ledger import discards, give_up, offer
from solver.regions.partition import allowed_total, choose, tighten
from solver.regions.relaxation import find_direction, move_multipliers, move_weights, score_sites
from solver.regions.scenarios import examine, inherit
from solver.regions.state import CUTOFF, NODES, UPPER, Layers, Ledger, Partition, Relaxed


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
    T = ledger.tune
    ledger.counters[NODES] += 1
    inherit(model, partition, layers)
    steps = int(T[4]) if is_root else int(T[5])
    patience = 10 if is_root else int(T[6])
    boldness, stalled = T[7], 0
    best, best_constant, checkpoint = -np.inf, 0.0, -np.inf
    demand = 0.0
    for amount in model.demand:
        demand += amount
    for site in range(len(model.town)):
        relaxed.share[site] = 0.0
    period = int(T[8])
    for step in range(steps):
        sites = partition.members[: allowed_total(partition)]
        if len(sites) == model.p:
            break
        if is_raised(model.stop_flag):
            give_up(ledger, max(best, inherited))
            return np.inf
        constant = score_sites(model, layers, sites, relaxed.score)
        bound = constant + choose(partition, relaxed.score, relaxed.plan)
        strikes.effort[0] += len(layers.demand) * (len(sites) + model.p) * (len(model.demand) // 8 + 8)
        if discards(ledger, bound):
            return np.inf
        for site in sites:
            relaxed.share[site] *= T[9]
        for site in relaxed.plan:
            relaxed.share[site] += 1.0 - T[9]
        if bound > best:
            best, best_constant, stalled = bound, constant, 0
            for site in sites:
                relaxed.best_score[site] = relaxed.score[site]
        else:
            stalled += 1
            if stalled >= patience:
                boldness, stalled = boldness * T[10], 0
        tighten(partition, ledger, relaxed.score, bound)
        upper = ledger.limits[UPPER]
        window = int(T[11]) * (4 if is_root else 1)
        if step % window == window - 1:
            if (best - checkpoint) * T[12] < ledger.limits[CUTOFF] - best:
                break
            checkpoint = best
        floor = upper / demand
        length = find_direction(model, layers, relaxed.plan, T[13], floor, T[14])
        if length > 0.0:
            stride = min(boldness * (T[15] * upper - bound) / length, T[16])
            move_multipliers(model, layers, stride, floor, T[14])
        move_weights(model, layers, relaxed.plan, T[17] * boldness / upper, T[18], T[19])
        if step % period == int(T[20]):
            whole = (step // period) % int(T[21]) != int(T[22])
            examine(model, partition, layers, strikes, ledger, relaxed.plan, whole)
    bound = best_constant + choose(partition, relaxed.best_score, relaxed.plan)
    if allowed_total(partition) == model.p:
        for slot in range(model.p):
            strikes.group[slot] = slot
        objective = objective_below(model, strikes, relaxed.plan, ledger.limits[UPPER])
        offer(ledger, relaxed.plan, objective, True)
        if is_raised(model.stop_flag):
            give_up(ledger, max(best, inherited))
        return np.inf
    return np.inf if discards(ledger, bound) else bound
