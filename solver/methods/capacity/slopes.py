"""Where the clients' multipliers should move, judged at the fractional plan."""

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, if_less, load, spread, store
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.bound import matrix_of, town_channel
from solver.methods.capacity.reserve import taken_up
from solver.methods.capacity.state import OPENED, SHIFT, Node, Scores, Tables


@inner
def set_slopes(model: Model, tables: Tables, node: Node, scores: Scores, layer: int) -> None:
    """A slope is the share of a channel that the plan leaves unserved."""
    second, zero = town_channel(node, layer), spread(0.0)
    costs = tables.threats.costs[matrix_of(tables, node, layer)]
    for client in range(0, node.multiplier.shape[1], WIDTH):
        store(scores.slope, second, client, zero)
        store(scores.slope, layer, client, spread(1.0))
    level = scores.level[layer]
    for block in range(0, scores.slots[0], WIDTH):
        more = load(scores.leeway, layer, block) * taken_up(tables, scores, layer, block, level)
        store(scores.plans, SHIFT, block, load(scores.chance, layer, block) + more)
    for slot in range(scores.slots[0]):
        site, opened = scores.live[slot], scores.plans[OPENED, slot]
        chance = scores.plans[SHIFT, slot]
        scores.slope[second, model.sites[site]] += opened * chance * scores.effect[layer, slot]
        working, own = opened * (1.0 - chance), scores.slope[second, model.sites[site]]
        if working <= 0.0:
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
        if second != layer:  # a town has added demand only when its own site is lost
            scores.slope[second, model.sites[site]] = own
