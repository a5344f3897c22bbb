"""What a strike costs the relaxation's fractional plan. It guides the search, and proves nothing.

Each client fills its need from its nearest surviving sites, each up to its share. A slot is a
position in `Fraction.sites`: first the partly open sites, then with θ < 0 the heaviest towns.
"""

from typing import Any, NamedTuple

import numpy as np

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
from solver.evaluation.nearest.model import BLOCK, Model, table
from solver.methods.regions import tuning
from solver.methods.regions.layers import added_channel, set_demand
from solver.methods.regions.ranking import Ranking, rank_group, ranking_for
from solver.methods.regions.relaxation import Pricing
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
    ranking: Ranking
    sample: Ints  # the groups on which strikes are costed
    demand: Floats  # 1 × client: what a client of the sample stands for
    struck_demand: Floats  # the same under the strike
    before: Floats  # the unit cost with no strike
    after: Floats  # the same in the groups of the sample that the strike hits
    effort: Ints


def fraction_for(model: Model, pricing: Pricing, slots: int, effort: Ints) -> Fraction:
    clients = len(model.demand)
    exposed = np.flatnonzero(~model.protected)
    order = np.argsort(-model.demand[model.town[exposed]], kind="stable")
    heavy = exposed[order[: tuning.HEAVY_TOWNS if model.theta < 0 else 0]]
    ranks = min(slots + 1, 5 * (model.k + 3))
    slots += len(heavy) + 1
    sample, demand = _sample(model.demand.reshape(-1, WIDTH))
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
        ranking=ranking_for(pricing, slots, ranks, clients // WIDTH),
        sample=sample,
        demand=demand.reshape(1, clients),
        struck_demand=table(1, clients),
        before=table(1, clients),
        after=table(1, clients),
        effort=effort,
    )


def _sample(demand: Floats) -> tuple[Ints, Floats]:
    """Of each run of neighbouring groups the heaviest, with the demand of them all."""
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
def survey(model: Model, node: Node, fraction: Fraction) -> None:
    """Make `fraction` describe the node's present shares, with no strike."""
    opened, ranking = _list_sites(node, fraction), fraction.ranking
    wanted = int(opened * (model.k + 2.5) / model.p) + 2
    ranks = fraction.sizes[RANKS] = min(ranking.cost.shape[1] // WIDTH, opened + 1, wanted)
    for slot in range(fraction.sizes[SLOTS]):
        fraction.fate[slot], fraction.alive[slot] = SAFE, fraction.share[slot]
        touches = fraction.touches[slot]
        for group in range(len(touches)):
            touches[group] = False
        touches[model.town[fraction.sites[slot]] // WIDTH] = True
    for slot in range(opened):
        ranking.order[slot] = slot
    for group in range(len(fraction.is_hit)):
        rank_group(model, ranking, fraction.sites[:opened], ranks, group)
        costs, slots = ranking.cost[group], ranking.slot[group]
        for at in range(WIDTH):
            need = 1.0
            while need > _MET and costs[at] < model.penalty and at < (ranks - 1) * WIDTH:
                fraction.touches[slots[at], group] = True
                need -= fraction.alive[slots[at]]
                at += WIDTH
        store(fraction.before, 0, group * WIDTH, _serve(fraction, group, 1.0)[0])
    fraction.effort[0] += len(model.demand) * (8 + 2 * ranks)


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
def _serve(fraction: Fraction, group: int, need: float) -> tuple[Any, Any]:
    """A group's unit costs, and the cost of the farthest site that each client uses."""
    unmet, met = spread(need), spread(_MET)
    paid = farthest = spread(0.0)
    for rank in range(fraction.sizes[RANKS]):
        cost = load(fraction.ranking.cost, group, rank * WIDTH)
        taken = minimum(unmet, gather(fraction.alive, fraction.ranking.slot, group, rank * WIDTH))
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
def damage(model: Model, fraction: Fraction) -> float:
    """What the strike in `fraction.fate` adds to the cost."""
    _mark_hits(fraction)
    added, hits = spread(0.0), 0
    for group in fraction.sample:
        if fraction.is_hit[group]:
            client = group * WIDTH
            cost = _serve(fraction, group, 1.0)[0]
            store(fraction.after, 0, client, cost)
            rise = cost - load(fraction.before, 0, client)
            added = added + load(fraction.demand, 0, client) * rise
            hits += 1
    fraction.effort[0] += 25 * hits + len(fraction.sample) + 2 * fraction.sizes[SLOTS]
    changed = 0.0
    for slot in range(fraction.sizes[SLOTS] if model.theta != 0.0 else 0):
        if fraction.fate[slot] != SAFE:
            town = model.town[fraction.sites[slot]]
            if fraction.demand[0, town] == 0.0:
                group = town // WIDTH
                store(fraction.after, 0, group * WIDTH, _serve(fraction, group, 1.0)[0])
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
            mean += layers.weight[layer] / model.rho * damage(model, fraction)
    return mean


@inner
def name_fate(model: Model) -> int:
    """With θ ≥ 0 the adversary gains nothing by striking a closed site."""
    return STRUCK if model.theta < 0.0 else LOST_IF_OPEN


@inner
def strike_greedily(model: Model, fraction: Fraction, count: int) -> float:
    """Add up to `count` named sites to the strike, the worst first. Returns its damage."""
    worst, named = damage(model, fraction), name_fate(model)
    for _ in range(count):
        chosen = -1
        for slot in range(fraction.sizes[SLOTS]):
            previous = fraction.fate[slot]
            if previous != named and not model.protected[fraction.sites[slot]]:
                fraction.fate[slot] = named
                trial = damage(model, fraction)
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
            farthest = _serve(fraction, group, 1.0)[1]
            shared = minimum(load(layers.multipliers, 0, client), spread(model.penalty))
            store(layers.multipliers, layer, client, maximum(farthest, shared))
        if model.theta < 0.0 and layers.owns[added, group]:
            store(layers.multipliers, added, client, _serve(fraction, group, 2.0 * _MET)[1])
