"""Separation: finding failures that are legal for every plan of the node, and raise its bound.

A failure may lose a set or a region whole, at the price of the most facilities that it can hold,
and name further sites at a price of one each. The prices sum to at most k. Strikes that are
too few for a region's facilities may fall on them at random. An event, and a disaster with a fixed
centre, are legal for every plan as they are.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.threats import (
    ANY_SITES,
    DISASTER,
    WorstCase,
    certain_cost,
    worst_cost,
)
from solver.evaluation.nearest.worst_case import STOPPED, search_strikes
from solver.methods.regions import tuning
from solver.methods.regions.disasters import draft_circle, rank_circles
from solver.methods.regions.fractional import (
    RANKS,
    SLOTS,
    FractionalSolution,
    copy_states,
    damage,
    describe_shares,
    layer_damage,
    mean_damage,
    named_state,
    nearest,
    spare_all,
    start_layer,
    strike_greedily,
)
from solver.methods.regions.incumbent import UPPER, Incumbent, offer
from solver.methods.regions.layers import admit, blank_layer, can_fail, crowding, state_under
from solver.methods.regions.node import (
    DROPPED,
    LOST_IF_OPEN,
    OUT,
    SAFE,
    STRUCK,
    Bytes,
    Layers,
    Node,
    Partition,
    Rows,
)
from solver.methods.regions.partition import region_total, size
from solver.model.arrays import Ints

# Where a failure is looked for. The circles come last, since there may be several.
_IN_EVENTS, _IN_SETS, _AMONG_SITES, _IN_REGIONS, _AT_RANDOM, _IN_PLAN, _IN_CIRCLES = range(7)


@inner
def add_layers(
    model: Model,
    node: Node,
    solution: FractionalSolution,
    worst: WorstCase,
    incumbent: Incumbent,
    plan: Ints,
    trips: float,
) -> None:
    """Make a layer of the worst failure of each kind, if it is worse than the present layers.

    `plan` is the rounded solution. Its worst case is one of the kinds, and it is offered too.
    `trips` is about what the trips add to the best objective.
    """
    layers, certain = node.layers, certain_cost(model, worst, plan)
    if not can_fail(layers):
        _try_plan(model, worst, incumbent, plan, certain)
        return
    describe_shares(model, node, solution)
    to_beat = mean_damage(model, layers, solution) + tuning.LEAST_GAIN * trips
    circles = rank_circles(model, solution, to_beat) if model.radius >= 0.0 else 0
    for source in range(_IN_CIRCLES + circles):
        layer = blank_layer(layers)
        state = layers.state[layer]
        if source == _IN_EVENTS and len(model.event_row) > 0:
            _draft_from_events(model, layers, solution, layer)
        elif source >= _IN_CIRCLES:
            found = solution.circles[source - _IN_CIRCLES]
            draft_circle(model, solution, int(found[1]), found[2], found[3], state)
        elif source == _IN_SETS and model.k > 0:
            _draft_from_sets(model, node, solution, state)
        elif source == _AMONG_SITES and model.k > 0:
            _draft_from_sites(model, solution, state)
        elif source == _IN_REGIONS and _strike_regions(model, node.partition, worst, plan):
            _draft_from_strike(model, node.partition, worst.strikes.strike, plan, state)
        elif source == _AT_RANDOM and _strike_slots(model, worst, plan):
            _draft_at_random(model, node.partition, worst.strikes.strike, plan, state)
        elif source != _IN_PLAN or not _try_plan(model, worst, incumbent, plan, certain):
            continue
        elif worst.threat[0] == ANY_SITES:
            _draft_from_strike(model, node.partition, worst.strikes.strike, plan, state)
        elif worst.threat[0] == DISASTER:
            draft_circle(model, solution, worst.threat[1], worst.offset[0], worst.offset[1], state)
        else:
            continue
        is_worse = layer_damage(model, layers, solution, layer) > to_beat
        if is_worse and _is_new(node.partition, layers, layer):
            start_layer(model, layers, solution, layer)
            admit(model, layers, layer, tuning.NEW_LAYER_WEIGHT / crowding(layers))


@inner
def _draft_from_events(
    model: Model, layers: Layers, solution: FractionalSolution, layer: int
) -> None:
    """The worst event that is not a layer yet, if there is one."""
    highest = -np.inf
    for event in range(len(model.event_row)):
        is_layer = False
        for other in range(len(layers.event)):
            is_layer |= layers.in_use[other] != 0 and layers.event[other] == event
        if not is_layer and solution.event_damage[event] > highest:
            highest, layers.event[layer] = solution.event_damage[event], event
    for site in range(len(model.town) if highest > -np.inf else 0):
        layers.state[layer, site] = OUT if model.event_out[layers.event[layer], site] else SAFE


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
def _strike_regions(model: Model, partition: Partition, worst: WorstCase, plan: Ints) -> bool:
    """Find the worst strike on whole regions of a ranked plan. False if there is none."""
    can_group = False
    for slot in range(model.p):
        region = worst.strikes.group[slot] = partition.region_of[plan[slot]]
        can_group |= partition.counts[region] <= model.k and size(partition, region) > 1
    return can_group and search_strikes(model, worst.strikes, plan, np.inf) != STOPPED


@inner
def _strike_slots(model: Model, worst: WorstCase, plan: Ints) -> bool:
    """Find the worst strike on a ranked plan, if k is large enough for random strikes to hurt."""
    for slot in range(model.p):
        worst.strikes.group[slot] = slot
    is_large = model.k >= tuning.LEAST_RANDOM_SHARE * model.p
    return is_large and search_strikes(model, worst.strikes, plan, np.inf) != STOPPED


@inner
def _draft_at_random(
    model: Model, partition: Partition, strike: Ints, plan: Ints, state: Bytes
) -> None:
    """Let as many strikes fall on each region, but at random, so that no plan can dodge them."""
    for site in strike:
        if site < 0:
            break
        state[site] = named_state(model)
    for region in range(region_total(partition)):
        strikes = 0
        for site in plan:
            if partition.region_of[site] == region and state[site] != SAFE:
                strikes += 1
                state[site] = SAFE
        for site in partition.members[partition.start[region] : partition.start[region + 1]]:
            if state[site] == SAFE and not model.protected[site]:
                state[site] = state_under(strikes, partition.counts[region])


@inner
def _try_plan(
    model: Model, worst: WorstCase, incumbent: Incumbent, plan: Ints, certain: float
) -> bool:
    """Offer a ranked plan, or find a failure that refutes it. False if stopped."""
    if model.rho == 0.0:
        offer(model, incumbent, plan, certain)
        return True
    for slot in range(model.p):
        worst.strikes.group[slot] = slot
    enough = (incumbent.bounds[UPPER] - certain) / model.rho
    cost = worst_cost(model, worst, plan, max(enough, 0.0))
    if STOPPED < cost < enough:
        offer(model, incumbent, plan, certain + model.rho * cost)
    return bool(cost != STOPPED)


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
        if not layers.in_use[layer] or layers.event[layer] != layers.event[draft]:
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
