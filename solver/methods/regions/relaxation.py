"""The Lagrangian bound of a node. It holds whatever the steps made of the multipliers.

With multipliers u ≥ 0 on a layer's assignment rows, at most M in a failure,

    layer's cost ≥ Σ_i d_i u_i + Σ_(j open) score_j
    score_j = −Σ_i d_i max(0, u_i − c_ij)    if j survives
            = −θ d_j u_j                     if j is lost

With θ < 0 the demand added at a lost site needs serving too, so it has multipliers of its own.
A site that survives by chance scores the mean of the two cases. An event's layer has its own d and
c, and its lost sites score 0. A row with the multiplier λ ≥ 0 adds λ times its coefficient to each
score, and takes off λ times its limit. A site's own cost is added to its score.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import (
    WIDTH,
    any_less,
    if_less,
    largest,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions.layers import (
    cap,
    changing_channel,
    first_row,
    is_lost_if_open,
    layer_of,
    survival,
    take_over,
)
from solver.methods.regions.node import Layers, Rows
from solver.model.arrays import Floats, Ints

Four = tuple[int, int, int, int]

_EPSILON = 2.0**-53


class Pricing(NamedTuple):
    """Neighbouring clients form blocks, so that far blocks can be skipped whole."""

    block: int
    site_floor: Floats  # row of `all_costs` × block: the lowest cost
    block_floor: Floats  # per block: the same, over the sites being scored
    block_reach: Floats  # channel × block: the highest multiplier
    pull: Floats  # channel × client: demand times the weight of the layers that use the multiplier
    score: Floats  # per site, as is the next
    best_score: Floats
    plan: Ints  # the sites of lowest score


def pricing_for(model: Model, layers: Layers) -> Pricing:
    sites, clients = model.costs.shape
    block = 16 if clients < 256 else 32 if clients < 2048 else 64
    floor = np.minimum.reduceat(model.all_costs, np.arange(0, clients, block), axis=1)
    return Pricing(
        block=block,
        site_floor=floor,
        block_floor=np.zeros(floor.shape[1]),
        block_reach=np.zeros((len(layers.owns), floor.shape[1])),
        pull=table(len(layers.owns), clients),
        score=np.zeros(sites),
        best_score=np.zeros(sites),
        plan=np.zeros(model.p, dtype=np.int64),
    )


@inner
def score_sites(
    model: Model, layers: Layers, rows: Rows, pricing: Pricing, sites: Ints, effort: Ints
) -> float:
    """Score `sites`. Returns the bound's constant part, less all that rounding can have added."""
    constant, magnitude = _weigh(model, layers, pricing)
    # Four sites share each load of multipliers, and their costs stay in cache for all layers.
    last = len(sites) - 1
    for first in range(0, len(sites), 4):
        four = (
            sites[first],
            sites[min(first + 1, last)],
            sites[min(first + 2, last)],
            sites[min(first + 3, last)],
        )
        _score_as_survivors(model, layers, pricing, four, effort)
    for layer in range(1, len(layers.weight) if model.theta != 0.0 else 0):
        if layers.weight[layer] > 0.0:
            _score_as_lost(model, layers, layer, sites, pricing.score)
    for row in range(rows.length[0]):
        multiplier = rows.multiplier[row]
        if multiplier > 0.0:
            constant -= multiplier * rows.limit[row]
            magnitude += multiplier * (abs(rows.limit[row]) + 1.0)
            score, coefficient = pricing.score, rows.coefficient[row]
            for site in range(len(score)):
                score[site] += multiplier * coefficient[site]
    effort[0] += len(layers.owns) * len(model.demand) // 2 + 10 * len(sites)
    longest_sum = len(model.demand) // WIDTH + model.p + len(rows.multiplier) + 4 * len(layers.owns)
    rounding = (model.p + 2) * longest_sum * _EPSILON
    for site in sites:
        pricing.score[site] += (1.0 - rounding) * model.site_cost[site]
    return constant - rounding * magnitude


@inner
def _weigh(model: Model, layers: Layers, pricing: Pricing) -> tuple[float, float]:
    """Bring the multipliers within their caps, and fill `pull` and `block_reach`.

    Returns Σ pull × u without the added demand, which comes only with an open site, and with it.
    """
    clients, zero = len(model.demand), spread(0.0)
    for client in range(0, clients, WIDTH):
        shared = minimum(load(layers.multipliers, 0, client), load(layers.normal_cap, 0, client))
        if any_less(spread(model.penalty), shared):
            for layer in range(1, len(layers.weight)):
                if layers.in_use[layer]:
                    take_over(layers, layer, client // WIDTH)
    constant = magnitude = 0.0
    for channel in range(len(layers.owns)):
        weighted = zero
        for block in range(len(pricing.block_floor)):
            reach, start = zero, block * pricing.block
            for client in range(start, min(clients, start + pricing.block), WIDTH):
                pull = zero
                if layers.owns[channel, client // WIDTH]:
                    multiplier = load(layers.multipliers, channel, client)
                    multiplier = minimum(multiplier, cap(model, layers, channel, client))
                    store(layers.multipliers, channel, client, multiplier)
                    weight = _weight_on(layers, channel, client // WIDTH)
                    pull = spread(weight) * load(layers.demand, channel, client)
                    weighted = weighted + pull * multiplier
                    reach = maximum(reach, if_less(zero, pull, multiplier, zero))
                store(pricing.pull, channel, client, pull)
            pricing.block_reach[channel, block] = largest(reach)
        magnitude += total(weighted)
        constant += total(weighted) if channel < len(layers.weight) else 0.0
    return constant, magnitude


@inner
def _weight_on(layers: Layers, channel: int, group: int) -> float:
    weight = layers.weight[layer_of(layers, channel)]
    for layer in range(1, len(layers.weight) if channel == 0 else 0):
        weight += 0.0 if layers.owns[layer, group] else layers.weight[layer]
    return float(weight)


@inner
def _score_as_survivors(
    model: Model, layers: Layers, pricing: Pricing, four: Four, effort: Ints
) -> None:
    floors, floor_row = pricing.site_floor, -1
    a = b = c = d = 0.0
    for channel in range(len(layers.owns)):
        layer = layer_of(layers, channel)
        if channel and layers.weight[layer] == 0.0:
            continue
        state = layers.state[layer]
        chances = (
            survival(state[four[0]]),
            survival(state[four[1]]),
            survival(state[four[2]]),
            survival(state[four[3]]),
        )
        if chances[0] + chances[1] + chances[2] + chances[3] > 0.0:
            row = first_row(model, layers, channel)
            rows = row + four[0], row + four[1], row + four[2], row + four[3]
            for block in range(len(pricing.block_floor) if row != floor_row else 0):
                pricing.block_floor[block] = min(
                    min(floors[rows[0], block], floors[rows[1], block]),
                    min(floors[rows[2], block], floors[rows[3], block]),
                )
            floor_row = row
            saved = _savings(model, layers, pricing, channel, rows, effort)
            a -= saved[0] * chances[0]
            b -= saved[1] * chances[1]
            c -= saved[2] * chances[2]
            d -= saved[3] * chances[3]
    score = pricing.score
    score[four[0]], score[four[1]], score[four[2]], score[four[3]] = a, b, c, d


@inner
def _score_as_lost(model: Model, layers: Layers, layer: int, sites: Ints, score: Floats) -> None:
    """Score the demand that changes at each lost site. The layer owns those towns' groups."""
    channel = changing_channel(model, layers, layer)
    for site in sites:
        state = layers.state[layer, site]
        if is_lost_if_open(state):
            town, weight = model.town[site], layers.weight[layer] * (1.0 - survival(state))
            changed = weight * model.theta * model.demand[town]
            score[site] -= changed * layers.multipliers[channel, town]


@inner
def _savings(
    model: Model, layers: Layers, pricing: Pricing, channel: int, four: Four, effort: Ints
) -> tuple[float, float, float, float]:
    """Σ_i pull_i max(0, u_i − c_ij) for each of four rows of the costs."""
    clients, costs = len(model.demand), model.all_costs
    zero = a = b = c = d = spread(0.0)
    blocks = 0
    for block in range(len(pricing.block_floor)):
        if pricing.block_floor[block] < pricing.block_reach[channel, block]:
            blocks += 1
            start = block * pricing.block
            for client in range(start, min(clients, start + pricing.block), WIDTH):
                pull = load(pricing.pull, channel, client)
                multiplier = load(layers.multipliers, channel, client)
                a = a + pull * maximum(multiplier - load(costs, four[0], client), zero)
                b = b + pull * maximum(multiplier - load(costs, four[1], client), zero)
                c = c + pull * maximum(multiplier - load(costs, four[2], client), zero)
                d = d + pull * maximum(multiplier - load(costs, four[3], client), zero)
    effort[0] += 12 + len(pricing.block_floor) + blocks * pricing.block // 2
    return (total(a), total(b), total(c), total(d)) if blocks else (0.0, 0.0, 0.0, 0.0)
