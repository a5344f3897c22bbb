"""Raise a node's bound by steps with momentum, and fix sites on the way."""

import math

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.simd import (
    WIDTH,
    if_less,
    is_raised,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.bound import prepare, relax
from solver.methods.capacity.slopes import move_plan, set_slopes
from solver.methods.capacity.state import CLOSED, FREE, OPEN, Node, Scores, Tables
from solver.model.arrays import Ints

# These only affect the speed. They were fitted to dives of the search on the bundled towns.
_MOMENTUM = 0.7
_STRIDE = 0.08
_PATIENCE, _CAUTION = 3, 0.62  # after so many steps with no better bound, all steps shrink so
_PLAN_RATE = 2.8
_ROW_RATE = 0.73
_WEIGHT_RATE, _WEIGHT_DAMPING = 1.1, 0.6
_GROWTH, _COMMON_SHIFT = 0.13, 1.9
_FASTER, _SLOWER, _FASTEST, _SLOWEST = 1.08, 0.78, 2.5, 0.2
# Shares of ϱ: the least weight during an ascent, and the least with which a layer outlives it.
_LIGHTEST, _WORTH_KEEPING = 0.002, 0.01


@kernel
def ascend(
    model: Model, tables: Tables, node: Node, scores: Scores, cutoff: float, steps: int, stop: Ints
) -> float:
    """The best bound found, on the node's plans that are below `cutoff`."""
    prepare(model, tables, node, scores)
    scores.direction[:] = 0.0
    scores.drift[:] = 0.0
    scores.pace[:] = 1.0
    best, boldness, idle = -np.inf, 1.0, 0
    # The steps are in proportion to the part of the objective that the choice of sites can change.
    span = max(cutoff - tables.least_site_cost, 1e-9 * cutoff)
    facility = span / tables.p
    for _ in range(steps):
        bound = relax(model, tables, node, scores)
        best, idle = (bound, 0) if bound > best else (best, idle + 1)
        if (
            best >= cutoff
            or is_raised(stop)
            or not _fix_sites(tables, node, scores, cutoff - bound)
        ):
            break
        if idle >= _PATIENCE:
            boldness, idle = _CAUTION * boldness, 0
        move_plan(tables, node, scores, _PLAN_RATE / facility)
        layers = len(node.weight)
        for channel in range(len(node.multiplier)):
            layer = channel if channel < layers else channel - layers + 1
            if node.weight[layer] > 0.0:
                if channel == layer:
                    set_slopes(model, tables, node, scores, layer)
                _move_multipliers(tables, node, scores, channel, boldness * _STRIDE)
        _move_row_multipliers(node, scores, boldness * _STRIDE * _ROW_RATE * facility)
        _reweigh(model, tables, node, scores, boldness * _WEIGHT_RATE, span)
    for layer in range(1, len(node.weight)):
        if node.weight[layer] < _WORTH_KEEPING * model.rho:
            node.weight[layer] = 0.0
    share_out(node, model.rho)
    return best


@inner
def _fix_sites(tables: Tables, node: Node, scores: Scores, slack: float) -> bool:
    """Fix a site when the opposite choice alone uses up the slack. False if none is left free."""
    order, score, p, count = scores.order, scores.total, tables.p, scores.slots[0]
    last, following = score[order[p - 1]], score[order[p]] if count > p else np.inf
    for place in range(count):
        slot = order[place]
        site = scores.live[slot]
        if node.status[site] == FREE:
            if place < p and following - score[slot] >= slack:
                node.status[site] = OPEN
            elif place >= p and score[slot] - last >= slack:
                node.status[site] = CLOSED
    return bool(following - last < slack)


@inner
def _move_multipliers(
    tables: Tables, node: Node, scores: Scores, channel: int, stride: float
) -> None:
    """Each client has its own pace, which grows while its slope keeps its sign.

    When room is short everywhere, all multipliers must rise together, and far more than any may
    move alone. So all of them also rise by one share, which follows the shortage of room.
    """
    zero, clients, limits = spread(0.0), node.multiplier.shape[1], min(channel, 1)
    paid = short = zero
    for client in range(0, clients, WIDTH):
        now, slope = load(node.multiplier, channel, client), load(scores.slope, channel, client)
        turned = load(scores.direction, channel, client)
        pace = if_less(slope * turned, zero, spread(_SLOWER), spread(_FASTER))
        pace = maximum(pace * load(scores.pace, channel, client), spread(_SLOWEST))
        store(scores.pace, channel, client, minimum(pace, spread(_FASTEST)))
        turned = turned * spread(_MOMENTUM) + slope
        turned = if_less(now, load(tables.highest, limits, client), turned, minimum(turned, zero))
        turned = if_less(zero, now, turned, maximum(turned, zero))
        store(scores.direction, channel, client, turned)
        bill = load(scores.amount, channel, client) * now
        paid, short = paid + bill, short + bill * turned
    shift = spread(_COMMON_SHIFT * total(short) / total(paid) if total(paid) > 0.0 else 0.0)
    for client in range(0, clients, WIDTH):
        now, pace = load(node.multiplier, channel, client), load(scores.pace, channel, client)
        own = pace * (spread(tables.trip) + spread(_GROWTH) * now)
        move = spread(stride) * (own * load(scores.direction, channel, client) + shift * now)
        now = if_less(zero, load(scores.amount, channel, client), maximum(now + move, zero), now)
        store(node.multiplier, channel, client, minimum(now, load(tables.highest, limits, client)))


@inner
def _move_row_multipliers(node: Node, scores: Scores, stride: float) -> None:
    for row in range(int(node.rows[0])):
        drift = scores.excess[row] + _MOMENTUM * scores.drift[row]
        scores.drift[row] = drift if node.row_multiplier[row] > 0.0 else max(drift, 0.0)
        node.row_multiplier[row] = max(0.0, node.row_multiplier[row] + stride * scores.drift[row])


@inner
def _reweigh(
    model: Model, tables: Tables, node: Node, scores: Scores, rate: float, span: float
) -> None:
    """Shift weight to the scenarios that cost most, but gently where it would upset the plan."""
    mean = 0.0
    for layer in range(1, len(node.weight)):
        if node.weight[layer] > 0.0:
            mean += node.weight[layer] / model.rho * scores.value[layer]
    for layer in range(1, len(node.weight)):
        if node.weight[layer] > 0.0:
            upset = node.weight[layer] * tables.p * _unevenness(node, scores, layer, span)
            push = rate * (scores.value[layer] - mean) / span / (1.0 + _WEIGHT_DAMPING * upset)
            factor = math.exp(min(0.6, max(-2.5, push)))
            node.weight[layer] = max(node.weight[layer] * factor, _LIGHTEST * model.rho)
    share_out(node, model.rho)


@inner
def _unevenness(node: Node, scores: Scores, layer: int, unit: float) -> float:
    """The squared deviations of the free sites' scores, of which the fractional count most."""
    count = first = second = 0.0
    for slot in range(scores.slots[0]):
        if node.status[scores.live[slot]] == FREE:
            part = 1.0 if 0.0 < scores.opened[slot] < 1.0 else 0.2
            score = scores.score[layer, slot] / unit
            count, first, second = count + part, first + part * score, second + part * score * score
    return max(0.0, second - first * first / count) if count > 0.0 else 0.0


@inner
def share_out(node: Node, weight: float) -> None:
    """Scale the scenarios' weights so that they add up to `weight`."""
    held = 0.0
    for layer in range(1, len(node.weight)):
        held += node.weight[layer]
    for layer in range(1, len(node.weight) if held > 0.0 else 0):
        node.weight[layer] = node.weight[layer] / held * weight
