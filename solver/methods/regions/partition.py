"""Choosing the cheapest sites of each region, and shrinking the regions."""

import numpy as np

from solver.compiled.compiler import inner
from solver.evaluation.nearest.model import Model
from solver.methods.regions.incumbent import Incumbent, discards
from solver.methods.regions.node import DROPPED, Partition
from solver.model.arrays import Floats, Ints


@inner
def region_total(partition: Partition) -> int:
    regions = 0
    while partition.counts[regions] > 0:
        regions += 1
    return regions


@inner
def size(partition: Partition, region: int) -> int:
    return int(partition.start[region + 1] - partition.start[region])


@inner
def allowed_total(partition: Partition) -> int:
    return int(partition.start[region_total(partition)])


@inner
def regroup(partition: Partition) -> None:
    """List the members anew. A region with no choice left becomes regions of one site."""
    region_of, count, start = partition.region_of, partition.counts, partition.start
    regions = region_total(partition)
    for region in range(len(start)):
        start[region] = 0
    for region in region_of:
        if region != DROPPED:
            start[region] += 1
    for site in range(len(region_of)):
        region = region_of[site]
        if region != DROPPED and start[region] == count[region] > 1:
            start[region] -= 1
            count[region] -= 1
            region_of[site] = regions
            start[regions] = count[regions] = 1
            regions += 1
    for region in range(regions):
        start[region + 1] += start[region]
    for site in partition.neighbourly:
        region = region_of[site]
        if region != DROPPED:
            start[region] -= 1
            partition.members[start[region]] = site


@inner
def lowest_first(members: Ints, start: int, end: int, count: int, score: Floats) -> None:
    """Move the `count` lowest-scoring members to the front, in order."""
    for position in range(start + 1, end if count else 0):
        site = members[position]
        target = min(position, start + count)
        if score[site] < score[members[target - 1]]:
            members[position] = members[target - 1]
            target -= 1
            while target > start and score[site] < score[members[target - 1]]:
                members[target] = members[target - 1]
                target -= 1
            members[target] = site


@inner
def choose(partition: Partition, score: Floats, plan: Ints) -> float:
    """Fill `plan` with each region's lowest-scoring sites, and return the sum of their scores."""
    slot, chosen = 0, 0.0
    for region in range(region_total(partition)):
        start, count = partition.start[region], partition.counts[region]
        lowest_first(partition.members, start, partition.start[region + 1], count, score)
        for position in range(start, start + count):
            plan[slot] = partition.members[position]
            chosen += score[plan[slot]]
            slot += 1
    return chosen


@inner
def close_sites(partition: Partition, closed: Floats) -> bool:
    """Drop the sites where `closed` is not 0. False if a region is left with too few."""
    for region in range(len(partition.start)):
        partition.start[region] = 0
    for site in range(len(closed)):
        if closed[site] != 0.0:
            partition.region_of[site] = DROPPED
        elif partition.region_of[site] != DROPPED:
            partition.start[partition.region_of[site]] += 1
    has_enough = True
    for region in range(region_total(partition)):
        has_enough &= partition.start[region] >= partition.counts[region]
    return has_enough


@inner
def keep_affordable(model: Model, partition: Partition, plan: Ints) -> bool:
    """Drop the sites that even the cheapest plan cannot afford. False if it is over budget."""
    for budget in range(len(model.allowances)):
        prices = model.prices[budget]
        # The order of a sum must not decide, so a plan on the edge is left to `is_affordable`.
        spare = model.allowances[budget] * (1.0 + 1e-12) - choose(partition, prices, plan)
        if spare < 0.0:
            return False
        for region in range(region_total(partition)):
            middle = partition.start[region] + partition.counts[region]
            for site in partition.members[middle : partition.start[region + 1]]:
                if prices[site] - prices[partition.members[middle - 1]] > spare:
                    partition.region_of[site] = DROPPED
        regroup(partition)
    return True


@inner
def tighten(partition: Partition, incumbent: Incumbent, score: Floats, bound: float) -> None:
    """After `choose`: drop sites too costly to open, and fix those too costly to close."""
    members, changed = partition.members, False
    regions = region_total(partition)
    for region in range(regions):
        start = partition.start[region]
        middle = start + partition.counts[region]
        runner_up = np.inf
        for position in range(middle, partition.start[region + 1]):
            site = members[position]
            runner_up = min(runner_up, score[site])
            if discards(incumbent, bound + score[site] - score[members[middle - 1]]):
                partition.region_of[site] = DROPPED
                changed = True
        for position in range(start, middle - 1):
            site = members[position]
            if discards(incumbent, bound + runner_up - score[site]):
                partition.counts[region] -= 1
                partition.counts[regions] = 1
                partition.region_of[site] = regions
                regions += 1
                changed = True
    if changed:
        regroup(partition)
