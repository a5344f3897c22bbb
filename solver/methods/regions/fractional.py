"""The relaxation's fractional solution, and what a failure costs it.

These costs guide the choice of layers and branches, and no bound rests on them. Each site is open
by its *share*, and each client fills its need from its nearest surviving sites, each up to its
share. A *slot* is a position in `FractionalSolution.sites`, which lists first the partly open
sites, and then with θ < 0 the heaviest towns.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.compiler import inner
from solver.compiled.simd import (
    WIDTH,
    any_less,
    gather,
    if_less,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)
from solver.evaluation.nearest.circles import Sweep, squared_distance, sweep_for
from solver.evaluation.nearest.model import BLOCK, Model, table
from solver.methods.regions import tuning
from solver.methods.regions.layers import added_channel, is_lost_if_open, set_demand, survival
from solver.methods.regions.node import (
    DROPPED,
    LOST_IF_OPEN,
    NO_EVENT,
    SAFE,
    STRUCK,
    Bytes,
    Layers,
    Node,
)
from solver.methods.regions.relaxation import Pricing
from solver.model.arrays import Floats, Ints


class Ranking(NamedTuple):
    """Each client's nearest partly open sites.

    A group's row holds one SIMD vector for each rank. The last rank is a stand-in that never fails.
    """

    cost: Floats  # group × (rank, lane), at most M
    slot: NDArray[np.int32]  # in the same order
    label: Floats  # one row of `slot`, while it is sorted
    order: Ints  # the slots, nearest to the present block first
    floor: Floats  # per slot: its lowest cost in that block
    site_floor: Floats  # these two are the pricing's
    block: int


def ranking_for(pricing: Pricing, slots: int, ranks: int, groups: int) -> Ranking:
    return Ranking(
        cost=table(groups, ranks * WIDTH),
        slot=np.zeros((groups, ranks * WIDTH), dtype=np.int32),
        label=table(1, ranks * WIDTH),
        order=np.zeros(slots, dtype=np.int64),
        floor=np.zeros(slots),
        site_floor=pricing.site_floor,
        block=pricing.block,
    )


@inner
def rank_group(model: Model, ranking: Ranking, sites: Ints, ranks: int, group: int) -> None:
    """Rank the sites for one group of clients. Groups must be ranked in ascending order.

    Nearer sites are inserted first, so that each displaces few that are already ranked.
    """
    client, last = group * WIDTH, (ranks - 1) * WIDTH
    if client % ranking.block == 0:
        _order_for(ranking, sites, client // ranking.block)
    near, labels, stand_in = ranking.cost, ranking.label, len(ranking.order) - 1
    for at in range(0, last + WIDTH, WIDTH):
        store(near, group, at, spread(model.penalty))
        store(labels, 0, at, spread(float(stand_in)))
    end = 0
    for slot in ranking.order[: len(sites)]:
        if not any_less(spread(ranking.floor[slot]), load(near, group, last)):
            break
        cost, label = load(model.costs, sites[slot], client), spread(float(slot))
        start = end = min(end + WIDTH, last + WIDTH)
        while start > 0 and any_less(cost, load(near, group, start - WIDTH)):
            start -= WIDTH
        for at in range(start, end, WIDTH):
            held, holder = load(near, group, at), load(labels, 0, at)
            store(near, group, at, minimum(cost, held))
            store(labels, 0, at, if_less(cost, held, label, holder))
            label = if_less(cost, held, holder, label)
            cost = maximum(held, cost)
    store(labels, 0, last, spread(float(stand_in)))
    slots, found = ranking.slot[group], labels[0]
    for at in range(last + WIDTH):
        slots[at] = found[at]


@inner
def _order_for(ranking: Ranking, sites: Ints, block: int) -> None:
    """Sort the slots by their cost to a block. The last block's order is nearly right already."""
    order, floor = ranking.order, ranking.floor
    for position in range(len(sites)):
        slot = order[position]
        floor[slot] = ranking.site_floor[sites[slot], block]
        while position > 0 and floor[order[position - 1]] > floor[slot]:
            order[position] = order[position - 1]
            position -= 1
        order[position] = slot


@inner
def nearest(ranking: Ranking, client: int, rank: int) -> tuple[int, float]:
    """The slot that has this rank for the client, and its cost."""
    at = client // WIDTH, rank * WIDTH + client % WIDTH
    return int(ranking.slot[at]), float(ranking.cost[at])


# Entries of `FractionalSolution.sizes`.
SLOTS, RANKS = 0, 1

_MET = 0.01  # a need this small counts as met


class FractionalSolution(NamedTuple):
    sizes: Ints
    heavy: Ints  # the sites of the heaviest towns that can be struck
    sites: Ints  # per slot, as are the next five
    share: Floats
    alive: Floats  # the share that survives; the last slot is a stand-in that always does
    state: Bytes  # the strike being costed
    best_state: Bytes
    touches: Bytes  # slot × group: whether its loss matters there
    is_hit: Bytes  # per group
    ranking: Ranking
    sample: Ints  # the groups on which strikes are costed
    usual: Floats  # 1 × client: the model's demand
    demand: Floats  # 1 × client: what a client of the sample stands for
    struck_demand: Floats  # the same under the strike
    before: Floats  # the unit cost with no strike
    after: Floats  # the same in the groups of the sample that the strike hits
    event_damage: Floats  # per event
    appeal: Floats  # per site: how nearly the relaxation would open it, from 0 to 1
    gain: Floats  # per site, as is the next: working memory for circles and clusters
    near: Ints
    circles: Floats  # slot × (damage, anchor, x, y)
    sweep: Sweep
    effort: Ints


def solution_for(model: Model, pricing: Pricing, slots: int, effort: Ints) -> FractionalSolution:
    clients = len(model.demand)
    exposed = np.flatnonzero(~model.protected)
    order = np.argsort(-model.demand[model.town[exposed]], kind="stable")
    heavy = exposed[order[: tuning.HEAVY_TOWNS if model.strikes_closed else 0]]
    ranks = min(slots + 1, 5 * (model.k + 3) + (40 if model.radius >= 0 else 0))
    slots += len(heavy) + 1
    sample, demand = _sample(model.demand.reshape(-1, WIDTH))
    return FractionalSolution(
        sizes=np.zeros(2, dtype=np.int64),
        heavy=heavy,
        sites=np.zeros(slots, dtype=np.int64),
        share=np.zeros(slots),
        alive=np.ones(slots),
        state=np.zeros(slots, dtype=np.int8),
        best_state=np.zeros(slots, dtype=np.int8),
        touches=np.zeros((slots, clients // WIDTH), dtype=np.int8),
        is_hit=np.zeros(clients // WIDTH, dtype=np.int8),
        ranking=ranking_for(pricing, slots, ranks, clients // WIDTH),
        sample=sample,
        usual=model.demand.reshape(1, clients),
        demand=demand.reshape(1, clients),
        struck_demand=table(1, clients),
        before=table(1, clients),
        after=table(1, clients),
        event_damage=np.zeros(len(model.event_row)),
        appeal=np.zeros(len(model.town)),
        gain=np.zeros(len(model.town)),
        near=np.zeros(len(model.town), dtype=np.int64),
        circles=np.zeros((slots, 4)),
        sweep=sweep_for(slots),
        effort=effort,
    )


def _sample(demand: Floats) -> tuple[Ints, Floats]:
    """Pick the heaviest of each run of neighbouring groups, and give it the demand of them all."""
    length = 1
    while length < BLOCK // WIDTH and len(demand) >= 2 * length * tuning.SAMPLE_GROUPS:
        length *= 2
    totals = np.pad(demand.sum(axis=1), (0, -len(demand) % length)).reshape(-1, length)
    sample = length * np.arange(len(totals)) + totals.argmax(axis=1)
    scaled = np.zeros_like(demand)
    scale = totals.sum(axis=1) / np.maximum(totals.max(axis=1), np.finfo(float).tiny)
    scaled[sample] = demand[sample] * scale[:, None]
    return sample, scaled


@inner
def describe_shares(model: Model, node: Node, solution: FractionalSolution) -> None:
    """Make `solution` describe the node's present shares, with no strike."""
    opened, ranking = list_sites(node, solution), solution.ranking
    wanted = int(opened * (model.k + 2.5) / model.p) + 2
    if model.radius >= 0.0:
        wanted = max(wanted, int(opened * 2.5 / model.p) + 2 + _most_neighbours(model, solution))
    ranks = solution.sizes[RANKS] = min(ranking.cost.shape[1] // WIDTH, opened + 1, wanted)
    for slot in range(solution.sizes[SLOTS]):
        solution.state[slot], solution.alive[slot] = SAFE, solution.share[slot]
        touches = solution.touches[slot]
        for group in range(len(touches)):
            touches[group] = False
        touches[model.town[solution.sites[slot]] // WIDTH] = True
    for slot in range(opened):
        ranking.order[slot] = slot
    for group in range(len(solution.is_hit)):
        rank_group(model, ranking, solution.sites[:opened], ranks, group)
        costs, slots = ranking.cost[group], ranking.slot[group]
        for at in range(WIDTH):
            need = 1.0
            while need > _MET and costs[at] < model.penalty and at < (ranks - 1) * WIDTH:
                solution.touches[slots[at], group] = True
                need -= solution.alive[slots[at]]
                at += WIDTH
        store(solution.before, 0, group * WIDTH, _serve(solution, group, 1.0)[0])
    solution.effort[0] += len(model.demand) * (8 + 2 * ranks)
    _price_events(model, solution)


@inner
def _most_neighbours(model: Model, solution: FractionalSolution) -> int:
    """An estimate of the most slots that one disaster can take."""
    sites, most = solution.sites[: solution.sizes[SLOTS]], 0
    for site in sites:
        count = 0
        for other in sites:
            count += squared_distance(model, site, other) <= 2.0 * model.radius**2
        most = max(most, count)
    return most


@inner
def _price_events(model: Model, solution: FractionalSolution) -> None:
    """Find what each event adds to the cost."""
    for event in range(len(model.event_row)):
        added = zero = spread(0.0)
        for group in solution.sample:
            client = group * WIDTH
            cost = _serve_in_event(model, solution, event, group)[0]
            usual = load(solution.demand, 0, client)
            added = added + usual * (cost - load(solution.before, 0, client))
        # Areas are small and may hold no sampled client, so their changed demand is counted whole.
        for group in range(len(solution.is_hit) if model.theta != 0.0 else 0):
            client = group * WIDTH
            change = load(model.event_demand, event, client) - load(solution.usual, 0, client)
            if any_less(zero, change * change):
                added = added + change * _serve_in_event(model, solution, event, group)[0]
        solution.event_damage[event] = total(added)


@inner
def _serve_in_event(
    model: Model, solution: FractionalSolution, event: int, group: int
) -> tuple[Any, Any]:
    """`_serve`, on an event's trips. Those are not ranked, so each pass finds the next cost."""
    costs, is_out = model.all_costs[model.event_row[event] :], model.event_out[event]
    unmet, met, penalty = spread(1.0), spread(_MET), spread(model.penalty)
    zero = paid = spread(0.0)
    farthest = spread(-1.0)
    for _ in range(solution.sizes[SLOTS] + 1):
        nearest, supply = penalty, spread(1.0)
        for slot in range(solution.sizes[SLOTS]):
            if not is_out[solution.sites[slot]]:
                cost = load(costs, solution.sites[slot], group * WIDTH)
                cost, share = if_less(farthest, cost, cost, penalty), spread(solution.share[slot])
                supply = if_less(
                    cost, nearest, share, if_less(nearest, cost, supply, supply + share)
                )
                nearest = minimum(nearest, cost)
        solution.effort[0] += 6 * solution.sizes[SLOTS]
        taken = if_less(met, unmet, minimum(unmet, supply), zero)
        farthest = if_less(met, unmet, nearest, farthest)
        paid, unmet = paid + taken * nearest, unmet - taken
        if not any_less(met, unmet):
            break
    return paid + unmet * farthest, farthest


@inner
def list_sites(node: Node, solution: FractionalSolution) -> int:
    """Fill the slots, and return how many of them are partly open."""
    slots = 0
    for site in node.partition.neighbourly:
        if _is_open(node, site):
            solution.sites[slots], solution.share[slots] = site, node.share[site]
            slots += 1
    opened = slots
    for site in solution.heavy:
        if not _is_open(node, site):
            solution.sites[slots], solution.share[slots] = site, 0.0
            slots += 1
    solution.sizes[SLOTS] = slots
    return opened


@inner
def _is_open(node: Node, site: int) -> bool:
    return bool(node.share[site] > tuning.LEAST_SHARE and node.partition.region_of[site] != DROPPED)


@inner
def _serve(solution: FractionalSolution, group: int, need: float) -> tuple[Any, Any]:
    """A group's unit costs, and the cost of the farthest site that each client uses."""
    unmet, met = spread(need), spread(_MET)
    paid = farthest = spread(0.0)
    for rank in range(solution.sizes[RANKS]):
        cost = load(solution.ranking.cost, group, rank * WIDTH)
        taken = minimum(unmet, gather(solution.alive, solution.ranking.slot, group, rank * WIDTH))
        taken = if_less(met, unmet, taken, spread(0.0))
        farthest = if_less(met, unmet, cost, farthest)
        paid, unmet = paid + taken * cost, unmet - taken
        if not any_less(met, unmet):
            break
    return paid + unmet * farthest, farthest


@inner
def _mark_hits(solution: FractionalSolution) -> None:
    """Take the lost slots' shares away, and mark the groups that used any of them."""
    is_hit = solution.is_hit
    for group in range(len(is_hit)):
        is_hit[group] = False
    for slot in range(solution.sizes[SLOTS]):
        solution.alive[slot] = solution.share[slot]
        if solution.state[slot] != SAFE:
            solution.alive[slot] *= survival(solution.state[slot])
            touches = solution.touches[slot]
            for group in range(len(is_hit)):
                is_hit[group] |= touches[group]


@inner
def remaining_demand(model: Model, solution: FractionalSolution, slot: int) -> float:
    """The share of its demand that a struck slot's town has."""
    struck = 1.0 if solution.state[slot] == STRUCK else solution.share[slot] - solution.alive[slot]
    return float(1.0 - model.theta * struck)


@inner
def damage(model: Model, solution: FractionalSolution) -> float:
    """What the strike in `solution.state` adds to the cost."""
    _mark_hits(solution)
    added, hits = spread(0.0), 0
    for group in solution.sample:
        if solution.is_hit[group]:
            client = group * WIDTH
            cost = _serve(solution, group, 1.0)[0]
            store(solution.after, 0, client, cost)
            rise = cost - load(solution.before, 0, client)
            added = added + load(solution.demand, 0, client) * rise
            hits += 1
    solution.effort[0] += 25 * hits + len(solution.sample) + 2 * solution.sizes[SLOTS]
    changed = 0.0
    for slot in range(solution.sizes[SLOTS] if model.theta != 0.0 else 0):
        if solution.state[slot] != SAFE:
            town = model.town[solution.sites[slot]]
            if solution.demand[0, town] == 0.0:
                group = town // WIDTH
                store(solution.after, 0, group * WIDTH, _serve(solution, group, 1.0)[0])
            cost = model.demand[town] * solution.after[0, town]
            changed += cost * (remaining_demand(model, solution, slot) - 1.0)
    return float(total(added) + changed)


@inner
def take_states(solution: FractionalSolution, site_state: Bytes) -> None:
    for slot in range(solution.sizes[SLOTS]):
        solution.state[slot] = site_state[solution.sites[slot]]


@inner
def copy_states(solution: FractionalSolution, source: Bytes, target: Bytes) -> None:
    for slot in range(solution.sizes[SLOTS]):
        target[slot] = source[slot]


@inner
def spare_all(solution: FractionalSolution) -> None:
    for slot in range(solution.sizes[SLOTS]):
        solution.state[slot] = SAFE


@inner
def mean_damage(model: Model, layers: Layers, solution: FractionalSolution) -> float:
    """The damage of the node's failure layers, averaged by their weights."""
    mean = 0.0
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            mean += layers.weight[layer] / model.rho * layer_damage(model, layers, solution, layer)
    return mean


@inner
def layer_damage(model: Model, layers: Layers, solution: FractionalSolution, layer: int) -> float:
    if layers.event[layer] != NO_EVENT:
        return float(solution.event_damage[layers.event[layer]])
    take_states(solution, layers.state[layer])
    return damage(model, solution)


@inner
def named_state(model: Model) -> int:
    """The state of a site that a strike names. Striking a closed one pays only with θ < 0."""
    return STRUCK if model.strikes_closed else LOST_IF_OPEN


@inner
def strike_greedily(model: Model, solution: FractionalSolution, count: int) -> float:
    """Add up to `count` named sites to the strike, the worst first. Returns its damage."""
    worst, named = damage(model, solution), named_state(model)
    for _ in range(count):
        chosen = -1
        for slot in range(solution.sizes[SLOTS]):
            previous = solution.state[slot]
            if previous != named and not model.protected[solution.sites[slot]]:
                solution.state[slot] = named
                trial = damage(model, solution)
                solution.state[slot] = previous
                if trial > worst:
                    chosen, worst = slot, trial
        if chosen < 0:
            break
        solution.state[chosen] = named
    return worst


@inner
def start_layer(model: Model, layers: Layers, solution: FractionalSolution, layer: int) -> None:
    """Give a drafted layer its demand, its groups, and multipliers that suit the present shares."""
    state, added = layers.state[layer], added_channel(layers, layer)
    set_demand(model, layers, layer)
    if layers.event[layer] != NO_EVENT:
        for group in range(len(solution.is_hit)):
            farthest = _serve_in_event(model, solution, layers.event[layer], group)[1]
            shared = minimum(load(layers.multipliers, 0, group * WIDTH), spread(model.penalty))
            store(layers.multipliers, layer, group * WIDTH, maximum(farthest, shared))
            layers.owns[layer, group] = True
        return
    take_states(solution, state)
    _mark_hits(solution)
    for site in range(len(state) if model.theta != 0.0 else 0):
        if state[site] != SAFE:
            group = model.town[site] // WIDTH
            solution.is_hit[group] = True
            if model.theta < 0.0 and is_lost_if_open(state[site]):
                layers.owns[added, group] = True
    for group in range(len(solution.is_hit)):
        client = group * WIDTH
        if solution.is_hit[group]:
            layers.owns[layer, group] = True
            farthest = _serve(solution, group, 1.0)[1]
            shared = minimum(load(layers.multipliers, 0, client), spread(model.penalty))
            store(layers.multipliers, layer, client, maximum(farthest, shared))
        if model.theta < 0.0 and layers.owns[added, group]:
            store(layers.multipliers, added, client, _serve(solution, group, 2.0 * _MET)[1])
