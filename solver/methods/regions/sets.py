"""Branching on a set of sites: either it holds so few facilities that all can be lost, or more.

The set is a strike that hurts the fractional plan, grown by the sites that would let a plan dodge
it. Sets may overlap, so each becomes a row. Any set is valid.
"""

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, load, maximum, spread, store, total
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.fraction import (
    RANKS,
    SLOTS,
    Fraction,
    copy_fates,
    damage,
    mean_damage,
    remaining_demand,
    spare_all,
    start_layer,
    strike_greedily,
    survey,
)
from solver.methods.regions.layers import admit, blank_layer, retire
from solver.methods.regions.partition import allowed_total
from solver.methods.regions.ranking import nearest
from solver.methods.regions.scenarios import write_best_fates
from solver.methods.regions.state import (
    BY_SET,
    DROPPED,
    LOST_IF_OPEN,
    SAFE,
    STRUCK,
    Bytes,
    Node,
)
from solver.model.arrays import Floats, Ints


@inner
def split_by_set(
    model: Model, node: Node, fraction: Fraction, gap: float, repair: Floats, scratch: Ints
) -> bool:
    """Add the row and the layer of the first child. False if no set is worth it."""
    rows, layers = node.rows, node.layers
    row = rows.length[0]
    if row == len(rows.limit):
        return False
    survey(model, node, fraction)
    mean = mean_damage(model, layers, fraction)
    if model.rho * _pick_strike(model, fraction, mean, scratch) <= tuning.LEAST_MERIT * gap:
        return False
    layer = blank_layer(layers)
    fate = layers.fate[layer]
    write_best_fates(fraction, fate)
    copy_fates(fraction, fraction.best_fate, fraction.fate)
    least = tuning.LEAST_REPAIR * (damage(model, fraction) - mean)
    _measure_repairs(model, node, fraction, repair, scratch)
    _grow(model, node, fraction, repair, least, fate)
    rows.limit[row], rows.toll[row] = model.k, 0.0
    for site in range(len(fate)):
        rows.coefficient[row, site] = fate[site] == LOST_IF_OPEN
        rows.limit[row] -= fate[site] == STRUCK
    if _is_decided(model, node, row):
        return False
    start_layer(model, layers, fraction, layer)
    layers.in_use[layer] = True
    rows.length[0] += 1
    node.branch[0], node.branch[1] = BY_SET, layer
    return True


@inner
def become_set_child(model: Model, node: Node, holds_more: int) -> None:
    rows, row = node.rows, node.rows.length[0] - 1
    if holds_more:
        retire(node.layers, node.branch[1])
        rows.limit[row] = -(rows.limit[row] + 1.0)
        for site in range(len(model.town)):
            rows.coefficient[row, site] = -rows.coefficient[row, site]
    else:
        admit(model, node.layers, node.branch[1], tuning.BRANCH_SHARE)


@inner
def _facilities_in(fraction: Fraction) -> float:
    """How much of k the strike would use, a named site counting as one."""
    held = 0.0
    for slot in range(fraction.sizes[SLOTS]):
        if fraction.fate[slot] != SAFE:
            held += 1.0 if fraction.fate[slot] == STRUCK else fraction.share[slot]
    return held


@inner
def _merit(model: Model, fraction: Fraction, mean: float) -> float:
    """High if both children gain: the strike is bad, and far from holding k + 1 facilities."""
    room = min(1.0, model.k + 1.0 - _facilities_in(fraction))
    return float((damage(model, fraction) - mean) * room**tuning.SLACK_POWER)


@inner
def _pick_strike(model: Model, fraction: Fraction, mean: float, seen: Ints) -> float:
    """Of a greedy strike and the balls around towns, keep the best, and return its merit."""
    spare_all(fraction)
    strike_greedily(model, fraction, model.k)
    for slot in range(fraction.sizes[SLOTS]):
        if fraction.fate[slot] == STRUCK and not _stays_named(fraction, slot):
            fraction.fate[slot] = LOST_IF_OPEN
    best = _merit(model, fraction, mean)
    copy_fates(fraction, fraction.fate, fraction.best_fate)
    for position in range(len(seen)):
        seen[position] = 0
    slots, clients = fraction.sizes[SLOTS], len(model.demand)
    stride = -(-clients // tuning.BALLS)
    for centre in range(slots + clients // stride):
        town = model.town[fraction.sites[centre]] if centre < slots else (centre - slots) * stride
        spare_all(fraction)
        held, signature = 0.0, 0
        for rank in range(fraction.sizes[RANKS] - 1):
            slot, cost = nearest(fraction.ranking, town, rank)
            if model.protected[fraction.sites[slot]]:
                continue
            held += fraction.share[slot]
            if held > model.k + tuning.STRIKE_SLACK or cost == model.penalty:
                break
            fraction.fate[slot] = LOST_IF_OPEN
            signature += _scrambled(slot)
            is_last = nearest(fraction.ranking, town, rank + 1)[1] == model.penalty
            is_large = is_last or held > model.k - tuning.STRIKE_SHORTFALL
            if is_large and seen[signature % len(seen)] != signature:
                seen[signature % len(seen)] = signature
                merit = _merit(model, fraction, mean)
                if merit > best:
                    best = merit
                    copy_fates(fraction, fraction.fate, fraction.best_fate)
    return best


@inner
def _scrambled(slot: int) -> int:
    mixed = (slot + 1) * 1_103_515_245 % 2_147_483_647
    return mixed * mixed % 2_147_483_647


@inner
def _stays_named(fraction: Fraction, slot: int) -> bool:
    """With θ < 0 a heavy town is worth striking even if its site is closed."""
    is_heavy = False
    for site in fraction.heavy:
        is_heavy |= site == fraction.sites[slot]
    return bool(is_heavy and fraction.share[slot] <= 0.9)


@inner
def _measure_repairs(
    model: Model, node: Node, fraction: Fraction, repair: Floats, hit_clients: Ints
) -> None:
    """How much of the strike's damage each site would undo by standing open."""
    demand, hits = fraction.struck_demand, 0
    for group in fraction.sample:
        if fraction.is_hit[group]:
            store(demand, 0, group * WIDTH, load(fraction.demand, 0, group * WIDTH))
            hit_clients[hits] = group * WIDTH
            hits += 1
    for slot in range(fraction.sizes[SLOTS]):
        if fraction.fate[slot] != SAFE:
            demand[0, model.town[fraction.sites[slot]]] *= remaining_demand(model, fraction, slot)
    for site in range(len(repair)):
        repair[site] = 0.0
    for site in node.partition.members[: allowed_total(node.partition)]:
        zero = undone = spread(0.0)
        for client in hit_clients[: 0 if model.protected[site] else hits]:
            cost = maximum(load(model.costs, site, client), load(fraction.before, 0, client))
            saved = maximum(load(fraction.after, 0, client) - cost, zero)
            undone = undone + load(demand, 0, client) * saved
        repair[site] = total(undone)
    fraction.effort[0] += 2 * hits * allowed_total(node.partition)


@inner
def _grow(
    model: Model, node: Node, fraction: Fraction, repair: Floats, least: float, fate: Bytes
) -> None:
    """Add the sites that repair more than `least`. Of the open ones only the best may fit."""
    held = _facilities_in(fraction)
    while True:
        best, highest = -1, least
        for site in fraction.sites[: fraction.sizes[SLOTS]]:
            if fate[site] == SAFE and repair[site] > highest:
                best, highest = site, repair[site]
        if best < 0:
            break
        repair[best] = 0.0
        if held + node.share[best] <= model.k + tuning.SET_SLACK:
            held += node.share[best]
            fate[best] = LOST_IF_OPEN
    for site in range(len(fate)):
        if fate[site] == SAFE and repair[site] > least:
            fate[site] = LOST_IF_OPEN


@inner
def _is_decided(model: Model, node: Node, row: int) -> bool:
    """Whether an earlier row has asked the same question."""
    rows, region_of = node.rows, node.partition.region_of
    for earlier in range(len(model.allowances), row):
        if rows.limit[earlier] != rows.limit[row] and rows.limit[earlier] != -rows.limit[row] - 1.0:
            continue
        for site in range(len(region_of)):
            differs = abs(rows.coefficient[earlier, site]) != rows.coefficient[row, site]
            if differs and region_of[site] != DROPPED:
                break
        else:
            return True
    return False
