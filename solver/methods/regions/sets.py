"""Branching on a set of sites: either it holds so few facilities that all can be lost, or more.

The set is a strike that hurts the fractional plan, grown by the sites that would let a plan dodge
it. Sets may overlap, so each becomes a row. Any set is valid.
"""

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, load, maximum, spread, store, total
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.fractional import (
    RANKS,
    SLOTS,
    FractionalSolution,
    copy_states,
    damage,
    describe_shares,
    mean_damage,
    nearest,
    remaining_demand,
    spare_all,
    start_layer,
    strike_greedily,
)
from solver.methods.regions.layers import admit, blank_layer, retire
from solver.methods.regions.node import BY_SET, DROPPED, LOST_IF_OPEN, SAFE, STRUCK, Bytes, Node
from solver.methods.regions.partition import allowed_total
from solver.methods.regions.separation import write_best_states
from solver.model.arrays import Floats, Ints


@inner
def split_by_set(
    model: Model,
    node: Node,
    solution: FractionalSolution,
    gap: float,
    repair: Floats,
    scratch: Ints,
) -> bool:
    """Add the row and the layer of the first child. False if no set is worth it."""
    rows, layers = node.rows, node.layers
    row = rows.length[0]
    if row == len(rows.limit):
        return False
    describe_shares(model, node, solution)
    mean = mean_damage(model, layers, solution)
    if model.rho * _pick_strike(model, solution, mean, scratch) <= tuning.LEAST_MERIT * gap:
        return False
    layer = blank_layer(layers)
    state = layers.state[layer]
    write_best_states(solution, state)
    copy_states(solution, solution.best_state, solution.state)
    least = tuning.LEAST_REPAIR * (damage(model, solution) - mean)
    _measure_repairs(model, node, solution, repair, scratch)
    _grow(model, node, solution, repair, least, state)
    rows.limit[row], rows.multiplier[row] = model.k, 0.0
    for site in range(len(state)):
        rows.coefficient[row, site] = state[site] == LOST_IF_OPEN
        rows.limit[row] -= state[site] == STRUCK
    if _is_decided(model, node, row):
        return False
    start_layer(model, layers, solution, layer)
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
        admit(model, node.layers, node.branch[1], tuning.BRANCH_LAYER_WEIGHT)


@inner
def _facilities_in(solution: FractionalSolution) -> float:
    """How much of k the strike would use, a named site counting as one."""
    held = 0.0
    for slot in range(solution.sizes[SLOTS]):
        if solution.state[slot] != SAFE:
            held += 1.0 if solution.state[slot] == STRUCK else solution.share[slot]
    return held


@inner
def _merit(model: Model, solution: FractionalSolution, mean: float) -> float:
    """High if both children gain: the strike is bad, and far from holding k + 1 facilities."""
    room = min(1.0, model.k + 1.0 - _facilities_in(solution))
    return float((damage(model, solution) - mean) * room**tuning.SLACK_POWER)


@inner
def _pick_strike(model: Model, solution: FractionalSolution, mean: float, seen: Ints) -> float:
    """Of a greedy strike and the balls around towns, keep the best, and return its merit."""
    spare_all(solution)
    strike_greedily(model, solution, model.k)
    for slot in range(solution.sizes[SLOTS]):
        if solution.state[slot] == STRUCK and not _stays_named(solution, slot):
            solution.state[slot] = LOST_IF_OPEN
    best = _merit(model, solution, mean)
    copy_states(solution, solution.state, solution.best_state)
    for position in range(len(seen)):
        seen[position] = 0
    slots, clients = solution.sizes[SLOTS], len(model.demand)
    stride = -(-clients // tuning.BALLS)
    for centre in range(slots + clients // stride):
        town = model.town[solution.sites[centre]] if centre < slots else (centre - slots) * stride
        spare_all(solution)
        held, signature = 0.0, 0
        for rank in range(solution.sizes[RANKS] - 1):
            slot, cost = nearest(solution.ranking, town, rank)
            if model.protected[solution.sites[slot]]:
                continue
            held += solution.share[slot]
            if held > model.k + tuning.STRIKE_SLACK or cost == model.penalty:
                break
            solution.state[slot] = LOST_IF_OPEN
            signature += _scrambled(slot)
            is_last = nearest(solution.ranking, town, rank + 1)[1] == model.penalty
            is_large = is_last or held > model.k - tuning.STRIKE_SHORTFALL
            if is_large and seen[signature % len(seen)] != signature:
                seen[signature % len(seen)] = signature
                merit = _merit(model, solution, mean)
                if merit > best:
                    best = merit
                    copy_states(solution, solution.state, solution.best_state)
    return best


@inner
def _scrambled(slot: int) -> int:
    mixed = (slot + 1) * 1_103_515_245 % 2_147_483_647
    return mixed * mixed % 2_147_483_647


@inner
def _stays_named(solution: FractionalSolution, slot: int) -> bool:
    """With θ < 0 a heavy town is worth striking even if its site is closed."""
    is_heavy = False
    for site in solution.heavy:
        is_heavy |= site == solution.sites[slot]
    return bool(is_heavy and solution.share[slot] <= 0.9)


@inner
def _measure_repairs(
    model: Model, node: Node, solution: FractionalSolution, repair: Floats, hit_clients: Ints
) -> None:
    """How much of the strike's damage each site would undo by standing open."""
    demand, hits = solution.struck_demand, 0
    for group in solution.sample:
        if solution.is_hit[group]:
            store(demand, 0, group * WIDTH, load(solution.demand, 0, group * WIDTH))
            hit_clients[hits] = group * WIDTH
            hits += 1
    for slot in range(solution.sizes[SLOTS]):
        if solution.state[slot] != SAFE:
            demand[0, model.town[solution.sites[slot]]] *= remaining_demand(model, solution, slot)
    for site in range(len(repair)):
        repair[site] = 0.0
    for site in node.partition.members[: allowed_total(node.partition)]:
        zero = undone = spread(0.0)
        for client in hit_clients[: 0 if model.protected[site] else hits]:
            cost = maximum(load(model.costs, site, client), load(solution.before, 0, client))
            saved = maximum(load(solution.after, 0, client) - cost, zero)
            undone = undone + load(demand, 0, client) * saved
        repair[site] = total(undone)
    solution.effort[0] += 2 * hits * allowed_total(node.partition)


@inner
def _grow(
    model: Model,
    node: Node,
    solution: FractionalSolution,
    repair: Floats,
    least: float,
    state: Bytes,
) -> None:
    """Add the sites that repair more than `least`. Of the open ones only the best may fit."""
    held = _facilities_in(solution)
    while True:
        best, highest = -1, least
        for site in solution.sites[: solution.sizes[SLOTS]]:
            if state[site] == SAFE and repair[site] > highest:
                best, highest = site, repair[site]
        if best < 0:
            break
        repair[best] = 0.0
        if held + node.share[best] <= model.k + tuning.SET_SLACK:
            held += node.share[best]
            state[best] = LOST_IF_OPEN
    for site in range(len(state)):
        if state[site] == SAFE and repair[site] > least:
            state[site] = LOST_IF_OPEN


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
