"""What a strike costs the relaxation's fractional plan. It guides the search, and proves nothing.

Each client fills its need from its nearest surviving sites, each up to its share. A slot is a
position in `Fraction.sites`: first the partly open sites, then with θ < 0 the heaviest towns.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.evaluation.nearest.model import Model, table
from solver.evaluation.nearest.worst_case import rank_sites
from solver.methods.regions import tuning
from solver.methods.regions.layers import added_channel, set_demand
from solver.methods.regions.state import (
    DROPPED,
    LOST_IF_OPEN,
    SAFE,
    STRUCK,
    Bytes,
    Layers,
    Node,
)
from solver.model.arrays import Floats, Ints
from solver.native.compiler import inner
from solver.native.lanes import (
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

# Entries of `Fraction.sizes`.
SLOTS, RANKS = 0, 1

_MET = 0.01  # a need this small counts as met


class Fraction(NamedTuple):
    sizes: Ints
    heavy: Ints  # the sites of the heaviest towns that can be struck
    sites: Ints  # per slot, as are the next five
    share: Floats
    alive: Floats  # the share that survives; the last slot is a stand-in that always does
    fate: Bytes  # the strike being costed
    best_fate: Bytes
    touches: Bytes  # slot × group: whether its loss matters there
    is_hit: Bytes  # per group
    near_cost: Floats  # rank × client, as are the next two
    near_label: Floats
    near_slot: NDArray[np.int32]
    before: Floats  # 1 × client: the unit cost with no strike
    after: Floats  # the same in the groups that the strike hits
    effort: Ints


def fraction_for(model: Model, slots: int, effort: Ints) -> Fraction:
    clients = len(model.demand)
    exposed = np.flatnonzero(~model.protected)
    order = np.argsort(-model.demand[model.town[exposed]], kind="stable")
    heavy = exposed[order[: tuning.HEAVY_TOWNS if model.theta < 0 else 0]]
    ranks = min(slots + 1, 5 * (model.k + 3))
    slots += len(heavy) + 1
    return Fraction(
        sizes=np.zeros(2, dtype=np.int64),
        heavy=heavy,
        sites=np.zeros(slots, dtype=np.int64),
        share=np.zeros(slots),
        alive=np.ones(slots),
        fate=np.zeros(slots, dtype=np.int8),
        best_fate=np.zeros(slots, dtype=np.int8),
        touches=np.zeros((slots, clients // WIDTH), dtype=np.int8),
        is_hit=np.zeros(clients // WIDTH, dtype=np.int8),
        near_cost=table(ranks, clients),
        near_label=table(ranks, clients),
        near_slot=np.zeros((ranks, clients), dtype=np.int32),
        before=table(1, clients),
        after=table(1, clients),
        effort=effort,
    )


@inner
def survey(model: Model, node: Node, fraction: Fraction) -> None:
    """Make `fraction` describe the node's present shares, with no strike."""
    opened = _list_sites(node, fraction)
    wanted = int(opened * (model.k + 2.5) / model.p) + 2
    ranks = fraction.sizes[RANKS] = min(len(fraction.near_cost), opened + 1, wanted)
    near_cost, near_slot, penalty = fraction.near_cost[:ranks], fraction.near_slot, model.penalty
    rank_sites(model.costs, fraction.sites[:opened], near_cost, fraction.near_label[:ranks])
    for rank in range(ranks):
        costs, labels, slots = near_cost[rank], fraction.near_label[rank], near_slot[rank]
        for client in range(len(costs)):
            costs[client], slots[client] = min(costs[client], penalty), labels[client]
    for slot in range(fraction.sizes[SLOTS]):
        fraction.fate[slot], fraction.alive[slot] = SAFE, fraction.share[slot]
        for group in range(len(fraction.is_hit)):
            fraction.touches[slot, group] = False
        fraction.touches[slot, model.town[fraction.sites[slot]] // WIDTH] = True
    for client in range(len(model.demand)):
        near_slot[ranks - 1, client] = len(fraction.sites) - 1
        need, rank = 1.0, 0
        while need > _MET and near_cost[rank, client] < penalty:
            fraction.touches[near_slot[rank, client], client // WIDTH] = True
            need -= fraction.alive[near_slot[rank, client]]
            rank += 1
    for client in range(0, len(model.demand), WIDTH):
        store(fraction.before, 0, client, _serve(fraction, client, 1.0)[0])
    fraction.effort[0] += len(model.demand) * (8 + opened * ranks // 10)


@inner
def _list_sites(node: Node, fraction: Fraction) -> int:
    """Returns how many of them are partly open."""
    slots = 0
    for site in node.partition.neighbourly:
        if _is_open(node, site):
            fraction.sites[slots], fraction.share[slots] = site, node.share[site]
            slots += 1
    opened = slots
    for site in fraction.heavy:
        if not _is_open(node, site):
            fraction.sites[slots], fraction.share[slots] = site, 0.0
            slots += 1
    fraction.sizes[SLOTS] = slots
    return opened


@inner
def _is_open(node: Node, site: int) -> bool:
    return bool(node.share[site] > tuning.LEAST_SHARE and node.partition.region_of[site] != DROPPED)


@inner
def _serve(fraction: Fraction, client: int, need: float) -> tuple[Any, Any]:
    """A group's unit costs, and the cost of the farthest site that each client uses."""
    unmet, met = spread(need), spread(_MET)
    paid = farthest = spread(0.0)
    for rank in range(fraction.sizes[RANKS]):
        cost = load(fraction.near_cost, rank, client)
        taken = minimum(unmet, gather(fraction.alive, fraction.near_slot, rank, client))
        taken = if_less(met, unmet, taken, spread(0.0))
        farthest = if_less(met, unmet, cost, farthest)
        paid, unmet = paid + taken * cost, unmet - taken
        if not any_less(met, unmet):
            break
    return paid + unmet * farthest, farthest


@inner
def _mark_hits(fraction: Fraction) -> None:
    is_hit = fraction.is_hit
    for group in range(len(is_hit)):
        is_hit[group] = False
    for slot in range(fraction.sizes[SLOTS]):
        fraction.alive[slot] = fraction.share[slot]
        if fraction.fate[slot] != SAFE:
            fraction.alive[slot] = 0.0
            touches = fraction.touches[slot]
            for group in range(len(is_hit)):
                is_hit[group] |= touches[group]


@inner
def remaining_demand(model: Model, fraction: Fraction, slot: int) -> float:
    """The share of its demand that a struck slot's town has."""
    struck = 1.0 if fraction.fate[slot] == STRUCK else fraction.share[slot]
    return float(1.0 - model.theta * struck)


@inner
def damage(model: Model, layers: Layers, fraction: Fraction) -> float:
    """What the strike in `fraction.fate` adds to the cost."""
    _mark_hits(fraction)
    added, hits = spread(0.0), 0
    for group in range(len(fraction.is_hit)):
        if fraction.is_hit[group]:
            client = group * WIDTH
            cost = _serve(fraction, client, 1.0)[0]
            store(fraction.after, 0, client, cost)
            added = added + load(layers.demand, 0, client) * (
                cost - load(fraction.before, 0, client)
            )
            hits += 1
    fraction.effort[0] += 25 * hits + len(fraction.is_hit) + 2 * fraction.sizes[SLOTS]
    changed = 0.0
    for slot in range(fraction.sizes[SLOTS] if model.theta != 0.0 else 0):
        if fraction.fate[slot] != SAFE:
            town = model.town[fraction.sites[slot]]
            cost = model.demand[town] * fraction.after[0, town]
            changed += cost * (remaining_demand(model, fraction, slot) - 1.0)
    return float(total(added) + changed)


@inner
def take_fates(fraction: Fraction, fate_of_site: Bytes) -> None:
    for slot in range(fraction.sizes[SLOTS]):
        fraction.fate[slot] = fate_of_site[fraction.sites[slot]]


@inner
def copy_fates(fraction: Fraction, source: Bytes, target: Bytes) -> None:
    for slot in range(fraction.sizes[SLOTS]):
        target[slot] = source[slot]


@inner
def spare_all(fraction: Fraction) -> None:
    for slot in range(fraction.sizes[SLOTS]):
        fraction.fate[slot] = SAFE


@inner
def mean_damage(model: Model, layers: Layers, fraction: Fraction) -> float:
    """The weighted mean over the layers."""
    mean = 0.0
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            take_fates(fraction, layers.fate[layer])
            mean += layers.weight[layer] / model.rho * damage(model, layers, fraction)
    return mean


@inner
def name_fate(model: Model) -> int:
    """With θ ≥ 0 the adversary gains nothing by striking a closed site."""
    return STRUCK if model.theta < 0.0 else LOST_IF_OPEN


@inner
def strike_greedily(model: Model, layers: Layers, fraction: Fraction, count: int) -> float:
    """Add up to `count` named sites to the strike, the worst first. Returns its damage."""
    worst, named = damage(model, layers, fraction), name_fate(model)
    for _ in range(count):
        chosen = -1
        for slot in range(fraction.sizes[SLOTS]):
            previous = fraction.fate[slot]
            if previous != named and not model.protected[fraction.sites[slot]]:
                fraction.fate[slot] = named
                trial = damage(model, layers, fraction)
                fraction.fate[slot] = previous
                if trial > worst:
                    chosen, worst = slot, trial
        if chosen < 0:
            break
        fraction.fate[chosen] = named
    return worst


@inner
def start_layer(model: Model, layers: Layers, fraction: Fraction, layer: int) -> None:
    """Give a drafted layer its demand, its groups, and multipliers that suit the present shares."""
    fate, added = layers.fate[layer], added_channel(layers, layer)
    set_demand(model, layers, layer)
    take_fates(fraction, fate)
    _mark_hits(fraction)
    for site in range(len(fate) if model.theta != 0.0 else 0):
        if fate[site] != SAFE:
            group = model.town[site] // WIDTH
            fraction.is_hit[group] = True
            if model.theta < 0.0 and fate[site] == LOST_IF_OPEN:
                layers.owns[added, group] = True
    for group in range(len(fraction.is_hit)):
        client = group * WIDTH
        if fraction.is_hit[group]:
            layers.owns[layer, group] = True
            farthest = _serve(fraction, client, 1.0)[1]
            shared = minimum(load(layers.multipliers, 0, client), spread(model.penalty))
            store(layers.multipliers, layer, client, maximum(farthest, shared))
        if model.theta < 0.0 and layers.owns[added, group]:
            store(layers.multipliers, added, client, _serve(fraction, client, 2.0 * _MET)[1])
