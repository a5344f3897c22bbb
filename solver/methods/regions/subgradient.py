"""One step of the multipliers and of the scenario weights, towards a higher bound."""

from typing import Any

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.methods.regions.relaxation import layer_of
from solver.methods.regions.state import LOST_IF_OPEN, SAFE, Layers
from solver.model.arrays import Ints
from solver.native.compiler import inner
from solver.native.lanes import (
    WIDTH,
    any_less,
    if_less,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)

_MOMENTUM = 0.48
# A client's step is in proportion to the average trip plus this share of its own multiplier.
_OWN_SCALE = 0.8
_LONGEST_STRIDE = 0.23
_TOLL_SCALE = 0.3  # of the objective per facility
_LARGEST_WEIGHT_CHANGE = 1.5  # as a logarithm
_LEAST_WEIGHT = 0.002  # of ϱ; a lighter scenario is forgotten


@inner
def move_multipliers(
    model: Model, layers: Layers, plan: Ints, wanted_rise: float, objective: float
) -> None:
    """Polyak's step along the subgradient at `plan`, kept between 0 and each layer's cap."""
    trip = objective / model.total_demand
    length = 0.0
    for channel in range(len(layers.demand)):
        weight = layers.weight[layer_of(layers, channel)]
        if weight > 0.0:
            length += weight * _turn(model, layers, plan, channel, trip)
    toll_scale = _TOLL_SCALE * objective / model.p
    for budget in range(len(layers.toll)):
        length += toll_scale * _turn_toll(model, layers, plan, budget) ** 2
    step = min(wanted_rise / length, _LONGEST_STRIDE) if length > 0.0 else 0.0
    for budget in range(len(layers.toll)):
        change = step * toll_scale * layers.toll_direction[budget] / layers.price_unit[budget]
        layers.toll[budget] = max(0.0, layers.toll[budget] + change)
    stride = spread(step)
    for channel in range(len(layers.demand)):
        layer = layer_of(layers, channel)
        if layers.weight[layer] == 0.0:
            continue
        for client in range(0, len(model.demand), WIDTH):
            multiplier = load(layers.multipliers, channel, client)
            scale = spread(trip) + spread(_OWN_SCALE) * multiplier
            moved = multiplier + stride * scale * load(layers.direction, channel, client)
            moved = minimum(maximum(moved, spread(0.0)), _cap(model, layers, layer, client))
            store(layers.multipliers, channel, client, moved)


@inner
def _turn(model: Model, layers: Layers, plan: Ints, channel: int, trip: float) -> float:
    """Blend the subgradient into the channel's direction, and return its squared length."""
    layer = layer_of(layers, channel)
    _set_coverage(model, layers, plan, channel, layer)
    survivors = 0
    for site in plan:
        layers.survivors[survivors] = site
        survivors += layers.fate[layer, site] == SAFE
    zero = squares = spread(0.0)
    for client in range(0, len(model.demand), WIDTH):
        demand = load(layers.demand, channel, client)
        multiplier = load(layers.multipliers, channel, client)
        lacking = load(layers.coverage, 0, client)
        for position in range(survivors if any_less(zero, demand) else 0):
            cost = load(model.costs, layers.survivors[position], client)
            lacking = lacking - if_less(cost, multiplier, spread(1.0), zero)
        direction = lacking + spread(_MOMENTUM) * load(layers.direction, channel, client)
        cap = _cap(model, layers, layer, client)
        direction = if_less(multiplier, cap, direction, minimum(direction, zero))
        store(layers.direction, channel, client, direction)
        scale = spread(trip) + spread(_OWN_SCALE) * multiplier
        squares = squares + demand * scale * direction * direction
    return float(total(squares))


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
def _cap(model: Model, layers: Layers, layer: int, client: int) -> Any:
    return spread(model.penalty) if layer else load(layers.normal_cap, 0, client)


@inner
def _turn_toll(model: Model, layers: Layers, plan: Ints, budget: int) -> float:
    excess = -model.allowances[budget]
    for site in plan:
        excess += model.prices[budget, site]
    direction = excess / layers.price_unit[budget] + _MOMENTUM * layers.toll_direction[budget]
    layers.toll_direction[budget] = direction if layers.toll[budget] > 0.0 else max(direction, 0.0)
    return float(layers.toll_direction[budget])


@inner
def move_weights(model: Model, layers: Layers, plan: Ints, rate: float) -> None:
    """Shift weight towards the scenarios that `plan` does worst in."""
    mean = 0.0
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            for site in plan:
                layers.value[layer] += layers.score[layer, site]
            mean += layers.weight[layer] * layers.value[layer] / model.rho
    for layer in range(1, len(layers.weight)):
        if layers.weight[layer] > 0.0:
            change = rate * (layers.value[layer] - mean)
            change = max(-_LARGEST_WEIGHT_CHANGE, min(_LARGEST_WEIGHT_CHANGE, change))
            layers.weight[layer] *= np.exp(change)
            if layers.weight[layer] < _LEAST_WEIGHT * model.rho:
                layers.weight[layer] = 0.0
    scale_weights(layers, model.rho)


@inner
def scale_weights(layers: Layers, wanted: float) -> None:
    """Make the scenario weights sum to `wanted`."""
    present = 0.0
    for layer in range(1, len(layers.weight)):
        present += layers.weight[layer]
    for layer in range(1, len(layers.weight) if present > 0.0 else 0):
        layers.weight[layer] *= wanted / present
