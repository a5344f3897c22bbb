"""Splitting a region in two. There is one child for each way of sharing its count."""

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.evaluation.nearest.worst_case import Strikes, rank_open_sites
from solver.methods.regions.partition import lowest_first, region_total, regroup, size
from solver.methods.regions.state import DROPPED, Partition, Relaxed
from solver.model.arrays import Floats
from solver.native.compiler import inner

# Marks the second part of the split region, until a child gives it a count.
SECOND_PART = -2

# Tuned for speed; any split is valid.
_UNCHOSEN = 0.08
_LEAST_DOUBT = 0.35
_DEMAND_POWER = 0.8
_URGENCY = 3.7


@inner
def _distance(model: Model, one: int, other: int) -> float:
    return float(model.costs[one, model.town[other]])


@inner
def _farthest(
    model: Model, partition: Partition, relaxed: Relaxed, region: int, origin: int
) -> int:
    """The member farthest from `origin`, favouring those that the relaxation chose."""
    farthest, longest = origin, -1.0
    for position in range(partition.start[region], partition.start[region + 1]):
        site = partition.members[position]
        distance = _distance(model, origin, site) * (_UNCHOSEN + relaxed.share[site])
        if site != origin and distance > longest:
            farthest, longest = site, distance
    return farthest


@inner
def _poles(model: Model, partition: Partition, relaxed: Relaxed, region: int) -> tuple[int, int]:
    one = _farthest(model, partition, relaxed, region, partition.members[partition.start[region]])
    return one, _farthest(model, partition, relaxed, region, one)


@inner
def pick_region(model: Model, partition: Partition, relaxed: Relaxed, strikes: Strikes) -> int:
    """The region that is widest, serves most, and leaves the relaxation most in doubt."""
    rank_open_sites(model, strikes, relaxed.plan)
    served = relaxed.score  # free until the next node
    for site in relaxed.plan:
        served[site] = 0.0
    for client in range(len(model.demand)):
        served[relaxed.plan[int(strikes.near_slot[0, client])]] += model.demand[client]
    picked, highest = -1, -1.0
    for region in range(region_total(partition)):
        if size(partition, region) == 1:
            continue
        start, count = partition.start[region], partition.counts[region]
        demand, doubt = 0.0, _LEAST_DOUBT
        for position in range(start, start + count):
            demand += served[partition.members[position]]
        for position in range(start, partition.start[region + 1]):
            share = relaxed.share[partition.members[position]]
            doubt += share * (1.0 - share)
        one, other = _poles(model, partition, relaxed, region)
        priority = _distance(model, one, other) * demand**_DEMAND_POWER * doubt
        # Regions of one facility give the strongest scenarios, and those above k give none.
        priority *= (_URGENCY if count > 1 else 1.0) * (_URGENCY if count > model.k else 1.0)
        if priority > highest:
            picked, highest = region, priority
    return picked


@inner
def _most_doubtful(partition: Partition, relaxed: Relaxed, region: int) -> int:
    doubtful = partition.members[partition.start[region]]
    for position in range(partition.start[region], partition.start[region + 1]):
        site = partition.members[position]
        if abs(relaxed.share[site] - 0.5) < abs(relaxed.share[doubtful] - 0.5):
            doubtful = site
    return int(doubtful)


@inner
def split(
    model: Model,
    partition: Partition,
    relaxed: Relaxed,
    region: int,
    in_halves: bool,
    bound: float,
    child_bounds: Floats,
) -> None:
    """Mark the region's second part, and bound the child for each count of the first part.

    Unless `in_halves`, the first part is one site: better where there are no strikes to dodge.
    """
    members, score = partition.members, relaxed.best_score
    start, end = partition.start[region], partition.start[region + 1]
    count = partition.counts[region]
    for position in range(start, start + count):
        bound -= score[members[position]]
    one, other = _poles(model, partition, relaxed, region)
    if not in_halves:
        one = _most_doubtful(partition, relaxed, region)
    middle = start
    for position in range(start, end):
        site = members[position]
        nearer = in_halves and _distance(model, one, site) < _distance(model, other, site)
        if site == one or (nearer and site != other):
            members[position], members[middle] = members[middle], site
            middle += 1
        else:
            partition.region_of[site] = SECOND_PART
    lowest_first(members, start, middle, count, score)
    lowest_first(members, middle, end, count, score)
    for first in range(len(child_bounds)):
        child_bounds[first] = np.inf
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
    regroup(partition)
