"""The few sites that one round of steps works on: those partly open, and the most promising.

A position among them is a slot. A strip is one group of clients in one channel, with the slots
that are near enough to serve it.
"""

from typing import NamedTuple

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
)
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions import tuning
from solver.methods.regions.layers import (
    cap,
    first_row,
    is_lost_if_open,
    layer_of,
    survival,
    take_over,
)
from solver.methods.regions.node import SAFE, Layers, Node, Partition, Rows
from solver.methods.regions.partition import choose, lowest_first, region_total
from solver.methods.regions.relaxation import Pricing
from solver.model.arrays import Flags, Floats, Ints

# Entries of `WorkingSet.sizes`.
SLOTS, STRIPS, LOSSES = 0, 1, 2
# Columns of `WorkingSet.strips`. A strip's entries begin where the one before it ends.
CHANNEL, CLIENT, FIRST_ROW, START = 0, 1, 2, 3


class WorkingSet(NamedTuple):
    sizes: Ints
    sites: Ints  # per slot, region by region
    region_start: Ints
    strips: Ints  # group by group, normal operation first
    entries: NDArray[np.uint32]  # slots
    losses: Ints  # pairs of a layer and a slot that it loses, if θ changes the demand there
    survival: Floats  # layer × slot
    coefficient: Floats  # row × slot
    limit: Floats  # channel × client: the highest multiplier for which the strip is complete
    need: Floats  # channel × client: the share of the demand that is there to be served
    is_wanted: Flags  # per site, as are the next two
    candidates: Ints
    surcharge: Floats
    nearby: Ints  # slots, as are the next
    every_slot: Ints


def working_set_for(model: Model, node: Node) -> WorkingSet:
    sites, clients = model.costs.shape
    channels, groups = node.layers.owns.shape
    slots = -(-min(sites, 5 * model.p + 2 * tuning.SET_ROWS) // WIDTH) * WIDTH
    return WorkingSet(
        sizes=np.zeros(3, dtype=np.int64),
        sites=np.zeros(slots, dtype=np.int64),
        region_start=np.zeros(model.p + 2, dtype=np.int64),
        strips=np.zeros((channels * groups + 1, 4), dtype=np.int64),
        entries=np.empty(channels * groups * slots + 1, dtype=np.uint32),
        losses=np.zeros((len(node.layers.weight) * slots, 2), dtype=np.int64),
        survival=np.ones((len(node.layers.weight), slots)),
        coefficient=table(len(node.rows.multiplier), slots),
        limit=table(channels, clients),
        need=table(channels, clients),
        is_wanted=np.zeros(sites, dtype=np.bool_),
        candidates=np.zeros(sites, dtype=np.int64),
        surcharge=np.zeros(sites),
        nearby=np.zeros(slots + 1, dtype=np.int64),
        every_slot=np.arange(slots, dtype=np.int64),
    )


@inner
def assemble(model: Model, node: Node, pricing: Pricing, work: WorkingSet, trip: float) -> None:
    _pick_sites(node.partition, node.rows, node.share, pricing, work)
    slots = work.sizes[SLOTS]
    for row in range(node.rows.length[0]):
        for slot in range(slots):
            work.coefficient[row, slot] = node.rows.coefficient[row, work.sites[slot]]
    losses = 0
    for layer in range(1, len(node.layers.weight)):
        for slot in range(slots if node.layers.in_use[layer] else 0):
            state = node.layers.state[layer, work.sites[slot]]
            work.survival[layer, slot] = survival(state)
            if model.theta != 0.0 and is_lost_if_open(state):
                work.losses[losses, 0], work.losses[losses, 1] = layer, slot
                losses += 1
    work.sizes[LOSSES], work.sizes[STRIPS] = losses, 0
    for group in range(node.layers.owns.shape[1]):
        _add_strips(model, node.layers, pricing, work, group, trip)


@inner
def _pick_sites(
    partition: Partition, rows: Rows, share: Floats, pricing: Pricing, work: WorkingSet
) -> None:
    choose(partition, pricing.score, pricing.plan)
    members, regions = partition.members, region_total(partition)
    closed, room = 0, len(work.sites) - len(pricing.plan)
    for region in range(regions):
        middle = partition.start[region] + partition.counts[region]
        for position in range(partition.start[region], partition.start[region + 1]):
            site = members[position]
            work.is_wanted[site] = position < middle or (share[site] > 0.0 and room > 0)
            work.surcharge[site] = pricing.score[site] - pricing.score[members[middle - 1]]
            if not work.is_wanted[site]:
                work.candidates[closed] = site
                closed += 1
            elif position >= middle:
                room -= 1
    promising = min(tuning.PROMISING_SITES, len(pricing.plan) + 1, closed, room)
    lowest_first(work.candidates, 0, closed, promising, work.surcharge)
    for site in work.candidates[:promising]:
        work.is_wanted[site] = True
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
def _add_strips(
    model: Model, layers: Layers, pricing: Pricing, work: WorkingSet, group: int, trip: float
) -> None:
    client, zero = group * WIDTH, spread(0.0)
    nearby = work.nearby[: _list_nearby(model, layers, pricing, work, group, trip)]
    _take_over_where_lost(model, layers, work, group, nearby)
    costs, sites, entries = model.all_costs, work.sites, work.entries
    for channel in range(len(layers.owns)):
        if layers.owns[channel, group]:
            layer, strip = layer_of(layers, channel), work.sizes[STRIPS]
            limit, end = load(work.limit, channel, client), work.strips[strip, START]
            chance, row = work.survival[layer], first_row(model, layers, channel)
            # What is far on a normal day may be near by an event's own trips.
            for slot in work.every_slot[: work.sizes[SLOTS]] if row else nearby:
                entries[end] = slot
                is_near = any_less(load(costs, row + sites[slot], client), limit)
                end += is_near & (chance[slot] > 0.0)
            store(work.need, channel, client, spread(1.0) if channel == layer else zero)
            work.strips[strip, CHANNEL], work.strips[strip, CLIENT] = channel, client
            work.strips[strip, FIRST_ROW], work.strips[strip + 1, START] = row, end
            work.sizes[STRIPS] += 1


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
            store(work.limit, channel, client, limit)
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
                    limit = minimum(load(work.limit, 0, client), spread(model.penalty))
                    store(work.limit, layer, client, limit)
