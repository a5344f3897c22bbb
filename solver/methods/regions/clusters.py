"""Choosing a cluster to branch on: neighbouring sites that hold no whole number of facilities.

A disaster's relaxation spreads facilities thinly, so that each circle takes only a part of them.
Counting the facilities of a cluster undoes that. Every closed site goes with its nearest partly
open one, so that the fractional solution cannot answer by stepping next door.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.evaluation.nearest.circles import squared_distance
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.fractional import FractionalSolution, list_sites
from solver.methods.regions.node import SAFE, Node
from solver.model.arrays import Floats

_INSIDE = -1.0


@inner
def _distance(model: Model, one: int, other: int) -> float:
    """Squared, and as the crow flies if a disaster strikes by that."""
    if model.radius >= 0.0:
        return float(squared_distance(model, one, other))
    return float(model.costs[one, model.town[other]] ** 2)


@inner
def pick_cluster(model: Model, node: Node, solution: FractionalSolution, members: Floats) -> int:
    """Set `members` to 1 in the best cluster, and return its whole facilities, or −1 if none."""
    sites = solution.sites[: list_sites(node, solution)]
    exposure = solution.gain
    for slot in range(len(sites)):
        exposure[slot] = tuning.LEAST_EXPOSURE
        for layer in range(1, len(node.layers.weight)):
            is_lost = node.layers.state[layer, sites[slot]] != SAFE
            exposure[slot] += is_lost * node.layers.weight[layer] / model.rho
    best, centre, size = 0.0, -1, 0
    for slot in range(len(sites)):
        if solution.share[slot] < 1.0 - tuning.LEAST_SHARE:
            merit, grown = _grow(model, solution, len(sites), slot, len(sites), members)
            if merit > best:
                best, centre, size = merit, slot, grown
    if centre < 0:
        return -1
    _grow(model, solution, len(sites), centre, size, members)
    held, is_inside = 0.0, solution.gain
    for slot in range(len(sites)):
        is_inside[slot] = members[slot] == _INSIDE
        held += is_inside[slot] * solution.share[slot]
    for site in range(len(members)):
        shortest = np.inf
        for slot in range(len(sites)):
            # A site goes with itself, even if its own town is nearer to another.
            distance = -1.0 if sites[slot] == site else _distance(model, sites[slot], site)
            if distance < shortest:
                shortest, members[site] = distance, is_inside[slot]
    solution.effort[0] += 2 * len(members) * len(sites)
    return int(held)


@inner
def _grow(
    model: Model, solution: FractionalSolution, slots: int, centre: int, most: int, apart: Floats
) -> tuple[float, int]:
    """Add up to `most` slots, each time the nearest. Returns the best merit, and the size it had.

    A cluster is good if it is about half a facility from a whole number, far from the other slots,
    often struck, and small. `apart` is left with each slot's distance from it.
    """
    sites, share, exposure = solution.sites, solution.share, solution.gain
    for slot in range(slots):
        apart[slot] = np.inf
    held = doubt = exposed = best = 0.0
    added, best_size = centre, 0
    for size in range(1, min(most + 1, slots)):
        apart[added] = _INSIDE
        held += share[added]
        doubt += share[added] * (1.001 - share[added])
        exposed += share[added] * (1.001 - share[added]) * exposure[added]
        newest, gap, shortest = sites[added], np.inf, np.inf
        for slot in range(slots):
            if apart[slot] != _INSIDE:
                apart[slot] = min(apart[slot], _distance(model, newest, sites[slot]))
                gap = min(gap, apart[slot])
                distance = _distance(model, sites[centre], sites[slot])
                if distance <= shortest:
                    added, shortest = slot, distance
        solution.effort[0] += 4 * slots
        part = held - np.floor(held)
        if tuning.LEAST_PART < part < 1.0 - tuning.LEAST_PART:
            merit = part * (1.0 - part) * (gap + 1e-9) ** tuning.GAP_POWER
            merit *= (exposed / doubt) ** tuning.EXPOSURE_POWER / held**tuning.SIZE_POWER
            if merit > best:
                best, best_size = merit, size
        if held > tuning.LARGEST_CLUSTER:
            break
    return best, best_size
