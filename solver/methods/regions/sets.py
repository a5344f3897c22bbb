"""Branching on a set of sites: either it holds few facilities, or it holds more.

There are two kinds of set, and any set is valid.

- A *target* is a strike that hurts the fractional solution. If it holds at most k facilities, all
  of it can be lost. It grows by the sites to which a plan would dodge.
- A *cluster* holds no whole number of facilities, which no real plan can do.

Sets may overlap, so each becomes a row.
"""

from solver.compiled.compiler import inner
from solver.compiled.references import any_int
from solver.compiled.simd import WIDTH, load, maximum, spread, store, total
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.clusters import pick_cluster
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
from solver.methods.regions.node import (
    BY_SET,
    DROPPED,
    LOST_IF_OPEN,
    SAFE,
    STRUCK,
    Bytes,
    Node,
)
from solver.methods.regions.partition import allowed_total, close_sites
from solver.methods.regions.separation import write_best_states
from solver.model.arrays import Floats, Ints

# The mean damage of the node's failures, and an excess over it that is ample.
Levels = tuple[float, float]


@inner
def split_by_target(
    model: Model,
    node: Node,
    solution: FractionalSolution,
    to_beat: float,
    gap: float,
    repair: Floats,
    scratch: Ints,
) -> bool:
    """Add the row and the layer of the first child. False if it promises at most `to_beat`.

    A strike's *excess* is its damage above the mean of the node's failures. The first child needs
    only enough of it to close the `gap`. Beyond that a smaller set is better, since the second
    child must then move its facilities further.
    """
    rows, layers = node.rows, node.layers
    row = rows.length[0]
    if row == len(rows.limit):
        return False
    describe_shares(model, node, solution)
    mean, closing = mean_damage(model, layers, solution), gap / model.rho
    _pick_target(model, solution, (mean, tuning.AMPLE_EXCESS * closing), scratch)
    copy_states(solution, solution.best_state, solution.state)
    excess, held = damage(model, solution) - mean, _facilities_in(solution)
    if model.rho * excess * min(1.0, model.k + 1.0 - held) ** tuning.SLACK_POWER <= to_beat:
        return False
    layer = blank_layer(layers)
    state = layers.state[layer]
    write_best_states(solution, state)
    spare = max(0.0, excess - tuning.NEEDED_EXCESS * closing)
    least = tuning.LEAST_REPAIR * excess + tuning.SPARE_REPAIR * spare
    _measure_repairs(model, node, solution, repair, scratch)
    _grow(node, solution, repair, least, model.k + tuning.SET_SLACK - held, state)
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
def split_by_cluster(model: Model, node: Node, solution: FractionalSolution) -> bool:
    """Add the row of the first child. False if no cluster is worth it."""
    rows, row = node.rows, node.rows.length[0]
    # With few sites left, deciding them one by one ends sooner than counting them in new ways.
    if row >= min(len(rows.limit), allowed_total(node.partition) - model.p):
        return False
    rows.limit[row] = pick_cluster(model, node, solution, rows.coefficient[row])
    if rows.limit[row] < 0.0 or _is_decided(model, node, row):
        return False
    rows.multiplier[row] = 0.0
    rows.length[0] += 1
    node.branch[0], node.branch[1] = BY_SET, 0
    return True


@inner
def become_set_child(model: Model, node: Node, holds_more: int) -> bool:
    """Turn the split node into one of its two children. False if that has no plan."""
    rows, row, layers = node.rows, node.rows.length[0] - 1, node.layers
    if holds_more:
        if node.branch[1]:
            retire(layers, node.branch[1])
        rows.limit[row] = -(rows.limit[row] + 1.0)
        for site in range(len(model.town)):
            rows.coefficient[row, site] = -rows.coefficient[row, site]
        return True
    if node.branch[1]:
        admit(model, layers, node.branch[1], tuning.BRANCH_LAYER_WEIGHT)
    if rows.limit[row] > 0.0:
        return True
    rows.length[0] -= 1
    return close_sites(node.partition, rows.coefficient[row])


@inner
def _facilities_in(solution: FractionalSolution) -> float:
    """How many facilities the strike falls on. A named site counts as one."""
    held = 0.0
    for slot in range(solution.sizes[SLOTS]):
        if solution.state[slot] != SAFE:
            held += 1.0 if solution.state[slot] == STRUCK else solution.share[slot]
    return held


@inner
def _merit(model: Model, solution: FractionalSolution, levels: Levels, room: float) -> float:
    """High if both children gain: losing the set is bad, and it is `room` short of holding more."""
    mean, ample = levels
    excess = damage(model, solution) - mean
    useful = excess / (1.0 + excess / ample) if min(excess, ample) > 0.0 else excess
    return float(useful * min(tuning.MOST_SLACK, room) ** tuning.SLACK_POWER)


@inner
def _pick_target(model: Model, solution: FractionalSolution, levels: Levels, seen: Ints) -> None:
    """Of a greedy strike and the balls around towns, keep the one of highest merit."""
    spare_all(solution)
    strike_greedily(model, solution, model.k)
    for slot in range(solution.sizes[SLOTS]):
        if solution.state[slot] == STRUCK and not _stays_named(solution, slot):
            solution.state[slot] = LOST_IF_OPEN
    best = _merit(model, solution, levels, model.k + 1.0 - _facilities_in(solution))
    copy_states(solution, solution.state, solution.best_state)
    for position in range(len(seen)):
        seen[position] = 0
    slots, clients = solution.sizes[SLOTS], len(model.demand)
    stride = -(-clients // tuning.BALLS)
    for centre in range(slots + clients // stride):
        town = model.town[solution.sites[centre]] if centre < slots else (centre - slots) * stride
        best = _try_balls(model, solution, town, any_int(-1), levels, best, seen)
        if centre < slots and _stays_named(solution, centre):
            best = _try_balls(model, solution, town, centre, levels, best, seen)


@inner
def _try_balls(
    model: Model,
    solution: FractionalSolution,
    town: int,
    named: int,
    levels: Levels,
    best: float,
    seen: Ints,
) -> float:
    """Try the balls around a town that hold about k facilities, and return the highest merit yet.

    Unless `named` is negative, that slot is struck by name, at the price of one facility.
    """
    spare_all(solution)
    held, signature = 0.0, 0
    if named >= 0:
        solution.state[named], held, signature = STRUCK, 1.0, 2 * _scrambled(named)
    for rank in range(solution.sizes[RANKS] - 1):
        slot, cost = nearest(solution.ranking, town, rank)
        if slot == named or model.protected[solution.sites[slot]]:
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
            merit = _merit(model, solution, levels, model.k + 1.0 - held)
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
    node: Node,
    solution: FractionalSolution,
    repair: Floats,
    least: float,
    room: float,
    state: Bytes,
) -> None:
    """Add the sites that repair more than `least`. Partly open ones must fit in `room`."""
    while True:
        best, highest = -1, least
        for site in solution.sites[: solution.sizes[SLOTS]]:
            if state[site] == SAFE and repair[site] > highest:
                best, highest = site, repair[site]
        if best < 0:
            break
        repair[best] = 0.0
        if node.share[best] <= room:
            room -= node.share[best]
            state[best] = LOST_IF_OPEN
    for site in range(len(state)):
        if state[site] == SAFE and repair[site] > least:
            state[site] = LOST_IF_OPEN


@inner
def _is_decided(model: Model, node: Node, row: int) -> bool:
    """Whether an earlier row has asked the same question, or the set has no site left."""
    rows, region_of = node.rows, node.partition.region_of
    is_empty = True
    for site in range(len(region_of)):
        is_empty &= rows.coefficient[row, site] == 0.0 or region_of[site] == DROPPED
    for earlier in range(len(model.allowances), row):
        if rows.limit[earlier] != rows.limit[row] and rows.limit[earlier] != -rows.limit[row] - 1.0:
            continue
        for site in range(len(region_of)):
            differs = abs(rows.coefficient[earlier, site]) != rows.coefficient[row, site]
            if differs and region_of[site] != DROPPED:
                break
        else:
            return True
    return is_empty
