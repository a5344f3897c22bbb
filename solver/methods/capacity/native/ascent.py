"""Raise a node's bound by subgradient steps and new scenarios, and rule out sites on the way."""

import math

import numpy as np

from solver.evaluation.flows.judge import Judge, Model
from solver.evaluation.flows.situations import scenario_cost
from solver.evaluation.flows.transport import load_plan
from solver.methods.capacity.native.bound import LAYERS, Node, Scores, bound, prepare_layer
from solver.model.arrays import Ints
from solver.native.compiler import inner, kernel

_STEPS_BETWEEN_SCENARIOS = 12
_LIGHTEST = 1e-3
# The bound is a difference of large sums, so it is trusted only to this share of their size.
_ROUNDING = 1e-14


@kernel
def ascend(judge: Judge, node: Node, scores: Scores, cutoff: float, steps: int) -> float:
    """The best bound found. Sites that no plan under `cutoff` can hold leave the node."""
    model = judge.model
    _prepare(model, node, scores)
    best, length, idle = -np.inf, 1.0, 0
    for step in range(steps):
        value = bound(model, node, scores)
        slack = cutoff - value + _ROUNDING * _size(node, scores)
        idle = 0 if cutoff - slack > best else idle + 1
        best = max(best, cutoff - slack)
        if slack <= 0.0 or judge.stop[0]:
            break
        for site in range(len(node.region)):
            region = node.region[site]
            if region >= 0 and scores.total[site] - scores.last[region] >= slack:
                node.region[site] = -1
        if idle >= max(3, steps // 30):
            length, idle = 0.6 * length, 0
        _step(model, node, scores, length * (1.01 * cutoff - value), cutoff)
        _reweigh(model, node, scores, 3.0 * length / cutoff)
        if model.rho > 0.0 and step % _STEPS_BETWEEN_SCENARIOS == 1 and step + 4 < steps:
            _add_scenario(judge, node, scores)
    return best


@inner
def _prepare(model: Model, node: Node, scores: Scores) -> None:
    sizes = scores.start
    sizes[:] = 0
    for region in node.region:
        if region >= 0:
            sizes[region] += 1
    for site in range(len(node.region)):
        region = node.region[site]
        scores.certain[site] = region >= 0 and sizes[region] == node.quota[region]
    for layer in range(LAYERS):
        prepare_layer(model, node, scores, layer)


@inner
def _size(node: Node, scores: Scores) -> float:
    size = 0.0
    for layer in range(LAYERS):
        if node.weight[layer] > 0.0:
            for site in scores.plan:
                size += node.weight[layer] * abs(scores.score[layer, site])
    return size


@inner
def _step(model: Model, node: Node, scores: Scores, rise: float, cutoff: float) -> None:
    norm = 0.0
    for layer in range(LAYERS):
        for client in range(len(model.demand)):
            slope = scores.slope[layer, client]
            norm += node.weight[layer] * scores.demand[layer, client] * slope * slope
    if norm == 0.0:
        return
    length = min(rise / norm, 0.3 * cutoff / model.demand.sum())
    for layer in range(LAYERS):
        if node.weight[layer] > 0.0:
            for client in range(len(model.demand)):
                most = model.penalty if layer > 0 else scores.dearest[client]
                moved = node.multiplier[layer, client] + length * scores.slope[layer, client]
                node.multiplier[layer, client] = min(max(moved, 0.0), most)


@inner
def _reweigh(model: Model, node: Node, scores: Scores, rate: float) -> None:
    """Shift weight to the scenarios that cost most."""
    highest, total = -np.inf, 0.0
    for layer in range(1, LAYERS):
        if node.weight[layer] > 0.0:
            highest = max(highest, scores.value[layer])
    for layer in range(1, LAYERS):
        if node.weight[layer] > 0.0:
            factor = math.exp(max(-1.0, rate * (scores.value[layer] - highest)))
            node.weight[layer] = max(node.weight[layer] * factor, _LIGHTEST * model.rho)
            total += node.weight[layer]
    for layer in range(1, LAYERS):
        if node.weight[layer] > 0.0:
            node.weight[layer] *= model.rho / total


@inner
def _add_scenario(judge: Judge, node: Node, scores: Scores) -> None:
    """Let the loss of regions that hurts the chosen plan most replace the lightest layer."""
    model, plan, regions = judge.model, scores.plan, scores.regions[1]
    count = _worst_regions(judge, node, plan, scores.regions)
    for site in range(len(node.region)):
        for region in regions[:count]:
            judge.struck[site] |= node.region[site] == region and not model.protected[site]
    lightest, known = 1, False
    for layer in range(1, LAYERS):
        same = node.weight[layer] > 0.0
        for site in range(len(node.region)):
            same &= node.region[site] < 0 or node.lost[layer, site] == judge.struck[site]
        known |= same
        if node.weight[layer] < node.weight[lightest]:
            lightest = layer
    if not known:
        for site in range(len(node.region)):
            node.lost[lightest, site] = judge.struck[site]
        prepare_layer(model, node, scores, lightest)
        _start_layer(judge, node, plan, lightest)
    judge.struck[:] = False


@inner
def _start_layer(judge: Judge, node: Node, plan: Ints, layer: int) -> None:
    """Give a new layer a third of the weight, and the multipliers that fit the chosen plan."""
    model, transport = judge.model, judge.transport
    judge.struck[:] = False
    for site in plan:
        judge.struck[site] = node.lost[layer, site]
    scenario_cost(judge, plan)
    for client in range(len(model.demand)):
        unit = transport.costs[-1, client]
        for row in range(len(plan)):
            if transport.capacity[row] > 0.0:
                unit = min(unit, transport.costs[row, client] + transport.price[row])
        node.multiplier[layer, client] = min(max(unit, node.multiplier[0, client]), model.penalty)
    node.weight[layer] = 0.0
    node.weight[layer] = 0.5 * node.weight[1:].sum()
    scale = model.rho / node.weight[1:].sum()
    for other in range(1, LAYERS):
        node.weight[other] *= scale


@inner
def _worst_regions(judge: Judge, node: Node, plan: Ints, chosen: Ints) -> int:
    """Grow a loss greedily from each region. The worst is left in `chosen[1]`."""
    load_plan(judge.transport, judge.model.costs, plan, judge.model.penalty)
    trial, regions = chosen[0], chosen[1]
    worst, worst_count = -1.0, 0
    for first in range(len(node.quota)):
        left, count, candidates = judge.model.k, 0, range(first, first + 1)
        while not judge.stop[0]:
            best, highest = -1, -1.0
            for region in candidates:
                if 0 < node.quota[region] <= left and _toggle(judge, node, plan, region, True):
                    cost = scenario_cost(judge, plan)
                    _toggle(judge, node, plan, region, False)
                    if cost > highest:
                        best, highest = region, cost
            if best < 0:
                break
            _toggle(judge, node, plan, best, True)
            trial[count] = best
            left, count = left - node.quota[best], count + 1
            candidates = range(first + 1, len(node.quota))
            if highest > worst:
                worst, worst_count = highest, count
                for index in range(count):
                    regions[index] = trial[index]
        judge.struck[:] = False
    return worst_count


@inner
def _toggle(judge: Judge, node: Node, plan: Ints, region: int, struck: bool) -> bool:
    """Strike or restore the plan's sites in a region, and say whether that changed any."""
    changed = False
    for site in plan:
        if node.region[site] == region and not judge.model.protected[site]:
            changed |= judge.struck[site] != struck
            judge.struck[site] = struck
    return changed
