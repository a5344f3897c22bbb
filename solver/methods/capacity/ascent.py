"""Raise a node's bound by steps with momentum, and fix sites on the way."""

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
from solver.methods.capacity.balance import balance
from solver.methods.capacity.bound import prepare, relax, town_channel
from solver.methods.capacity.slopes import set_slopes
from solver.methods.capacity.state import CLOSED, FREE, OPEN, SHARE, Node, Scores, Tables
from solver.model.arrays import Ints

# These only affect the speed. They were fitted to nodes of the search on the bundled towns.
_MOMENTUM = 0.42
_STRIDE, _DECAY, _GROWTH = 0.28, 0.97, 0.05
_PATIENCE, _CAUTION = 3, 0.7  # after so many steps with no better bound, all steps shrink so
_COMMON_SHIFT, _MOST_SHIFT = 0.4, 0.2
_FASTER, _SLOWER, _FASTEST = 1.5, 0.4, 50.0
# The least share of ϱ with which a layer outlives an ascent.
_WORTH_KEEPING = 0.01


@kernel
def ascend(
    model: Model, tables: Tables, node: Node, scores: Scores, cutoff: float, steps: int, stop: Ints
) -> float:
    """The best bound found, on the node's plans that are below `cutoff`."""
    prepare(model, tables, node, scores)
    scores.direction[:] = 0.0
    scores.pace[:] = 0.0
    best, boldness, idle = -np.inf, 1.0, 0
    # The steps are in proportion to the part of the objective that the choice of sites can change.
    span = max(cutoff - tables.least_site_cost, 1e-9 * cutoff)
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
        balance(tables, node, scores, model.rho, span)
        for layer in range(len(node.weight)):
            if node.weight[layer] > 0.0:
                set_slopes(model, tables, node, scores, layer)
                _move_multipliers(tables, node, scores, layer, boldness * _STRIDE)
        boldness *= _DECAY
    for slot in range(scores.slots[0]):
        node.share[scores.live[slot]] = scores.plans[SHARE, slot]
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
    tables: Tables, node: Node, scores: Scores, layer: int, stride: float
) -> None:
    """Each multiplier follows its own slope, and all follow the shortage of room.

    When room is short everywhere they must rise together, and far more than any may move alone.
    That common shift has a pace of its own, which grows while it keeps its direction.
    """
    zero, second, limits = spread(0.0), town_channel(node, layer), min(layer, 1)
    channels = range(layer, second + 1, max(1, second - layer))
    clients = range(0, node.multiplier.shape[1], WIDTH)
    demand = paid = short = zero
    for channel in channels:
        for client in clients:
            now, top = load(node.multiplier, channel, client), load(tables.highest, limits, client)
            turned = load(scores.direction, channel, client) * spread(_MOMENTUM)
            turned = turned + load(scores.slope, channel, client)
            turned = if_less(now, top, turned, minimum(turned, zero))
            turned = if_less(zero, now, turned, maximum(turned, zero))
            store(scores.direction, channel, client, turned)
            amount = load(scores.amount, channel, client)
            demand, paid, short = demand + amount, paid + amount * now, short + amount * turned
    whole = total(demand) + 1e-300
    before, shortage = scores.pace[layer], total(short) / whole
    pace = min(max(abs(before) * (_FASTER if before * shortage > 0.0 else _SLOWER), 1.0), _FASTEST)
    scores.pace[layer] = pace if shortage > 0.0 else -pace
    shift = min(max(_COMMON_SHIFT * stride * pace * shortage, -_MOST_SHIFT), _MOST_SHIFT)
    common = spread(shift * total(paid) / whole)
    for channel in channels:
        for client in clients:
            now = load(node.multiplier, channel, client)
            own = spread(stride) * (spread(tables.trip) + spread(_GROWTH) * now)
            moved = now + own * load(scores.direction, channel, client) + common
            moved = minimum(maximum(moved, zero), load(tables.highest, limits, client))
            # An added demand that is not in use keeps up with the town's own.
            idle = load(node.multiplier, layer, client)
            moved = if_less(zero, load(scores.amount, channel, client), moved, idle)
            store(node.multiplier, channel, client, moved)


@inner
def share_out(node: Node, weight: float) -> None:
    """Scale the scenarios' weights so that they add up to `weight`."""
    held = 0.0
    for layer in range(1, len(node.weight)):
        held += node.weight[layer]
    for layer in range(1, len(node.weight) if held > 0.0 else 0):
        node.weight[layer] = node.weight[layer] / held * weight
