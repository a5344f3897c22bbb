"""The Lagrangian bound of a node.

With multipliers u ≥ 0 on a layer's assignment rows, at most M in a scenario,

    layer's cost ≥ Σ_i d_i u_i + Σ_(j open) score_j
    score_j = −Σ_i d_i max(0, u_i − c_ij)    if j survives
            = −θ d_j u_j                     if j is lost

With θ < 0 the demand added at a lost site needs serving too, so it has multipliers of its own.
"""

from solver.evaluation.nearest.model import BLOCK, Model
from solver.methods.regions.state import SAFE, STRUCK, Layers
from solver.model.arrays import Floats, Ints
from solver.native.compiler import inner
from solver.native.lanes import WIDTH, if_less, largest, load, maximum, spread, total

Four = tuple[int, int, int, int]


@inner
def has_strikes(layers: Layers) -> bool:
    """Whether there is room for a scenario besides the empty strike."""
    return len(layers.weight) > 2


@inner
def added_channel(layers: Layers, layer: int) -> int:
    return layer + len(layers.weight) - 1


@inner
def layer_of(layers: Layers, channel: int) -> int:
    return channel if channel < len(layers.weight) else channel - len(layers.weight) + 1


@inner
def channels_in_use(layers: Layers) -> int:
    used = 0
    for channel in range(len(layers.demand)):
        used += layers.weight[layer_of(layers, channel)] > 0.0
    return used


@inner
def set_demand(model: Model, layers: Layers, layer: int) -> None:
    """Derive a layer's demand from the fates of its sites."""
    for client in range(len(model.demand)):
        layers.demand[layer, client] = model.demand[client]
    if layer == 0 or model.theta >= 0.0:
        return
    added = added_channel(layers, layer)
    for client in range(len(model.demand)):
        layers.demand[added, client] = 0.0
    for site in range(len(model.town)):
        if layers.fate[layer, site] != SAFE:
            channel = layer if layers.fate[layer, site] == STRUCK else added
            layers.demand[channel, model.town[site]] -= model.theta * model.demand[model.town[site]]


@inner
def score_sites(model: Model, layers: Layers, sites: Ints, score: Floats) -> float:
    """Score `sites`, layer by layer and together. Returns the bound's constant part."""
    constant = 0.0
    for channel in range(len(layers.demand)):
        weight = layers.weight[layer_of(layers, channel)]
        weighted = _measure(layers, channel) if weight > 0.0 else 0.0
        if channel < len(layers.weight):
            layers.value[channel] = weighted
            constant += weight * weighted
    # Four sites share each load of multipliers, and their costs stay in cache for all layers.
    last = len(sites) - 1
    for first in range(0, len(sites), 4):
        four = (
            sites[first],
            sites[min(first + 1, last)],
            sites[min(first + 2, last)],
            sites[min(first + 3, last)],
        )
        _score_as_survivors(model, layers, four)
    for site in sites:
        score[site] = layers.weight[0] * layers.score[0, site]
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            for site in sites:
                if layers.fate[layer, site] != SAFE:
                    layers.score[layer, site] = _lost_score(model, layers, layer, site)
                score[site] += layers.weight[layer] * layers.score[layer, site]
    for budget in range(len(layers.toll)):
        constant -= layers.toll[budget] * model.allowances[budget]
        for site in sites:
            score[site] += layers.toll[budget] * model.prices[budget, site]
    return constant


@inner
def _score_as_survivors(model: Model, layers: Layers, four: Four) -> None:
    floors = layers.site_floor
    for block in range(len(layers.block_floor)):
        layers.block_floor[block] = min(
            min(floors[four[0], block], floors[four[1], block]),
            min(floors[four[2], block], floors[four[3], block]),
        )
    for layer in range(len(layers.weight)):
        if layers.weight[layer] > 0.0:
            a, b, c, d = _savings(model, layers, layer, four)
            if layer > 0 and model.theta < 0.0:
                more = _savings(model, layers, added_channel(layers, layer), four)
                a, b, c, d = a + more[0], b + more[1], c + more[2], d + more[3]
            row = layers.score[layer]
            row[four[0]], row[four[1]], row[four[2]], row[four[3]] = -a, -b, -c, -d


@inner
def _lost_score(model: Model, layers: Layers, layer: int, site: int) -> float:
    if layers.fate[layer, site] == STRUCK:
        return 0.0
    channel = added_channel(layers, layer) if model.theta < 0.0 else layer
    town = model.town[site]
    return float(-model.theta * model.demand[town] * layers.multipliers[channel, town])


@inner
def _measure(layers: Layers, channel: int) -> float:
    """Σ d u, and how far each block's multipliers reach."""
    clients = layers.demand.shape[1]
    zero = weighted = spread(0.0)
    for block in range(layers.block_reach.shape[1]):
        reach = zero
        for client in range(block * BLOCK, min(clients, (block + 1) * BLOCK), WIDTH):
            demand = load(layers.demand, channel, client)
            multiplier = load(layers.multipliers, channel, client)
            weighted = weighted + demand * multiplier
            reach = maximum(reach, if_less(zero, demand, multiplier, zero))
        layers.block_reach[channel, block] = largest(reach)
    return float(total(weighted))


@inner
def _savings(
    model: Model, layers: Layers, channel: int, four: Four
) -> tuple[float, float, float, float]:
    """Σ_i d_i max(0, u_i − c_ij) for each of four sites."""
    clients, costs = len(model.demand), model.costs
    zero = a = b = c = d = spread(0.0)
    for block in range(layers.block_reach.shape[1]):
        if layers.block_floor[block] < layers.block_reach[channel, block]:
            for client in range(block * BLOCK, min(clients, (block + 1) * BLOCK), WIDTH):
                demand = load(layers.demand, channel, client)
                multiplier = load(layers.multipliers, channel, client)
                a = a + demand * maximum(multiplier - load(costs, four[0], client), zero)
                b = b + demand * maximum(multiplier - load(costs, four[1], client), zero)
                c = c + demand * maximum(multiplier - load(costs, four[2], client), zero)
                d = d + demand * maximum(multiplier - load(costs, four[3], client), zero)
    return total(a), total(b), total(c), total(d)
