"""Turning a plan's worst strike into a scenario that holds for every plan of the node.

If a strike takes all of a region's facilities, the adversary can take them wherever in the region
they stand, so the whole region is lost. Any other struck site is lost by name.
"""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import STOPPED, Strikes, rank_open_sites, worst_strike
from solver.methods.regions.ledger import offer
from solver.methods.regions.partition import region_total, size
from solver.methods.regions.relaxation import added_channel, set_demand
from solver.methods.regions.state import (
    DROPPED,
    LOST_IF_OPEN,
    SAFE,
    STRUCK,
    UPPER,
    Layers,
    Ledger,
    Partition,
)
from solver.methods.regions.subgradient import scale_weights
from solver.model.arrays import Ints
from solver.native.compiler import inner

_NEWCOMERS_SHARE = 0.28


@inner
def examine(
    model: Model,
    partition: Partition,
    layers: Layers,
    strikes: Strikes,
    ledger: Ledger,
    plan: Ints,
    whole_regions: bool,
) -> None:
    """Add the plan's worst scenario as a layer, and offer the plan if it may be the best yet.

    With `whole_regions`, try the strikes on whole regions first: no child can dodge those.
    """
    normal_cost = rank_open_sites(model, strikes, plan)
    if len(layers.weight) == 1:
        offer(model, ledger, plan, normal_cost)
        return
    added = False
    while True:
        grouped = False
        for slot in range(model.p):
            region = partition.region_of[plan[slot]]
            strikes.group[slot] = region if whole_regions else slot
            grouped |= whole_regions and partition.counts[region] > 1
        worst = worst_strike(model, strikes, plan, np.inf)
        if worst == STOPPED:
            return
        added = added or _add_layer(model, partition, layers, strikes, plan)
        objective = (1.0 - model.rho) * normal_cost + model.rho * worst
        if not grouped:
            offer(model, ledger, plan, objective)
        if not grouped or (added and objective >= ledger.limits[UPPER]):
            return
        whole_regions = False


@inner
def inherit(model: Model, partition: Partition, layers: Layers) -> None:
    """Bring a parent's layers up to date with the node's regions."""
    for layer in range(len(layers.weight)):
        if layers.weight[layer] == 0.0:
            continue
        for site in range(len(model.town)):
            if layers.fate[layer, site] == LOST_IF_OPEN:
                region = partition.region_of[site]
                if region == DROPPED:
                    layers.fate[layer, site] = SAFE
                elif model.theta < 0.0 and size(partition, region) == 1:
                    layers.fate[layer, site] = STRUCK
        set_demand(model, layers, layer)
    for channel in range(len(layers.direction)):
        for client in range(len(model.demand)):
            layers.direction[channel, client] = 0.0
    for budget in range(len(layers.toll)):
        layers.toll_direction[budget] = 0.0
    if model.has_cheap_gaps:
        _cap_normal_multipliers(model, partition, layers)


@inner
def _cap_normal_multipliers(model: Model, partition: Partition, layers: Layers) -> None:
    """A client may pay as little as M unless some region is sure to hold a site with a route."""
    for client in range(len(model.demand)):
        cap = model.penalty
        for region in range(region_total(partition)):
            missing = 0
            for position in range(partition.start[region], partition.start[region + 1]):
                missing += model.costs[partition.members[position], client] > model.ceiling
            if missing < partition.counts[region]:
                cap = model.ceiling
        layers.normal_cap[0, client] = cap
        layers.multipliers[0, client] = min(layers.multipliers[0, client], cap)


@inner
def _add_layer(
    model: Model, partition: Partition, layers: Layers, strikes: Strikes, plan: Ints
) -> bool:
    """Put the strike in place of the lightest layer, unless a layer holds it already."""
    # The spare last row of `fate` takes the draft.
    draft = len(layers.weight)
    _draft_fates(model, partition, layers, strikes, plan, draft)
    lightest = heaviest = 1
    for layer in range(1, draft):
        if layers.weight[layer] > 0.0 and _same_fates(partition, layers, layer, draft):
            return False
        if layers.weight[layer] < layers.weight[lightest]:
            lightest = layer
        if layers.weight[layer] > layers.weight[heaviest]:
            heaviest = layer
    for site in range(len(model.town)):
        layers.fate[lightest, site] = layers.fate[draft, site]
    set_demand(model, layers, lightest)
    source = 0 if model.rho < 1.0 or layers.weight[heaviest] == 0.0 else heaviest
    _start_multipliers(model, layers, strikes, plan, lightest, source)
    layers.weight[lightest] = 0.0
    scale_weights(layers, 1.0 - _NEWCOMERS_SHARE)
    layers.weight[lightest] = _NEWCOMERS_SHARE
    scale_weights(layers, model.rho)
    return True


@inner
def _draft_fates(
    model: Model, partition: Partition, layers: Layers, strikes: Strikes, plan: Ints, draft: int
) -> None:
    fate = layers.fate[draft]
    for site in range(len(fate)):
        fate[site] = SAFE
    for site in strikes.strike:
        if site < 0:
            break
        # With θ ≥ 0 the adversary gains nothing by striking a closed site.
        fate[site] = STRUCK if model.theta < 0.0 else LOST_IF_OPEN
    for site in strikes.strike:
        if site < 0:
            break
        region = partition.region_of[site]
        if region == DROPPED or size(partition, region) == 1:
            continue
        spared = False
        for chosen in plan:
            spared |= partition.region_of[chosen] == region and fate[chosen] == SAFE
        if not spared:
            for position in range(partition.start[region], partition.start[region + 1]):
                member = partition.members[position]
                if not model.protected[member] and (fate[member] == SAFE or _holds(plan, member)):
                    fate[member] = LOST_IF_OPEN


@inner
def _holds(plan: Ints, site: int) -> bool:
    found = False
    for chosen in plan:
        found |= chosen == site
    return found


@inner
def _same_fates(partition: Partition, layers: Layers, one: int, other: int) -> bool:
    for site in range(layers.fate.shape[1]):
        first, second = layers.fate[one, site], layers.fate[other, site]
        matters = partition.region_of[site] != DROPPED or first == STRUCK or second == STRUCK
        if first != second and matters:
            return False
    return True


@inner
def _start_multipliers(
    model: Model, layers: Layers, strikes: Strikes, plan: Ints, layer: int, source: int
) -> None:
    """Those of `source`, kept between the client's two nearest survivors in `plan`."""
    for client in range(len(model.demand)):
        nearest = second = np.inf
        for rank in range(len(strikes.near_cost)):
            slot = int(strikes.near_slot[rank, client])
            if slot == model.p or layers.fate[layer, plan[slot]] == SAFE:
                if nearest < np.inf:
                    second = strikes.near_cost[rank, client]
                    break
                nearest = strikes.near_cost[rank, client]
        multiplier = min(max(layers.multipliers[source, client], nearest), second)
        layers.multipliers[layer, client] = min(multiplier, model.penalty)
        layers.direction[layer, client] = 0.0
        if model.theta < 0.0:
            layers.multipliers[added_channel(layers, layer), client] = min(nearest, model.penalty)
            layers.direction[added_channel(layers, layer), client] = 0.0
