"""Which region of a node to split, and where."""

import numpy as np

from solver.evaluation.flows.judge import Judge, Model
from solver.methods.capacity.native.bound import LAYERS, Node, Scores
from solver.model.arrays import Flags
from solver.native.compiler import inner, kernel


@kernel
def split(judge: Judge, node: Node, scores: Scores, half: Flags) -> bool:
    """Mark one half of the region that matters most. False if the node holds one plan only."""
    model = judge.model
    chosen, ends, highest = -1, (0, 0), (False, -1.0)
    for region in range(len(node.quota)):
        size, member = 0, -1
        for site in range(len(node.region)):
            if node.region[site] == region:
                size, member = size + 1, site
        if size > node.quota[region]:
            one = _farthest(model, node, member)
            other = _farthest(model, node, one)
            width = min(model.costs[other, model.sites[one]], 1e30)
            priority = width * _importance(model, node, scores, region)
            # The adversary cannot destroy a region that holds more than k sites.
            rank = (node.quota[region] > max(model.k, 1), priority)
            if rank > highest:
                chosen, ends, highest = region, (one, other), rank
    if chosen < 0:
        return False
    for site in range(len(node.region)):
        town = model.sites[site]
        nearer = model.costs[ends[0], town] < model.costs[ends[1], town]
        half[site] = node.region[site] == chosen and nearer
    half[ends[0]], half[ends[1]] = True, False
    return True


@inner
def _farthest(model: Model, node: Node, origin: int) -> int:
    farthest, most = -1, -1.0
    for site in range(len(node.region)):
        cost = model.costs[site, model.sites[origin]]
        if node.region[site] == node.region[origin] and site != origin and cost > most:
            farthest, most = site, cost
    return farthest


@inner
def _importance(model: Model, node: Node, scores: Scores, region: int) -> float:
    """The demand nearest to the region's chosen sites, and more if scenarios strike them."""
    served, struck = 0.0, 0.0
    for client in range(len(model.demand)):
        nearest, least = -1, np.inf
        for site in scores.plan:
            if model.costs[site, client] < least:
                nearest, least = site, model.costs[site, client]
        if node.region[nearest] == region:
            served += model.demand[client]
    for site in scores.plan:
        for layer in range(1, LAYERS):
            if node.region[site] == region and node.lost[layer, site] and model.rho > 0.0:
                struck += node.weight[layer] / model.rho
    return served * (1.0 + 2.0 * struck)
