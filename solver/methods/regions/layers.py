"""Adding, updating and retiring a node's layers."""

from typing import Any

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, load, spread, store
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.node import (
    AT_RANDOM,
    CHANCES,
    DROPPED,
    LOST_IF_OPEN,
    NO_EVENT,
    SAFE,
    STRUCK,
    Layers,
    Partition,
)
from solver.methods.regions.partition import region_total, size


@inner
def can_fail(layers: Layers) -> bool:
    """Whether anything can fail. If not, the node has only its first two layers."""
    return len(layers.weight) > 2


@inner
def survival(state: int) -> float:
    """The chance that an open site in this state survives."""
    return 1.0 if state == SAFE else max(0, state - AT_RANDOM) / CHANCES


@inner
def is_lost_if_open(state: int) -> bool:
    """Whether the site is lost, for sure or by chance, in just the plans that open it."""
    return state == LOST_IF_OPEN or state > AT_RANDOM


@inner
def state_under(strikes: int, facilities: int) -> int:
    """The state of a set's sites, if these strikes fall at random on at most so many facilities."""
    if strikes >= facilities:
        return LOST_IF_OPEN
    chances = CHANCES - CHANCES * strikes // facilities
    return AT_RANDOM + chances if chances < CHANCES else SAFE


@inner
def added_channel(layers: Layers, layer: int) -> int:
    return layer + len(layers.weight) - 1


@inner
def layer_of(layers: Layers, channel: int) -> int:
    return channel if channel < len(layers.weight) else channel - len(layers.weight) + 1


@inner
def first_row(model: Model, layers: Layers, channel: int) -> int:
    """Where the channel's costs begin in `model.all_costs`."""
    event = layers.event[layer_of(layers, channel)]
    return 0 if event == NO_EVENT else int(model.event_row[event])


@inner
def changing_channel(model: Model, layers: Layers, layer: int) -> int:
    """The channel that prices the demand that vanishes or is added at a lost site."""
    return added_channel(layers, layer) if model.theta < 0.0 else layer


@inner
def cap(model: Model, layers: Layers, channel: int, client: int) -> Any:
    """The highest multipliers that are valid."""
    return spread(model.penalty) if channel else load(layers.normal_cap, 0, client)


@inner
def take_over(layers: Layers, layer: int, group: int) -> None:
    """Give the layer its own copy of the group's shared multipliers."""
    if not layers.owns[layer, group]:
        layers.owns[layer, group] = True
        store(layers.multipliers, layer, group * WIDTH, load(layers.multipliers, 0, group * WIDTH))


@inner
def set_demand(model: Model, layers: Layers, layer: int) -> None:
    """Derive a layer's demand from its event, or from the states of its sites."""
    event, demand = layers.event[layer], layers.demand[layer]
    usual = model.demand if event == NO_EVENT else model.event_demand[event]
    for client in range(len(usual)):
        demand[client] = usual[client]
    if layer == 0 or model.theta >= 0.0:
        return
    added = added_channel(layers, layer)
    for client in range(0, len(usual), WIDTH):
        store(layers.demand, added, client, spread(0.0))
    for site in range(len(model.town) if event == NO_EVENT else 0):
        if layers.state[layer, site] != SAFE:
            channel = layer if layers.state[layer, site] == STRUCK else added
            layers.demand[channel, model.town[site]] -= model.theta * model.demand[model.town[site]]


@inner
def blank_layer(layers: Layers) -> int:
    """A layer that is not in use, with every site safe."""
    layer = 1
    while layers.in_use[layer]:
        layer += 1
    layers.event[layer] = NO_EVENT
    for site in range(layers.state.shape[1]):
        layers.state[layer, site] = SAFE
    return layer


@inner
def crowding(layers: Layers) -> float:
    """How many failures have weight, against the number for which the steps were sized.

    They all move the same shares, so the more there are, the less each may move.
    """
    weighted = 0
    for layer in range(1, len(layers.weight)):
        weighted += layers.weight[layer] > 0.0
    return max(2, weighted) / tuning.USUAL_LAYERS


@inner
def retire(layers: Layers, layer: int) -> None:
    layers.in_use[layer] = False
    layers.weight[layer] = 0.0
    for channel in range(layer, len(layers.owns), len(layers.weight) - 1):
        for group in range(layers.owns.shape[1]):
            layers.owns[channel, group] = False


@inner
def admit(model: Model, layers: Layers, layer: int, share: float) -> None:
    """Give a drafted layer this share of ϱ. If it took the last free place, the lightest goes."""
    layers.in_use[layer] = True
    lightest, is_full = 2 if layer == 1 else 1, True
    for other in range(1, len(layers.weight)):
        is_full &= layers.in_use[other] != 0
        if other != layer and layers.weight[other] < layers.weight[lightest]:
            lightest = other
    if is_full:
        retire(layers, lightest)
    scale_weights(layers, 1.0 - share)
    layers.weight[layer] = share
    scale_weights(layers, model.rho)


@inner
def scale_weights(layers: Layers, wanted: float) -> None:
    """Make the weights of the failures sum to `wanted`."""
    present = 0.0
    for layer in range(1, len(layers.weight)):
        present += layers.weight[layer]
    for layer in range(1, len(layers.weight) if present > 0.0 else 0):
        layers.weight[layer] = layers.weight[layer] / present * wanted


@inner
def inherit(model: Model, partition: Partition, layers: Layers) -> None:
    """Bring a parent's layers up to date with the node's regions."""
    layers.weight[0] = 1.0 - model.rho
    scale_weights(layers, model.rho)
    for layer in range(len(layers.weight)):
        if not layers.in_use[layer]:
            continue
        for site in range(len(model.town)):
            state = layers.state[layer, site]
            if is_lost_if_open(state):
                region = partition.region_of[site]
                if region == DROPPED:
                    layers.state[layer, site] = SAFE
                elif model.theta < 0.0 and state == LOST_IF_OPEN and size(partition, region) == 1:
                    layers.state[layer, site] = STRUCK
        set_demand(model, layers, layer)
    if model.has_cheap_gaps:
        _cap_normal_multipliers(model, partition, layers)


@inner
def _cap_normal_multipliers(model: Model, partition: Partition, layers: Layers) -> None:
    """A client may pay as little as M unless some region is sure to hold a site with a route."""
    for client in range(len(model.demand)):
        layers.normal_cap[0, client] = model.penalty
    for region in range(region_total(partition)):
        members = partition.members[partition.start[region] : partition.start[region + 1]]
        for client in range(len(model.demand)):
            missing = 0
            for site in members:
                missing += model.costs[site, client] > model.ceiling
                if missing == partition.counts[region]:
                    break
            else:
                layers.normal_cap[0, client] = model.ceiling
