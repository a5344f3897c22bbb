"""A Lagrangian bound, under capacities, for all plans with given numbers of sites in given regions.

A layer is normal operation (weight 1 − ϱ) or the loss of some regions whose counts sum to at most
k (weights that sum to ϱ). With a multiplier u_i on each client's demand, a layer costs at least

    Σ_i e_i u_i + Σ_(j open) score_j,      score_j = − Σ_i e_i max(0, u_i − c_ij − π_j) − K_j π_j

for any price π_j ≥ 0 on a working site's capacity. The best price solves a continuous knapsack.
A lost site's score is the change in its own town's demand, at a cost that favours the plan.
"""

from typing import NamedTuple

import numpy as np

from solver.evaluation.flows.judge import Model
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Columns, Problem
from solver.native.compiler import inner, kernel

LAYERS = 5


class Node(NamedTuple):
    """Layer 0 is normal operation. A layer of weight 0 is not in use."""

    region: Ints  # of each site, or −1 if it is ruled out
    quota: Ints  # the facilities in each region, padded with 0 to length p
    lost: Flags  # layer × site
    weight: Floats
    multiplier: Floats  # layer × client


class Scores(NamedTuple):
    """Room for one bound. The first four have a row for each layer."""

    demand: Floats
    score: Floats
    extra: Floats  # the score of a lost site when θ < 0
    slope: Floats  # the subgradient
    value: Floats  # each layer's own bound for the chosen plan
    total: Floats  # each site's weighted score
    certain: Flags  # the sites that open in all of the node's plans
    plan: Ints  # each region's sites of lowest score
    last: Floats  # each region's highest score in `plan`
    start: Ints  # each region's first place in `plan`
    profit: Floats
    amount: Floats
    regions: Ints
    dearest: Floats  # the highest multiplier on a normal day


def root_node(problem: Problem, good_plan: Columns) -> Node:
    """One region for each required site, and one for all the others."""
    required = np.flatnonzero(problem.required)
    free = problem.p - len(required)
    region = np.where(problem.allowed & (free > 0), len(required), -1)
    region[required] = np.arange(len(required))
    count = np.zeros(problem.p, dtype=np.int64)
    count[: len(required)] = 1
    count[len(required) : len(required) + 1] = free
    weight = np.zeros(LAYERS)
    weight[:2] = 1.0 - problem.rho, problem.rho
    multiplier = np.tile(problem.costs[:, list(good_plan)].min(axis=1), (LAYERS, 1))
    multiplier[0] = np.minimum(multiplier[0], _dearest(problem))
    multiplier[1:] = np.minimum(multiplier[1:], problem.penalty)
    return Node(region, count, np.zeros((LAYERS, len(region)), np.bool_), weight, multiplier)


def _dearest(problem: Problem) -> Floats:
    """A client that some plan may leave without a route pays M there, and never has to fit."""
    missing = np.isinf(problem.costs[:, problem.allowed]).sum(axis=1)
    return np.where(missing >= problem.p, problem.penalty, np.inf)


def new_scores(problem: Problem) -> Scores:
    (clients, sites), p = problem.costs.shape, problem.p
    return Scores(
        np.zeros((LAYERS, clients)),
        np.zeros((LAYERS, sites)),
        np.zeros((LAYERS, sites)),
        np.zeros((LAYERS, clients)),
        np.zeros(LAYERS),
        np.zeros(sites),
        np.zeros(sites, dtype=np.bool_),
        np.zeros(p, dtype=np.int64),
        np.zeros(p),
        np.zeros(p, dtype=np.int64),
        np.zeros(clients),
        np.zeros(clients),
        np.zeros((2, p), dtype=np.int64),
        _dearest(problem),
    )


@kernel
def prepare_layer(model: Model, node: Node, scores: Scores, layer: int) -> None:
    """Set the layer's demand. It is exact for a lost site that is certain to be open."""
    lost = node.lost[layer]
    for client in range(len(model.demand)):
        scores.demand[layer, client] = model.demand[client]
    for site in range(len(lost)):
        scores.extra[layer, site] = 0.0
        if not lost[site] or node.region[site] < 0:
            continue
        town = model.sites[site]
        if scores.certain[site]:
            scores.demand[layer, town] *= 1.0 - model.theta
        elif model.theta < 0.0:
            nearest = model.penalty
            for other in range(len(lost)):
                if node.region[other] >= 0 and not lost[other]:
                    nearest = min(nearest, model.costs[other, town])
            scores.extra[layer, site] = -model.theta * model.demand[town] * nearest


@kernel
def bound(model: Model, node: Node, scores: Scores) -> float:
    """The bound at the node's multipliers. It sets the plan that attains it, and the slopes."""
    scores.total[:] = 0.0
    for layer in range(LAYERS):
        if node.weight[layer] > 0.0:
            for site in range(len(node.region)):
                if node.region[site] >= 0:
                    scores.score[layer, site] = _score(model, node, scores, layer, site)
                    scores.total[site] += node.weight[layer] * scores.score[layer, site]
    _choose(node, scores)
    total = 0.0
    for layer in range(LAYERS):
        if node.weight[layer] > 0.0:
            scores.value[layer] = _value_and_slope(model, node, scores, layer)
            total += node.weight[layer] * scores.value[layer]
    return total


@inner
def _score(model: Model, node: Node, scores: Scores, layer: int, site: int) -> float:
    if not node.lost[layer, site]:
        return -_knapsack(model, node.multiplier[layer], scores.demand[layer], scores, site)[0]
    if scores.certain[site] or model.theta < 0.0:
        return scores.extra[layer, site]
    town = model.sites[site]
    return -model.theta * model.demand[town] * node.multiplier[layer, town]


@inner
def _knapsack(
    model: Model, multiplier: Floats, demand: Floats, scores: Scores, site: int
) -> tuple[float, float, float]:
    """The site's greatest profit, its price, and the share it takes of clients at that price."""
    profit, amount, room = scores.profit, scores.amount, model.capacity[site]
    count = 0
    for client in range(len(demand)):
        profit[count], amount[count] = (
            multiplier[client] - model.costs[site, client],
            demand[client],
        )
        count += int(profit[count] > 0.0)
    total, pivot = 0.0, 0.0
    while count > 0:  # a weighted quickselect, whose first pivot asks whether everyone fits
        above = equal = gain = 0.0
        for index in range(count):
            taken = amount[index] if profit[index] > pivot else 0.0
            above, gain = above + taken, gain + taken * profit[index]
            equal += amount[index] if profit[index] == pivot else 0.0
        too_many = above > room
        if not too_many:
            total, room = total + gain, room - above
            if pivot == 0.0:
                break
            if equal >= room:
                return total + room * pivot, pivot, room / equal if equal > 0.0 else 0.0
            total, room = total + equal * pivot, room - equal
        kept = 0
        for index in range(count):
            profit[kept], amount[kept] = profit[index], amount[index]
            kept += int(profit[index] > pivot if too_many else profit[index] < pivot)
        count, pivot = kept, profit[kept // 2]
    return total, 0.0, 0.0


@inner
def _choose(node: Node, scores: Scores) -> None:
    plan, total = scores.plan, scores.total
    plan[:] = -1
    place = 0
    for region in range(len(node.quota)):
        scores.start[region] = place
        place += node.quota[region]
    for site in range(len(node.region)):
        region = node.region[site]
        if region < 0:
            continue
        first = scores.start[region]
        place = end = first + node.quota[region]
        while place > first and (plan[place - 1] < 0 or total[site] < total[plan[place - 1]]):
            if place < end:
                plan[place] = plan[place - 1]
            place -= 1
        if place < end:
            plan[place] = site
    for site in plan:
        scores.last[node.region[site]] = total[site]


@inner
def _value_and_slope(model: Model, node: Node, scores: Scores, layer: int) -> float:
    demand, multiplier, slope = scores.demand[layer], node.multiplier[layer], scores.slope[layer]
    value = 0.0
    for client in range(len(demand)):
        value += demand[client] * multiplier[client]
        slope[client] = 1.0
    for site in scores.plan:
        value += scores.score[layer, site]
        if not node.lost[layer, site]:
            _, price, share = _knapsack(model, multiplier, demand, scores, site)
            for client in range(len(demand)):
                profit = multiplier[client] - model.costs[site, client]
                slope[client] -= 1.0 if profit > price else share if profit == price else 0.0
        elif model.theta > 0.0 and not scores.certain[site]:
            slope[model.sites[site]] -= model.theta
    if layer > 0:
        for client in range(len(demand)):
            if multiplier[client] >= model.penalty:
                slope[client] = min(slope[client], 0.0)
    return value
