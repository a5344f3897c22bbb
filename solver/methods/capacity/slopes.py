"""Where the multipliers should move, judged at a fractional plan.

The p lowest scores jump from step to step, and slopes taken there are mostly noise. So the plan
moves only part of the way to them, from where it has been.
"""

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, if_less, load, spread, store
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.bound import matrix_of, town_channel
from solver.methods.capacity.rows import coefficient
from solver.methods.capacity.state import Node, Scores, Tables

_MEMORY = 0.8


@inner
def move_plan(tables: Tables, node: Node, scores: Scores, rate: float) -> None:
    """Lower each share by `rate` times its score, less the level at which they add up to p."""
    count, p, order, opened = scores.slots[0], tables.p, scores.order, scores.opened
    last, following = scores.total[order[p - 1]], scores.total[order[p]]
    low, high = rate * last - 1.0, rate * following + 1.0
    level = 0.5 * (low + high)
    for _ in range(20):
        surplus, moving = -float(p), 0.0
        for slot in range(count):
            wanted = node.share[scores.live[slot]] + level - rate * scores.total[slot]
            opened[slot] = min(1.0, max(0.0, wanted))
            surplus, moving = surplus + opened[slot], moving + (opened[slot] == wanted)
        if abs(surplus) < 1e-4:
            break
        low, high = (low, level) if surplus > 0.0 else (level, high)
        level -= surplus / max(moving, 1e-3)
        if not low < level < high:
            level = 0.5 * (low + high)
    for slot in range(count):
        site = scores.live[slot]
        node.share[site] = opened[slot] + _MEMORY * (node.share[site] - opened[slot])
    for row in range(int(node.rows[0])):
        excess = -node.limit[row]
        for slot in range(count):
            excess += opened[slot] * coefficient(tables, node, row, scores.live[slot])
        scores.excess[row] = excess


@inner
def set_slopes(model: Model, tables: Tables, node: Node, scores: Scores, layer: int) -> None:
    """A slope is the share of a channel that the plan leaves unserved. The value follows too."""
    second, zero = town_channel(node, layer), spread(0.0)
    costs = tables.threats.costs[matrix_of(tables, node, layer)]
    for client in range(0, node.multiplier.shape[1], WIDTH):
        store(scores.slope, second, client, zero)
        store(scores.slope, layer, client, spread(1.0))
    for slot in range(scores.slots[0]):
        site, opened = scores.live[slot], scores.opened[slot]
        scores.value[layer] += opened * scores.score[layer, slot]
        scores.slope[second, model.sites[site]] += opened * scores.effect[layer, slot]
        working = opened * scores.survival[layer, slot]
        if working == 0.0:
            continue
        price, part = spread(scores.price[layer, slot]), 0.0
        if scores.price[layer, slot] > 0.0 and scores.tied[layer, slot] > 0.0:
            part = (scores.room[layer, slot] - scores.above[layer, slot]) / scores.tied[layer, slot]
        whole, partly = spread(working), spread(working * min(part, 1.0))
        for channel in range(layer, second + 1, max(1, second - layer)):
            for client in range(0, node.multiplier.shape[1], WIDTH):
                profit = load(node.multiplier, channel, client) - load(costs, site, client)
                served = if_less(price, profit, whole, if_less(profit, price, zero, partly))
                store(scores.slope, channel, client, load(scores.slope, channel, client) - served)
