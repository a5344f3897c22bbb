"""Move the fractional plan, and with it the rows' multipliers and the scenarios' weights.

The p lowest scores jump from step to step, so the plan moves only part of the way to them. Each
multiplier and weight in turn then takes a Newton step, and the plan responds before the next. Rows
and scenarios often resemble each other, and would overshoot if all moved at once.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, if_less, load, maximum, minimum, spread, store, total
from solver.methods.capacity.state import MEAN, OPENED, SHARE, SHIFT, WANTED, Node, Scores, Tables
from solver.model.arrays import Floats

# These only affect the speed.
_PLAN_RATE, _MEMORY, _FAINT = 1.6, 0.45, 0.01
_ROW_DAMPING = 0.6
_WEIGHT_CAUTION, _WEIGHT_DAMPING = 1.2, 0.02
# In one step a weight grows by this share at most, or shrinks to that. The last is a share of ϱ.
_MOST_GROWTH, _MOST_SHRINKAGE, _LIGHTEST = 1.2, 0.2, 0.002


@inner
def balance(tables: Tables, node: Node, scores: Scores, rho: float, span: float) -> None:
    """`span` is the part of the objective that the choice of sites can change."""
    count, p, plans = scores.slots[0], tables.p, scores.plans
    rate = _PLAN_RATE * p / span
    level = 0.5 * (scores.total[scores.order[p - 1]] + scores.total[scores.order[p]])
    for slot in range(count):
        plans[WANTED, slot] = plans[SHARE, slot] + rate * (level - scores.total[slot])
    _open_p_sites(scores, p)
    _move_weights(tables, node, scores, rho, rate)
    for row in range(int(node.rows[0])):
        held, mean, variation = _measure(scores, scores.coefficients, row)
        step = (held - node.limit[row]) / (rate * (variation + _ROW_DAMPING))
        step = max(step, -node.row_multiplier[row])
        if abs(step) * rate > 1e-4:
            node.row_multiplier[row] += step
            _respond(scores, p, scores.coefficients, row, mean, rate * step)
    for slot in range(count):
        share = plans[OPENED, slot] + _MEMORY * (plans[SHARE, slot] - plans[OPENED, slot])
        plans[SHARE, slot] = share if share > _FAINT else 0.0


@inner
def _move_weights(tables: Tables, node: Node, scores: Scores, rho: float, rate: float) -> None:
    """Shift weight to each scenario that costs the plan more than their mean, or away from it."""
    plans, weight, paid = scores.plans, node.weight, 0.0
    blocks = range(0, scores.slots[0], WIDTH)
    plans[MEAN] = 0.0
    for layer in range(1, len(weight)):
        if weight[layer] > 0.0:
            paid += weight[layer] / rho * scores.paid[layer]
            _add(scores, MEAN, scores.score, layer, weight[layer] / rho)
    for layer in range(1, len(weight)):
        if not 0.0 < weight[layer] < 0.9999 * rho:
            continue
        for block in blocks:
            store(plans, SHIFT, block, load(scores.score, layer, block) - load(plans, MEAN, block))
        scored, mean, variation = _measure(scores, plans, SHIFT)
        own, excess = weight[layer] / rho, scores.paid[layer] - paid + scored
        # The step is the share of all weight that passes to this layer.
        stiffness = _WEIGHT_CAUTION * rho * rate * variation
        stiffness += _WEIGHT_DAMPING * tables.p / (rate * own)
        step = min(excess / stiffness, _MOST_GROWTH * own, 0.7)
        step = max(step, (max(_MOST_SHRINKAGE * own, _LIGHTEST) - own) / (1.0 - own))
        for other in range(1, len(weight)):
            weight[other] *= 1.0 - step
        weight[layer] += step * rho
        paid += step * (scores.paid[layer] - paid)
        _add(scores, MEAN, plans, SHIFT, step)
        _respond(scores, tables.p, plans, SHIFT, mean, rate * rho * step)


@inner
def _add(scores: Scores, plan: int, table: Floats, row: int, factor: float) -> None:
    for block in range(0, scores.slots[0], WIDTH):
        more = spread(factor) * load(table, row, block)
        store(scores.plans, plan, block, load(scores.plans, plan, block) + more)


@inner
def _measure(scores: Scores, table: Floats, row: int) -> tuple[float, float, float]:
    """The row's sum over the plan, and its mean and squared deviations where that is fractional."""
    held = count = first = second = zero = spread(0.0)
    for block in range(0, scores.slots[0], WIDTH):
        opened, entry = load(scores.plans, OPENED, block), load(table, row, block)
        part = if_less(opened * opened, opened, spread(1.0), zero)
        held, count, first = held + opened * entry, count + part, first + part * entry
        second = second + part * entry * entry
    mean = total(first) / max(total(count), 1.0)
    return total(held), mean, max(0.0, total(second) - mean * total(first))


@inner
def _respond(scores: Scores, p: int, table: Floats, row: int, mean: float, step: float) -> None:
    """Move the plan away from the sites whose entries are high."""
    for block in range(0, scores.slots[0], WIDTH):
        move = spread(step) * (load(table, row, block) - spread(mean))
        store(scores.plans, WANTED, block, load(scores.plans, WANTED, block) - move)
    _open_p_sites(scores, p)


@inner
def _open_p_sites(scores: Scores, p: int) -> None:
    """Shift the wanted shares alike, so that they add up to p when cut off at 0 and 1."""
    plans, zero, one = scores.plans, spread(0.0), spread(1.0)
    low, high, level, leap = -np.inf, np.inf, 0.0, 1.0
    for _ in range(30):
        held = moving = zero
        for block in range(0, scores.slots[0], WIDTH):
            opened = minimum(one, maximum(zero, load(plans, WANTED, block) + spread(level)))
            store(plans, OPENED, block, opened)
            held, moving = held + opened, moving + if_less(opened * opened, opened, one, zero)
        surplus = total(held) - p
        if abs(surplus) < 1e-4:
            break
        low, high = (low, level) if surplus > 0.0 else (level, high)
        leap *= 1.0 if total(moving) > 0.0 else 0.5
        level -= surplus / max(total(moving), leap)
        if not low < level < high:
            level = 0.5 * (low + high)
    for block in range(0, scores.slots[0], WIDTH):
        store(plans, WANTED, block, load(plans, WANTED, block) + spread(level))
