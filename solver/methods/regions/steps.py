"""Primal-dual steps on the working set, towards the saddle point of the node's relaxation.

A step moves the multipliers and the layers' weights against the fractional solution, and then that
solution against them. The steps circle around the saddle point, so a round ends on their mean.
Nothing here need be exact: `relaxation` derives the bound anew.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import (
    WIDTH,
    if_less,
    load,
    maximum,
    minimum,
    spread,
    store,
    to_single,
    total,
)
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions import tuning
from solver.methods.regions.layers import crowding, scale_weights
from solver.methods.regions.node import Layers, Node, Partition, Rows
from solver.methods.regions.partition import allowed_total, region_total
from solver.methods.regions.working_set import (
    CHANNEL,
    COST,
    DEMAND,
    FIRST_ROW,
    LAYER,
    LIMIT,
    LOSSES,
    MEAN,
    MULTIPLIER,
    NEED,
    OBJECTIVE,
    SLOTS,
    START,
    STRIPS,
    WorkingSet,
    hand_back,
)
from solver.model.arrays import Floats, Ints, Singles

_FAR = 1e300


class Steps(NamedTuple):
    share: Floats  # 1 × slot, as is the next
    score: Floats
    last_score: Floats  # per slot, as are the next two
    share_step: Floats
    freedom: Floats  # the step, or a part of it if the share is at 0 or 1
    alive: Singles  # layer × slot: the share that survives
    partly: Singles  # the same, of a slot that is not whole, as if it were
    sums: Singles  # slot × lane
    value: Singles  # layer × lane: its cost on the fractional plan, less normal operation's
    weight_step: Floats  # per layer, as is the next
    wanted_weight: Floats
    mean_weight: Floats  # over the round, as are the next two
    mean_row: Floats
    mean_share: Floats
    row_step: Floats  # per row
    threshold: Floats  # per region: the score at which a share stays as it is


def steps_for(model: Model, node: Node, work: WorkingSet) -> Steps:
    slots, layers = len(work.sites), len(node.layers.weight)
    return Steps(
        share=table(1, slots),
        score=table(1, slots),
        last_score=np.zeros(slots),
        share_step=np.zeros(slots),
        freedom=np.zeros(slots),
        alive=table(layers, slots, np.float32),
        partly=table(layers, slots, np.float32),
        sums=table(slots, WIDTH, np.float32),
        value=table(layers, WIDTH, np.float32),
        weight_step=np.zeros(layers),
        wanted_weight=np.zeros(layers),
        mean_weight=np.zeros(layers),
        mean_row=np.zeros(len(node.rows.multiplier)),
        mean_share=np.zeros(slots),
        row_step=np.zeros(len(node.rows.multiplier)),
        threshold=np.zeros(model.p),
    )


@inner
def take_steps(
    model: Model,
    node: Node,
    work: WorkingSet,
    steps: Steps,
    score: Floats,
    trip: float,
    worth: float,
    effort: Ints,
) -> None:
    """One round, from the scores of the last pricing."""
    slots, partition = work.sizes[SLOTS], node.partition
    count = int(tuning.STEPS + tuning.MORE_STEPS * np.sqrt(allowed_total(partition) / slots))
    for slot in range(len(work.sites)):
        steps.share[0, slot] = node.share[work.sites[slot]] if slot < slots else 0.0
    for region in range(region_total(partition)):
        start, end = work.region_start[region], work.region_start[region + 1]
        steps.threshold[region] = score[work.sites[start + partition.counts[region] - 1]]
        for slot in range(start, end):
            share = steps.share[0, slot]
            steps.last_score[slot] = score[work.sites[slot]]
            steps.freedom[slot] = 1.0 if 0.0 < share < 1.0 else tuning.SETTLED_SITE
            steps.freedom[slot] *= end - start > 1
    trip /= work.units[COST]
    _size_share_steps(node.layers, work, steps, trip, worth)
    _size_weight_steps(model, node.layers, work, steps, worth)
    _size_row_steps(node.rows, work, steps, worth)
    _blend(steps.mean_weight, node.layers.weight, 1.0)
    _blend(steps.mean_row, node.rows.multiplier, 1.0)
    _blend(steps.mean_share, steps.share[0], 1.0)
    for _ in range(count):
        _move_multipliers(model, node.layers, work, steps, trip)
        _move_weights(model, node.layers, work, steps)
        _score_slots(model, node.layers, work, steps)
        _move_row_multipliers(node.rows, work, steps)
        _move_shares(partition, work, steps)
        _blend(steps.mean_weight, node.layers.weight, tuning.LATEST)
        _blend(steps.mean_row, node.rows.multiplier, tuning.LATEST)
        _blend(steps.mean_share, steps.share[0], tuning.LATEST)
    for layer in range(1, len(node.layers.weight)):
        node.layers.weight[layer] = _settled(steps.mean_weight[layer], node.layers.weight[layer])
    scale_weights(node.layers, model.rho)
    for row in range(node.rows.length[0]):
        node.rows.multiplier[row] = steps.mean_row[row]
    hand_back(work, node.layers)
    for site in range(len(node.share)):
        node.share[site] = 0.0
    for slot in range(slots):
        node.share[work.sites[slot]] = _settled(steps.mean_share[slot], steps.share[0, slot])
    strips = work.sizes[STRIPS]
    effort[0] += (count + 3) * (2 * work.strips[strips, START] + 10 * strips + 20 * slots)


@inner
def _settled(mean: float, latest: float) -> float:
    """The mean, or the 0 or 1 that it is creeping towards and would never reach."""
    return latest if latest in (0.0, 1.0) and abs(mean - latest) < tuning.ARRIVED else mean


@inner
def _blend(mean: Floats, latest: Floats, new: float) -> None:
    for position in range(len(mean)):
        mean[position] = (1.0 - new) * mean[position] + new * latest[position]


@inner
def _all(value: float) -> Any:
    return spread(np.float32(value))


@inner
def _size_share_steps(
    layers: Layers, work: WorkingSet, steps: Steps, trip: float, worth: float
) -> None:
    """The more demand answers to a slot's share, the shorter its step."""
    zero, owned = _all(0.0), 0.0
    for strip in range(work.sizes[STRIPS] - 1, -1, -1):
        weight, owned = _strip_weight(layers, work, strip, owned)
        multiplier = load(work.lanes, strip, MULTIPLIER)
        scale = _all(trip) + _all(tuning.OWN_SCALE) * multiplier
        answer = _all(weight) * load(work.lanes, strip, DEMAND) * scale
        costs, chance = (
            work.costs[work.strips[strip, FIRST_ROW] :],
            work.survival[work.strips[strip, LAYER]],
        )
        for slot in work.entries[work.strips[strip, START] : work.strips[strip + 1, START]]:
            more = spread(chance[slot]) * if_less(load(costs, slot, 0), multiplier, answer, zero)
            store(steps.sums, slot, 0, load(steps.sums, slot, 0) + more)
    for slot in range(work.sizes[SLOTS]):
        damping = tuning.SHARE_DAMPING * _take_sum(work, steps.sums, slot)
        steps.share_step[slot] = tuning.SHARE_STEP / (worth + damping)
        steps.freedom[slot] *= steps.share_step[slot]


@inner
def _size_weight_steps(
    model: Model, layers: Layers, work: WorkingSet, steps: Steps, worth: float
) -> None:
    """The more a layer's scores differ from normal operation's, the shorter its step."""
    for layer in range(1, len(layers.weight)):
        if not layers.in_use[layer]:
            continue
        normal = 0
        for strip in range(work.sizes[STRIPS]):
            channel = work.strips[strip, CHANNEL]
            if channel == 0:
                normal = strip
            elif work.strips[strip, LAYER] == layer:
                _add_savings(work, steps, strip, 1.0)
                if channel == layer:
                    _add_savings(work, steps, normal, -1.0)
        for loss in range(work.sizes[LOSSES]):
            if work.losses[loss, 0] == layer:
                steps.sums[work.losses[loss, 1], 0] += _lost_saving(model, work, loss)
        squares = worth
        for slot in range(work.sizes[SLOTS]):
            squares += steps.freedom[slot] * _take_sum(work, steps.sums, slot) ** 2
        steps.weight_step[layer] = tuning.WEIGHT_STEP / (squares * crowding(layers))


@inner
def _size_row_steps(rows: Rows, work: WorkingSet, steps: Steps, worth: float) -> None:
    """The more a row overlaps those that bind, the shorter its step."""
    slots, overlap = work.sizes[SLOTS], steps.score[0]
    for slot in range(slots):
        overlap[slot] = 0.0
    for row in range(rows.length[0]):
        for slot in range(slots if rows.multiplier[row] > 0.0 else 0):
            overlap[slot] += abs(work.coefficient[row, slot])
    for row in range(rows.length[0]):
        crowd = 1.0 / worth
        for slot in range(slots):
            own = abs(work.coefficient[row, slot])
            crowd += (
                steps.freedom[slot] * own * (overlap[slot] + own * (rows.multiplier[row] == 0.0))
            )
        steps.row_step[row] = tuning.ROW_STEP / crowd


@inner
def _take_sum(work: WorkingSet, sums: Singles, row: int) -> float:
    """Add up a row's lanes, and leave them at 0 for the next use."""
    lanes = load(sums, row, 0)
    store(sums, row, 0, _all(0.0))
    return float(total(lanes) * work.units[OBJECTIVE])


@inner
def _strip_weight(
    layers: Layers, work: WorkingSet, strip: int, owned: float
) -> tuple[float, float]:
    """A strip's weight, and the weight of the layers that own its group so far.

    Strips are taken backwards, so normal operation's comes last, and gets all the weight left.
    """
    channel = work.strips[strip, CHANNEL]
    if channel == 0:
        return 1.0 - owned, 0.0
    weight = layers.weight[work.strips[strip, LAYER]]
    return weight, owned + (weight if channel < len(layers.weight) else 0.0)


@inner
def _add_savings(work: WorkingSet, steps: Steps, strip: int, weight: float) -> None:
    multiplier = load(work.lanes, strip, MULTIPLIER)
    pull, sums = _all(weight) * load(work.lanes, strip, DEMAND), steps.sums
    costs, chance = (
        work.costs[work.strips[strip, FIRST_ROW] :],
        work.survival[work.strips[strip, LAYER]],
    )
    for slot in work.entries[work.strips[strip, START] : work.strips[strip + 1, START]]:
        saved = maximum(multiplier - load(costs, slot, 0), _all(0.0))
        store(sums, slot, 0, load(sums, slot, 0) + spread(chance[slot]) * pull * saved)


@inner
def _lost_saving(model: Model, work: WorkingSet, loss: int) -> float:
    """What the demand that vanishes at a lost slot saves, in the strips' units."""
    layer, slot = work.losses[loss, 0], work.losses[loss, 1]
    demand = model.demand[model.town[work.sites[slot]]] / model.total_demand
    multiplier = work.lanes[work.losses[loss, 2], MULTIPLIER + work.losses[loss, 3]]
    return float((1.0 - work.survival[layer, slot]) * model.theta * demand * multiplier)


@inner
def _move_multipliers(
    model: Model, layers: Layers, work: WorkingSet, steps: Steps, trip: float
) -> None:
    for loss in range(work.sizes[LOSSES]):
        layer, slot = work.losses[loss, 0], work.losses[loss, 1]
        share = steps.share[0, slot] * (1.0 - work.survival[layer, slot])
        need = share if model.theta < 0.0 else 1.0 - model.theta * share
        work.lanes[work.losses[loss, 2], NEED + work.losses[loss, 3]] = need
    zero, one = _all(0.0), _all(1.0)
    for layer in range(len(layers.weight)):
        for slot in range(0, work.sizes[SLOTS] if layers.in_use[layer] else 0, WIDTH):
            share, chance = to_single(load(steps.share, 0, slot)), load(work.survival, layer, slot)
            store(steps.alive, layer, slot, chance * share)
            store(steps.partly, layer, slot, if_less(share, one, chance, zero))
    normal = zero
    for strip in range(work.sizes[STRIPS]):
        channel, layer = work.strips[strip, CHANNEL], work.strips[strip, LAYER]
        step = tuning.MULTIPLIER_STEP if channel == layer else tuning.ADDED_STEP
        value = _move_strip(work, steps, strip, trip, step)
        if channel == 0:
            normal = value
        else:
            value = value - normal if channel == layer else value
            store(steps.value, layer, 0, load(steps.value, layer, 0) + value)


@inner
def _move_strip(work: WorkingSet, steps: Steps, strip: int, trip: float, step: float) -> Any:
    """Move each multiplier along its slope, at most to the next open slot's cost.

    The slope is the need that the slots within the multiplier leave unmet. Returns the clients'
    part of the bound.
    """
    multiplier, above = load(work.lanes, strip, MULTIPLIER), load(work.lanes, strip, LIMIT)
    left_slope = right_slope = load(work.lanes, strip, NEED)
    zero = below = paid = crowd = _all(0.0)
    costs, layer = work.costs[work.strips[strip, FIRST_ROW] :], work.strips[strip, LAYER]
    alive, partly = steps.alive[layer], steps.partly[layer]
    for slot in work.entries[work.strips[strip, START] : work.strips[strip + 1, START]]:
        if alive[slot] == 0.0:
            continue
        cost, share = load(costs, slot, 0), spread(alive[slot])
        inside = if_less(cost, multiplier, cost, zero)
        left_slope = left_slope - if_less(cost, multiplier, share, zero)
        right_slope = right_slope - if_less(multiplier, cost, zero, share)
        crowd = crowd + if_less(multiplier, cost, zero, spread(partly[slot]))
        paid = paid + share * inside
        below = maximum(below, inside)
        above = minimum(above, if_less(multiplier, cost, cost, above))
    slope = maximum(right_slope, zero) + minimum(left_slope, zero)
    scale = _all(trip) + _all(tuning.OWN_SCALE) * multiplier
    # Every partly open slot within the multiplier answers its move, so with many it overshoots.
    # Overshooting spreads the shares over still more slots, which the square keeps in check.
    damping = _all(1.0) + (_all(tuning.CROWD_DAMPING) + _all(tuning.CROWD_SQUARED) * crowd) * crowd
    moved = multiplier + _all(step) * scale * slope / damping
    moved = minimum(maximum(moved, below), above)
    store(work.lanes, strip, MULTIPLIER, moved)
    mean = load(work.lanes, strip, MEAN)
    store(work.lanes, strip, MEAN, mean + _all(tuning.LATEST) * (moved - mean))
    value = paid + left_slope * multiplier + slope * (moved - multiplier)
    return load(work.lanes, strip, DEMAND) * value


@inner
def _move_weights(model: Model, layers: Layers, work: WorkingSet, steps: Steps) -> None:
    """Shift weight to the costliest failures. The weights stay at 0 or more, and sum to ϱ."""
    wanted, step = steps.wanted_weight, steps.weight_step
    for layer in range(1, len(wanted)):
        rise = step[layer] * _take_sum(work, steps.value, layer)
        wanted[layer] = layers.weight[layer] + rise if layers.in_use[layer] else -np.inf
    level = -_FAR
    for _ in range(len(wanted)):
        excess, give = -model.rho, 0.0
        for layer in range(1, len(wanted)):
            if layers.in_use[layer] and wanted[layer] > step[layer] * level:
                excess += wanted[layer]
                give += step[layer]
        if not (give > 0.0 and excess / give > level):
            break
        level = excess / give
    present = 0.0
    for layer in range(1, len(wanted)):
        wanted[layer] -= step[layer] * level
        wanted[layer] = wanted[layer] if wanted[layer] > 0.0 else 0.0
        present += wanted[layer]
    if 0.0 < present < _FAR:
        for layer in range(1, len(wanted)):
            layers.weight[layer] = wanted[layer]
        scale_weights(layers, model.rho)


@inner
def _score_slots(model: Model, layers: Layers, work: WorkingSet, steps: Steps) -> None:
    owned = 0.0
    for strip in range(work.sizes[STRIPS] - 1, -1, -1):
        weight, owned = _strip_weight(layers, work, strip, owned)
        if weight > 0.0:
            _add_savings(work, steps, strip, weight)
    for slot in range(work.sizes[SLOTS]):
        steps.score[0, slot] = model.site_cost[work.sites[slot]] - _take_sum(work, steps.sums, slot)
    for loss in range(work.sizes[LOSSES]):
        weight = layers.weight[work.losses[loss, 0]]
        steps.score[0, work.losses[loss, 1]] -= (
            weight * work.units[OBJECTIVE] * _lost_saving(model, work, loss)
        )


@inner
def _move_row_multipliers(rows: Rows, work: WorkingSet, steps: Steps) -> None:
    """Raise the multiplier of each row that the shares break, and add the rows to the scores."""
    for row in range(rows.length[0]):
        used = spread(0.0)
        for slot in range(0, work.sizes[SLOTS], WIDTH):
            used = used + load(work.coefficient, row, slot) * load(steps.share, 0, slot)
        multiplier = rows.multiplier[row] + steps.row_step[row] * (total(used) - rows.limit[row])
        rows.multiplier[row] = multiplier if multiplier > 0.0 else 0.0
        for slot in range(0, work.sizes[SLOTS] if multiplier > 0.0 else 0, WIDTH):
            charge = spread(multiplier) * load(work.coefficient, row, slot)
            store(steps.score, 0, slot, load(steps.score, 0, slot) + charge)


@inner
def _move_shares(partition: Partition, work: WorkingSet, steps: Steps) -> None:
    """Open the slots that score low, looking one step ahead. Each region keeps its count."""
    share, step = steps.share[0], steps.share_step
    for region in range(region_total(partition)):
        start, end = work.region_start[region], work.region_start[region + 1]
        if end - start == partition.counts[region]:
            for slot in range(start, end):
                share[slot], steps.last_score[slot] = 1.0, steps.score[0, slot]
            continue
        for slot in range(start, end):
            share[slot] -= step[slot] * (2.0 * steps.score[0, slot] - steps.last_score[slot])
            steps.last_score[slot] = steps.score[0, slot]
        threshold = _threshold(
            share[start:end], step[start:end], partition.counts[region], steps.threshold[region]
        )
        steps.threshold[region] = threshold
        for slot in range(start, end):
            share[slot] = min(1.0, max(0.0, share[slot] + step[slot] * threshold))


@inner
def _threshold(share: Floats, step: Floats, count: int, guess: float) -> float:
    """The t at which the shares, moved by step × t and kept within 0 and 1, sum to `count`."""
    low, high = -np.inf, np.inf
    stride = 1.0 / step[0]
    for _ in range(50):
        lacking, slope = float(count), 0.0
        for slot in range(len(share)):
            moved = share[slot] + step[slot] * guess
            lacking -= min(1.0, max(0.0, moved))
            slope += step[slot] * ((moved > 0.0) & (moved < 1.0))
        if abs(lacking) < 1e-9:
            break
        low, high = (guess, high) if lacking > 0.0 else (low, guess)
        if slope > 0.0:
            guess += lacking / slope
        else:
            guess += lacking * stride
            stride *= 2.0
        if not low < guess < high:
            guess = 0.5 * (low + high) if high - low < np.inf else max(low, min(high, guess))
    return guess
