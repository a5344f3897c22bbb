"""Splitting a region in two, with one child for each way of sharing its count.

The parts are two halves, or one site and the rest.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH
from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import Strikes, rank_slots
from solver.methods.regions import tuning
from solver.methods.regions.node import DROPPED, Node, Partition
from solver.methods.regions.partition import allowed_total, lowest_first, region_total, size
from solver.model.arrays import Floats, Ints

# Marks the second part of the split region, until a child gives it a count.
SECOND_PART = -2


@inner
def _distance(model: Model, one: int, other: int) -> float:
    return float(model.costs[one, model.town[other]])


@inner
def _farthest(model: Model, partition: Partition, share: Floats, region: int, origin: int) -> int:
    """The member farthest from `origin`, favouring those that the relaxation chose."""
    farthest, longest = origin, -1.0
    for position in range(partition.start[region], partition.start[region + 1]):
        site = partition.members[position]
        distance = _distance(model, origin, site) * (tuning.UNCHOSEN + share[site])
        if site != origin and distance > longest:
            farthest, longest = site, distance
    return farthest


@inner
def _poles(model: Model, partition: Partition, share: Floats, region: int) -> tuple[int, int]:
    one = _farthest(model, partition, share, region, partition.members[partition.start[region]])
    return one, _farthest(model, partition, share, region, one)


@inner
def pick_region(model: Model, node: Node, plan: Ints, strikes: Strikes, served: Floats) -> int:
    """The region that is widest, serves most, and leaves the relaxation most in doubt."""
    partition, share = node.partition, node.share
    rank_slots(model, strikes, plan)
    for site in plan:
        served[site] = 0.0
    for client in range(len(model.demand)):
        served[plan[int(strikes.near_slot[0, client])]] += model.demand[client]
    picked, highest = -1, -1.0
    for region in range(region_total(partition)):
        if size(partition, region) == 1:
            continue
        start, count = partition.start[region], partition.counts[region]
        demand, doubt = 0.0, tuning.LEAST_DOUBT
        for position in range(start, start + count):
            demand += served[partition.members[position]]
        for site in partition.members[start : partition.start[region + 1]]:
            doubt += share[site] * (1.0 - share[site])
        one, other = _poles(model, partition, share, region)
        priority = _distance(model, one, other) * demand**tuning.DEMAND_POWER * doubt
        # Regions of one facility give the strongest layers, and those above k give none.
        priority *= (tuning.URGENCY if count > 1 else 1.0) * (
            tuning.URGENCY if count > model.k else 1.0
        )
        if picked < 0 or priority > highest:
            picked, highest = region, priority
    return picked


@inner
def most_doubtful(model: Model, partition: Partition, share: Floats, region: int) -> int:
    """The member that is nearest to half open, favouring large towns."""
    doubtful, highest = partition.members[partition.start[region]], 0.0
    for site in partition.members[partition.start[region] : partition.start[region + 1]]:
        if share[site] > 0.0:
            weight = model.demand[model.town[site]] + model.total_demand / len(model.demand)
            doubt = min(share[site], 1.001 - share[site]) * weight
            if doubt > highest:
                doubtful, highest = site, doubt
    return int(doubtful)


@inner
def weightiest_site(model: Model, node: Node) -> tuple[int, float]:
    """The partly open site whose own town has most at stake, or −1, and its merit as a branch.

    A half-open site serves half of its town for nothing. With θ < 0 it also adds only half of the
    demand when it is lost, and the nearest fraction of a survivor can serve that. No set repairs
    this, so a large town's site must be decided.
    """
    layers, weightiest, highest = node.layers, -1, 0.0
    for site in node.partition.members[: allowed_total(node.partition)]:
        doubt = min(node.share[site], 1.0 - node.share[site])
        if doubt > 0.01 and size(node.partition, node.partition.region_of[site]) > 1:
            town, farthest = model.town[site], 0.0
            for layer in range(len(layers.weight)):
                if layers.weight[layer] > 0.0 and layers.owns[layer, town // WIDTH]:
                    farthest = max(farthest, layers.multipliers[layer, town])
            stake = model.demand[town] * farthest * np.sqrt(doubt)
            if stake > highest:
                weightiest, highest = site, stake
    return weightiest, model.rho * highest * (
        tuning.SITE_MERIT - tuning.ADDED_MERIT * min(0.0, model.theta)
    )


@inner
def split(
    model: Model,
    node: Node,
    score: Floats,
    region: int,
    alone: int,
    bound: float,
    child_bounds: Floats,
) -> None:
    """Mark the region's second part, and bound the child for each count of the first part.

    The first part is the site `alone`, or half of the region if that is negative.
    """
    partition, share, members = node.partition, node.share, node.partition.members
    start, end = partition.start[region], partition.start[region + 1]
    count = partition.counts[region]
    for position in range(start, start + count):
        bound -= score[members[position]]
    one, other = _poles(model, partition, share, region) if alone < 0 else (alone, alone)
    middle = start
    for position in range(start, end):
        site = members[position]
        nearer = alone < 0 and _distance(model, one, site) < _distance(model, other, site)
        if site == one or (nearer and site != other):
            members[position], members[middle] = members[middle], site
            middle += 1
        else:
            partition.region_of[site] = SECOND_PART
    lowest_first(members, start, middle, count, score)
    lowest_first(members, middle, end, count, score)
    for first in range(max(0, count - (end - middle)), min(count, middle - start) + 1):
        child_bounds[first] = bound
        for position in range(start, start + first):
            child_bounds[first] += score[members[position]]
        for position in range(middle, middle + count - first):
            child_bounds[first] += score[members[position]]


@inner
def become_child(partition: Partition, region: int, first: int) -> None:
    """Give `first` of the split region's count to its first part, and the rest to the second."""
    second = partition.counts[region] - first
    first_label, second_label = region, DROPPED
    if first == 0:
        first_label, second_label = DROPPED, region
    elif second > 0:
        second_label = region_total(partition)
        partition.counts[region], partition.counts[second_label] = first, second
    for site in range(len(partition.region_of)):
        if partition.region_of[site] == region:
            partition.region_of[site] = first_label
        elif partition.region_of[site] == SECOND_PART:
            partition.region_of[site] = second_label
