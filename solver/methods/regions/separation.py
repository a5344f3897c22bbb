"""Separation: finding failures that are legal for every plan of the node, and raise its bound.

A failure may lose a set or a region whole, at the price of the most facilities that it can hold,
and name further sites at a price of one each. The prices sum to at most k.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.references import whole
from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import STOPPED, Strikes, rank_open_sites, worst_strike
from solver.methods.regions import tuning
from solver.methods.regions.fractional import (
    RANKS,
    SLOTS,
    FractionalSolution,
    copy_states,
    damage,
    describe_shares,
    mean_damage,
    named_state,
    nearest,
    spare_all,
    start_layer,
    strike_greedily,
    take_states,
)
from solver.methods.regions.incumbent import UPPER, Incumbent, offer
from solver.methods.regions.layers import admit, blank_layer, can_strike
from solver.methods.regions.node import (
    DROPPED,
    LOST_IF_OPEN,
    SAFE,
    STRUCK,
    Bytes,
    Layers,
    Node,
    Partition,
    Rows,
)
from solver.methods.regions.partition import size
from solver.model.arrays import Ints

# Where a failure is looked for.
_IN_SETS, _AMONG_SITES, _IN_REGIONS, _IN_PLAN = range(4)


@inner
def add_layers(
    model: Model,
    node: Node,
    solution: FractionalSolution,
    strikes: Strikes,
    incumbent: Incumbent,
    plan: Ints,
) -> None:
    """Make a layer of the worst failure of each kind, if it is worse than the present layers.

    `plan` is the rounded solution. Its worst case is one of the kinds, and it is offered too.
    """
    layers = node.layers
    normal_cost = rank_open_sites(whole(model), whole(strikes), plan)
    if not can_strike(layers):
        worst = worst_strike(whole(model), whole(strikes), plan, np.inf) if model.rho > 0.0 else 0.0
        if worst != STOPPED:
            offer(model, incumbent, plan, (1.0 - model.rho) * normal_cost + model.rho * worst)
        return
    describe_shares(model, node, solution)
    to_beat = mean_damage(model, layers, solution) + tuning.LEAST_GAIN * incumbent.bounds[UPPER]
    for source in range(_IN_PLAN + 1):
        layer = blank_layer(layers)
        state = layers.state[layer]
        if source == _IN_SETS:
            _draft_from_sets(model, node, solution, state)
        elif source == _AMONG_SITES:
            _draft_from_sites(model, solution, state)
        else:
            whole_regions = source == _IN_REGIONS
            if not _strike_plan(
                model, node.partition, strikes, incumbent, plan, normal_cost, whole_regions
            ):
                continue
            _draft_from_strike(model, node.partition, strikes.strike, plan, state)
        take_states(solution, state)
        if damage(model, solution) > to_beat and _is_new(node.partition, layers, layer):
            start_layer(model, layers, solution, layer)
            admit(model, layers, layer, tuning.NEW_LAYER_WEIGHT)


@inner
def _draft_from_sets(model: Model, node: Node, solution: FractionalSolution, state: Bytes) -> None:
    """The worst set that is known to hold few facilities, with the rest of k spent by name."""
    rows, worst, worst_row = node.rows, -np.inf, -1
    for row in range(len(model.allowances), rows.length[0]):
        limit = int(rows.limit[row])
        price = limit if limit >= 0 else model.p + limit
        if not 0 <= price <= model.k:
            continue
        for slot in range(solution.sizes[SLOTS]):
            solution.state[slot] = _state_in_row(model, rows, row, solution.sites[slot])
        trial = strike_greedily(model, solution, model.k - price)
        if trial > worst:
            worst, worst_row = trial, row
            copy_states(solution, solution.state, solution.best_state)
    if worst_row >= 0:
        for site in range(len(state)):
            state[site] = _state_in_row(model, rows, worst_row, site)
        write_best_states(solution, state)


@inner
def _state_in_row(model: Model, rows: Rows, row: int, site: int) -> int:
    """If a set holds many of the p facilities, the sites outside it hold few."""
    is_lost = (rows.coefficient[row, site] != 0.0) == (rows.limit[row] >= 0.0)
    return LOST_IF_OPEN if is_lost and not model.protected[site] else SAFE


@inner
def _draft_from_sites(model: Model, solution: FractionalSolution, state: Bytes) -> None:
    """The worst of a greedy strike and of those on each open site with its neighbours."""
    spare_all(solution)
    worst = strike_greedily(model, solution, model.k)
    copy_states(solution, solution.state, solution.best_state)
    for centre in range(solution.sizes[SLOTS]):
        if solution.share[centre] < 0.3:
            continue
        spare_all(solution)
        left = model.k
        for rank in range(solution.sizes[RANKS] - 1):
            slot = nearest(solution.ranking, model.town[solution.sites[centre]], rank)[0]
            if left and solution.share[slot] > 0.45 and not model.protected[solution.sites[slot]]:
                solution.state[slot] = named_state(model)
                left -= 1
        trial = damage(model, solution)
        if trial > worst:
            worst = trial
            copy_states(solution, solution.state, solution.best_state)
    write_best_states(solution, state)


@inner
def write_best_states(solution: FractionalSolution, state: Bytes) -> None:
    for slot in range(solution.sizes[SLOTS]):
        state[solution.sites[slot]] = solution.best_state[slot]


@inner
def _strike_plan(
    model: Model,
    partition: Partition,
    strikes: Strikes,
    incumbent: Incumbent,
    plan: Ints,
    normal_cost: float,
    whole_regions: bool,
) -> bool:
    """Find a bad strike on a ranked plan, and offer the plan if none refutes it."""
    can_group = False
    for slot in range(model.p):
        region = partition.region_of[plan[slot]]
        strikes.group[slot] = region if whole_regions else slot
        can_group |= partition.counts[region] <= model.k and size(partition, region) > 1
    if whole_regions and not can_group:
        return False
    normal_part = (1.0 - model.rho) * normal_cost
    enough = np.inf if whole_regions else (incumbent.bounds[UPPER] - normal_part) / model.rho
    worst = worst_strike(whole(model), whole(strikes), plan, max(enough, 0.0))
    if not whole_regions and STOPPED < worst < enough:
        offer(model, incumbent, plan, normal_part + model.rho * worst)
    return bool(worst != STOPPED)


@inner
def _draft_from_strike(
    model: Model, partition: Partition, strike: Ints, plan: Ints, state: Bytes
) -> None:
    """If a strike takes all of a region's facilities, it can take them wherever they stand."""
    for site in strike:
        if site < 0:
            break
        state[site] = named_state(model)
    for site in strike:
        if site < 0:
            break
        region = partition.region_of[site]
        if region == DROPPED or size(partition, region) == 1:
            continue
        spared = False
        for chosen in plan:
            spared |= partition.region_of[chosen] == region and state[chosen] == SAFE
        if not spared:
            for position in range(partition.start[region], partition.start[region + 1]):
                member = partition.members[position]
                if not model.protected[member] and (state[member] == SAFE or _holds(plan, member)):
                    state[member] = LOST_IF_OPEN


@inner
def _holds(plan: Ints, site: int) -> bool:
    found = False
    for chosen in plan:
        found |= chosen == site
    return found


@inner
def _is_new(partition: Partition, layers: Layers, draft: int) -> bool:
    for layer in range(1, len(layers.weight)):
        if not layers.in_use[layer]:
            continue
        for site in range(layers.state.shape[1]):
            first, second = layers.state[layer, site], layers.state[draft, site]
            if first != second and (
                partition.region_of[site] != DROPPED or first == STRUCK or second == STRUCK
            ):
                break
        else:
            return False
    return True
