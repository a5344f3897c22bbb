"""The few sites that one round of steps works on: those partly open, and the most promising.

A position among them is a slot. A strip is one group of clients in one channel, with the slots
that are near enough to serve it.

The strips hold copies in single precision. So that any data fit its range, their costs are counted
in `units[COST]`, and their demand in shares of the total.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
    to_double,
    to_single,
)
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions import tuning
from solver.methods.regions.layers import (
    cap,
    changing_channel,
    first_row,
    is_lost_if_open,
    layer_of,
    survival,
    take_over,
)
from solver.methods.regions.node import SAFE, Layers, Node
from solver.methods.regions.partition import choose, region_total
from solver.methods.regions.relaxation import Pricing
from solver.model.arrays import Flags, Floats, Ints, Singles

# Entries of `WorkingSet.sizes`.
SLOTS, STRIPS, LOSSES = 0, 1, 2
# Columns of `WorkingSet.strips`. A strip's entries begin where the one before it ends.
CHANNEL, LAYER, CLIENT, FIRST_ROW, START = range(5)
# Where each vector begins in a row of `WorkingSet.lanes`. The limit is the highest multiplier for
# which the strip's entries are complete, and the need is the share of the demand to be served.
MULTIPLIER, LIMIT, NEED, DEMAND, MEAN = range(0, 5 * WIDTH, WIDTH)
# Entries of `WorkingSet.units`.
COST, OBJECTIVE = 0, 1

_LARGEST = 1e25  # of the copies, so that their products stay finite


class WorkingSet(NamedTuple):
    sizes: Ints
    sites: Ints  # per slot, region by region
    region_start: Ints
    strips: Ints  # group by group, normal operation first
    lanes: Singles  # per strip
    entries: NDArray[np.uint32]  # slots
    costs: Singles  # a strip's first row + slot: the costs to its clients
    units: Floats
    strip_of: Ints  # channel × group
    # Where θ changes the demand: a layer, a slot that it loses, and the strip and lane of its town.
    losses: Ints
    survival: Singles  # layer × slot
    coefficient: Floats  # row × slot
    limit: Floats  # per channel, for the group in hand
    is_wanted: Flags  # per site, as are the next two
    candidates: Ints
    surcharge: Floats
    nearby: Ints  # slots, as are the next
    every_slot: Ints


def working_set_for(model: Model, node: Node) -> WorkingSet:
    sites, layers = len(model.town), len(node.layers.weight)
    channels, groups = node.layers.owns.shape
    slots = -(-min(sites, 5 * model.p + 2 * tuning.SET_ROWS) // WIDTH) * WIDTH
    tables = layers if model.event_row.any() else 1
    return WorkingSet(
        sizes=np.zeros(3, dtype=np.int64),
        sites=np.zeros(slots, dtype=np.int64),
        region_start=np.zeros(model.p + 2, dtype=np.int64),
        strips=np.zeros((channels * groups + 1, 5), dtype=np.int64),
        lanes=table(channels * groups, 5 * WIDTH, np.float32),
        entries=np.empty(channels * groups * slots + 1, dtype=np.uint32),
        costs=table(tables * groups * slots, WIDTH, np.float32),
        units=np.ones(2),
        strip_of=np.zeros((channels, groups), dtype=np.int64),
        losses=np.zeros((layers * slots, 4), dtype=np.int64),
        survival=np.ones((layers, slots), dtype=np.float32),
        coefficient=table(len(node.rows.multiplier), slots),
        limit=table(channels, WIDTH),
        is_wanted=np.zeros(sites, dtype=np.bool_),
        candidates=np.zeros(sites, dtype=np.int64),
        surcharge=np.zeros(sites),
        nearby=np.zeros(slots + 1, dtype=np.int64),
        every_slot=np.arange(slots, dtype=np.int64),
    )


@inner
def assemble(model: Model, node: Node, pricing: Pricing, work: WorkingSet, trip: float) -> None:
    _pick_sites(model, node, pricing, work, trip)
    slots = work.sizes[SLOTS]
    for row in range(node.rows.length[0]):
        for slot in range(slots):
            work.coefficient[row, slot] = node.rows.coefficient[row, work.sites[slot]]
    for layer in range(1, len(node.layers.weight)):
        for slot in range(slots if node.layers.in_use[layer] else 0):
            work.survival[layer, slot] = survival(node.layers.state[layer, work.sites[slot]])
    # A power of two keeps whole costs exact.
    work.units[COST] = 2.0 ** np.floor(np.log2(trip)) if trip > 0.0 else 1.0
    work.units[OBJECTIVE] = work.units[COST] * model.total_demand
    work.sizes[LOSSES] = work.sizes[STRIPS] = 0
    for group in range(node.layers.owns.shape[1]):
        _add_strips(model, node.layers, pricing, work, group, trip)
    if model.theta != 0.0:
        _list_losses(model, node.layers, work)


@inner
def hand_back(work: WorkingSet, layers: Layers) -> None:
    """Give the node the multipliers that the steps have moved."""
    for strip in range(work.sizes[STRIPS]):
        moved = spread(work.units[COST]) * to_double(load(work.lanes, strip, MEAN))
        store(layers.multipliers, work.strips[strip, CHANNEL], work.strips[strip, CLIENT], moved)


@inner
def _list_losses(model: Model, layers: Layers, work: WorkingSet) -> None:
    for layer in range(1, len(layers.weight)):
        channel = changing_channel(model, layers, layer)
        for slot in range(work.sizes[SLOTS] if layers.in_use[layer] else 0):
            if is_lost_if_open(layers.state[layer, work.sites[slot]]):
                loss, town = work.losses[work.sizes[LOSSES]], model.town[work.sites[slot]]
                loss[0], loss[1] = layer, slot
                loss[2], loss[3] = work.strip_of[channel, town // WIDTH], town % WIDTH
                work.sizes[LOSSES] += 1


@inner
def _pick_sites(model: Model, node: Node, pricing: Pricing, work: WorkingSet, trip: float) -> None:
    partition, rows, share = node.partition, node.rows, node.share
    choose(partition, pricing.score, pricing.plan)
    members, regions = partition.members, region_total(partition)
    closed, room = 0, len(work.sites) - len(pricing.plan)
    # However thinly the shares are spread, some promising sites must be able to enter.
    reserved = tuning.PROMISING_SITES if len(work.sites) < len(share) else 0
    for region in range(regions):
        middle = partition.start[region] + partition.counts[region]
        for position in range(partition.start[region], partition.start[region + 1]):
            site = members[position]
            work.is_wanted[site] = position < middle or (share[site] > 0.0 and room > reserved)
            work.surcharge[site] = pricing.score[site] - pricing.score[members[middle - 1]]
            if not work.is_wanted[site]:
                work.candidates[closed] = site
                closed += 1
            elif position >= middle:
                room -= 1
    promising = min(tuning.PROMISING_SITES, len(pricing.plan) + 1, closed, room)
    candidates = work.candidates[:closed]
    for site in pricing.plan:
        if share[site] == 0.0:
            _put_back_neighbours(model, work, candidates, site, trip)
    for _ in range(promising):
        best, lowest = candidates[0], np.inf
        for site in candidates:
            if work.surcharge[site] < lowest:
                best, lowest = site, work.surcharge[site]
        work.is_wanted[best], work.surcharge[best] = True, np.inf
        _put_back_neighbours(model, work, candidates, best, trip)
    # A row that was only just added has no multiplier yet to point at the sites that would meet it.
    newest = rows.length[0] - 1
    if (
        newest >= 0
        and rows.limit[newest] < 0.0
        and rows.multiplier[newest] == 0.0
        and room > promising
    ):
        helper = -1
        for site in work.candidates[:closed]:
            if rows.coefficient[newest, site] < 0.0 and (
                helper < 0 or work.surcharge[site] < work.surcharge[helper]
            ):
                helper = site
        if helper >= 0:
            work.is_wanted[helper] = True
    slots = 0
    for region in range(regions):
        for site in members[partition.start[region] : partition.start[region + 1]]:
            if work.is_wanted[site]:
                work.sites[slots] = site
                slots += 1
        work.region_start[region + 1] = slots
    work.sizes[SLOTS] = slots


@inner
def _put_back_neighbours(
    model: Model, work: WorkingSet, candidates: Ints, entering: int, trip: float
) -> None:
    """On dense data the best scores lie side by side, and one place would take every free slot."""
    for site in candidates:
        overlap = max(0.0, tuning.APART * trip - model.costs[entering, model.town[site]])
        work.surcharge[site] += tuning.PUT_BACK * overlap * model.total_demand / model.p


@inner
def _add_strips(
    model: Model, layers: Layers, pricing: Pricing, work: WorkingSet, group: int, trip: float
) -> None:
    client, slots, groups = group * WIDTH, len(work.sites), layers.owns.shape[1]
    nearby = work.nearby[: _list_nearby(model, layers, pricing, work, group, trip)]
    _take_over_where_lost(model, layers, work, group, nearby)
    per_cost, per_demand = 1.0 / work.units[COST], 1.0 / model.total_demand
    costs, entries, lanes = work.costs, work.entries, work.lanes
    for channel in range(len(layers.owns)):
        if not layers.owns[channel, group]:
            continue
        layer, strip = layer_of(layers, channel), work.sizes[STRIPS]
        chance, source = work.survival[layer], first_row(model, layers, channel)
        # What is far on a normal day may be near by an event's own trips.
        candidates = work.every_slot[: work.sizes[SLOTS]] if source else nearby
        row = ((layer if source else 0) * groups + group) * slots
        for slot in candidates[: len(candidates) if source or channel == 0 else 0]:
            cost = load(model.all_costs, source + work.sites[slot], client)
            store(costs, row + slot, 0, _copy(cost, per_cost))
        limit, end = _copy(load(work.limit, channel, 0), per_cost), work.strips[strip, START]
        for slot in candidates:
            entries[end] = slot
            end += any_less(load(costs, row + slot, 0), limit) & (chance[slot] > 0.0)
        store(lanes, strip, MULTIPLIER, _copy(load(layers.multipliers, channel, client), per_cost))
        store(lanes, strip, MEAN, load(lanes, strip, MULTIPLIER))
        store(lanes, strip, LIMIT, limit)
        store(lanes, strip, NEED, spread(np.float32(channel == layer)))
        store(lanes, strip, DEMAND, _copy(load(layers.demand, channel, client), per_demand))
        work.strips[strip, CHANNEL], work.strips[strip, LAYER] = channel, layer
        work.strips[strip, CLIENT], work.strips[strip, FIRST_ROW] = client, row
        work.strips[strip + 1, START], work.strip_of[channel, group] = end, strip
        work.sizes[STRIPS] += 1


@inner
def _copy(vector: Any, factor: float) -> Any:
    return to_single(minimum(vector * spread(factor), spread(_LARGEST)))


@inner
def _list_nearby(
    model: Model, layers: Layers, pricing: Pricing, work: WorkingSet, group: int, trip: float
) -> int:
    """Set the group's limits, and list the slots that are within any of them."""
    client = group * WIDTH
    zero = widest = spread(0.0)
    for channel in range(len(layers.owns)):
        if layers.owns[channel, group]:
            multiplier = load(layers.multipliers, channel, client)
            scale = spread(trip) + spread(tuning.OWN_SCALE) * multiplier
            limit = multiplier + spread(tuning.HEADROOM) * scale
            limit = minimum(limit, cap(model, layers, channel, client))
            limit = if_less(zero, load(layers.demand, channel, client), limit, zero)
            store(work.limit, channel, 0, limit)
            widest = maximum(widest, limit)
    count, block, reach = 0, client // pricing.block, largest(widest)
    for slot in range(work.sizes[SLOTS]):
        site = work.sites[slot]
        if pricing.site_floor[site, block] < reach:
            work.nearby[count] = slot
            count += any_less(load(model.costs, site, client), widest)
    return count


@inner
def _take_over_where_lost(
    model: Model, layers: Layers, work: WorkingSet, group: int, nearby: Ints
) -> None:
    """Give a layer its own multipliers in this group if it loses a site that serves the group.

    The shared multipliers would credit the lost site, and so weaken the bound.
    """
    client = group * WIDTH
    shared = load(layers.multipliers, 0, client)
    for slot in nearby:
        site = work.sites[slot]
        if any_less(load(model.costs, site, client), shared):
            for layer in range(1, len(layers.weight)):
                is_lost = layers.in_use[layer] & (layers.state[layer, site] != SAFE)
                if is_lost & (layers.owns[layer, group] == 0):
                    take_over(layers, layer, group)
                    limit = minimum(load(work.limit, 0, 0), spread(model.penalty))
                    store(work.limit, layer, 0, limit)
