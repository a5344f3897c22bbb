"""The Lagrangian bound of a node, and the subgradient step that raises it.

With multipliers u ≥ 0 on a layer's assignment rows, at most M in a scenario,

    layer's cost ≥ Σ_i d_i u_i + Σ_(j open) score_j
    score_j = −Σ_i d_i max(0, u_i − c_ij)    if j survives
            = −θ d_j u_j                     if j is lost

With θ < 0 the demand added at a lost site needs serving too, so it has multipliers of its own.
"""

import numpy as np

from solver.arrays import Floats, Ints
from solver.native.compiler import inner
from solver.native.lanes import (
    WIDTH,
    if_less,
    largest,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)
from solver.native.model import BLOCK, Model
from solver.regions.state import LOST_IF_OPEN, SAFE, STRUCK, Layers


@inner
def added_channel(layers: Layers, layer: int) -> int:
    return layer + len(layers.weight) - 1


@inner
def _layer_of(layers: Layers, channel: int) -> int:
    return channel if channel < len(layers.weight) else channel - len(layers.weight) + 1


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
    for site in sites:
        score[site] = 0.0
    constant = 0.0
    for layer in range(len(layers.weight)):
        weight = layers.weight[layer]
        if weight == 0.0:
            continue
        layers.value[layer] = _measure(layers, layer)
        constant += weight * layers.value[layer]
        lost_channel = added_channel(layers, layer) if model.theta < 0.0 else layer
        any_added = False
        for site in sites:
            if layers.fate[layer, site] == SAFE:
                layers.score[layer, site] = -_saving(model, layers, layer, site)
            elif layers.fate[layer, site] == LOST_IF_OPEN:
                town = model.town[site]
                unit_cost = layers.multipliers[lost_channel, town]
                layers.score[layer, site] = -model.theta * model.demand[town] * unit_cost
                any_added = model.theta < 0.0
            else:
                layers.score[layer, site] = 0.0
        if any_added:
            _measure(layers, lost_channel)
            for site in sites:
                if layers.fate[layer, site] == SAFE:
                    layers.score[layer, site] -= _saving(model, layers, lost_channel, site)
        for site in sites:
            score[site] += weight * layers.score[layer, site]
    return constant


@inner
def _measure(layers: Layers, channel: int) -> float:
    """Σ d u, and how far each block's multipliers reach."""
    clients = layers.demand.shape[1]
    zero = weighted = spread(0.0)
    for block in range(len(layers.block_reach)):
        reach = zero
        for client in range(block * BLOCK, min(clients, (block + 1) * BLOCK), WIDTH):
            demand = load(layers.demand, channel, client)
            multiplier = load(layers.multipliers, channel, client)
            weighted = weighted + demand * multiplier
            reach = maximum(reach, if_less(zero, demand, multiplier, zero))
        layers.block_reach[block] = largest(reach)
    return float(total(weighted))


@inner
def _saving(model: Model, layers: Layers, channel: int, site: int) -> float:
    clients = len(model.demand)
    zero = saving = spread(0.0)
    for block in range(len(layers.block_reach)):
        if layers.block_floor[site, block] < layers.block_reach[block]:
            for client in range(block * BLOCK, min(clients, (block + 1) * BLOCK), WIDTH):
                margin = load(layers.multipliers, channel, client) - load(model.costs, site, client)
                saving = saving + load(layers.demand, channel, client) * maximum(margin, zero)
    return float(total(saving))


@inner
def find_direction(model: Model, layers: Layers, plan: Ints, momentum: float, floor: float, power: float) -> float:
    """Blend the subgradient at `plan` into the direction, and return its squared length."""
    length = 0.0
    zero, one = spread(0.0), spread(1.0)
    for channel in range(len(layers.demand)):
        layer = _layer_of(layers, channel)
        if layers.weight[layer] == 0.0:
            continue
        _set_coverage(model, layers, plan, channel, layer)
        for site in plan:
            if layers.fate[layer, site] == SAFE:
                for client in range(0, len(model.demand), WIDTH):
                    cost = load(model.costs, site, client)
                    supplied = if_less(cost, load(layers.multipliers, channel, client), one, zero)
                    store(layers.coverage, 0, client, load(layers.coverage, 0, client) - supplied)
        cap, squares = spread(_cap(model, layer)), zero
        for client in range(0, len(model.demand), WIDTH):
            previous = load(layers.direction, channel, client)
            direction = load(layers.coverage, 0, client) + spread(momentum) * previous
            multiplier = load(layers.multipliers, channel, client)
            direction = if_less(multiplier, cap, direction, minimum(direction, zero))
            store(layers.direction, channel, client, direction)
            squares = squares + load(layers.demand, channel, client) * direction * direction * (spread(floor) + spread(power) * multiplier)
        length += layers.weight[layer] * total(squares)
    return length


@inner
def _set_coverage(model: Model, layers: Layers, plan: Ints, channel: int, layer: int) -> None:
    is_added = channel != layer
    for client in range(0, len(model.demand), WIDTH):
        store(layers.coverage, 0, client, spread(0.0 if is_added else 1.0))
    if is_added or model.theta > 0.0:
        for site in plan:
            if layers.fate[layer, site] == LOST_IF_OPEN:
                layers.coverage[0, model.town[site]] = 1.0 if is_added else 1.0 - model.theta


@inner
def _cap(model: Model, layer: int) -> float:
    return model.penalty if layer else model.ceiling


@inner
def move_multipliers(model: Model, layers: Layers, step: float, floor: float, power: float) -> None:
    for channel in range(len(layers.demand)):
        layer = _layer_of(layers, channel)
        if layers.weight[layer] == 0.0:
            continue
        for client in range(0, len(model.demand), WIDTH):
            multiplier = load(layers.multipliers, channel, client)
            moved = multiplier + spread(step) * load(layers.direction, channel, client) * (spread(floor) + spread(power) * multiplier)
            moved = minimum(maximum(moved, spread(0.0)), spread(_cap(model, layer)))
            store(layers.multipliers, channel, client, moved)


@inner
def move_weights(model: Model, layers: Layers, plan: Ints, rate: float, least: float, limit: float) -> None:
    """Shift weight towards the scenarios that `plan` does worst in."""
    mean = 0.0
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            for site in plan:
                layers.value[layer] += layers.score[layer, site]
            mean += layers.weight[layer] * layers.value[layer] / model.rho
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            change = max(-limit, min(limit, rate * (layers.value[layer] - mean)))
            layers.weight[layer] = max(least * model.rho, layers.weight[layer] * np.exp(change))
    scale_weights(layers, model.rho)


@inner
def scale_weights(layers: Layers, wanted: float) -> None:
    """Make the scenario weights sum to `wanted`."""
    present = 0.0
    for layer in range(1, len(layers.weight)):
        present += layers.weight[layer]
    for layer in range(1, len(layers.weight) if present > 0.0 else 0):
        layers.weight[layer] *= wanted / present
