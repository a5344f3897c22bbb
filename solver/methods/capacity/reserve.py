"""The strikes that a scenario has left over, which fall on its reserve.

If the scenario's sites hold at least m facilities, its s strikes can all land, and no facility
needs a chance above s / m for that. The bound lets the plan choose the chances within those limits,
and prices their sum with one multiplier, the level. A site whose loss does less harm than the level
takes the highest chance, and any other the lowest.
"""

from typing import Any

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import (
    WIDTH,
    if_less,
    largest,
    load,
    maximum,
    minimum,
    spread,
    total,
)
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.rows import fewest_in
from solver.methods.capacity.state import NAMED, OPEN, RESERVE, SAFE, SHARE, Node, Scores, Tables

# The harm over which a chance goes from its lowest to its highest, in a site's typical travel.
_RAMP = 0.4
# In strikes: how far the sum keeps from its ends, where any level would do, and see `find_level`.
_MARGIN, _FADE = 0.03, 0.25


@inner
def count_strikes(model: Model, tables: Tables, node: Node, scores: Scores, layer: int) -> float:
    """Set the strikes that are sure to land, and where. Returns the highest chance needed."""
    targets, strikes, has_reserve = scores.targets, model.k, False
    for site in range(len(targets)):
        site_state = node.site_state[layer, site]
        spent = site_state == NAMED and (model.theta < 0.0 or node.status[site] == OPEN)
        targets[site] = site_state != SAFE and not spent
        strikes, has_reserve = strikes - spent, has_reserve or site_state == RESERVE
    facilities = fewest_in(tables, node, targets) if has_reserve else 0
    scores.strikes[layer], scores.level[layer] = min(strikes, facilities), 0.0
    return float(scores.strikes[layer] / max(facilities, 1))


@inner
def taken_up(tables: Tables, scores: Scores, layer: int, block: int, level: float) -> Any:
    """The share of their leeway that eight sites take up. A ramp keeps the slopes steady."""
    width = _RAMP * tables.site_travel
    ramp = (spread(level) - load(scores.harm, layer, block)) * spread(1.0 / width)
    return minimum(spread(1.0), maximum(spread(0.0), spread(0.5) + ramp))


@inner
def find_level(tables: Tables, scores: Scores, layer: int) -> float:
    """The level at which the fractional plan's chances add up to the strikes."""
    zero, count, width = spread(0.0), scores.slots[0], _RAMP * tables.site_travel
    landed = leeway = zero
    lowest = highest = spread(-np.inf)
    for block in range(0, count, WIDTH):
        opened, harm = load(scores.plans, SHARE, block), load(scores.harm, layer, block)
        chance = load(scores.counted, layer, block) * load(scores.chance, layer, block)
        part = opened * load(scores.leeway, layer, block)
        landed, leeway = landed + opened * chance, leeway + part
        lowest = if_less(zero, part, maximum(lowest, zero - harm), lowest)
        highest = if_less(zero, part, maximum(highest, harm), highest)
    left, room = scores.strikes[layer] - total(landed), total(leeway)
    if room == 0.0:
        return 0.0
    margin = min(_MARGIN, 0.5 * room)
    wanted = min(max(left, margin), room - margin)
    low, high = -largest(lowest) - width, largest(highest) + width
    level = min(max(scores.level[layer], low), high)
    for _ in range(12):
        taken = moving = zero
        for block in range(0, count, WIDTH):
            part = load(scores.plans, SHARE, block) * load(scores.leeway, layer, block)
            share = taken_up(tables, scores, layer, block, level)
            taken = taken + part * share
            moving = moving + if_less(share * share, share, part, zero)
        surplus = total(taken) - wanted
        if abs(surplus) < 0.3 * margin:
            break
        low, high = (low, level) if surplus > 0.0 else (level, high)
        level -= surplus * width / max(total(moving), 1e-3)
        if not low < level < high:
            level = 0.5 * (low + high)
    # The level fades out for a plan that takes too many strikes even without the reserve.
    return float(max(0.0, level) * min(1.0, max(0.0, 1.0 + left / _FADE)))
