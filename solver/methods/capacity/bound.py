"""A Lagrangian bound, under capacities, on all the plans of a node.

With a multiplier u_i on each client's demand e_i, a layer costs at least

    Σ_i e_i u_i + Σ_(j open) (q_j town_j − (1 − q_j) gain_j)

where q_j is the chance that site j is struck, gain_j is its knapsack, and town_j is the change in
its own town's demand, at that demand's multiplier. Each site adds its own cost and its rows'
multipliers, and the p lowest scores are chosen. This holds for any multipliers and weights. An
event's layer has its own demand and trips, and no town_j. In a scenario with a reserve, q_j has
some leeway: see `reserve`.
"""

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, load, spread, total
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.knapsack import fill_block
from solver.methods.capacity.reserve import count_strikes, find_level
from solver.methods.capacity.rows import coefficient
from solver.methods.capacity.state import (
    AT_RISK,
    CLOSED,
    FREE,
    NAMED,
    OPEN,
    SHARE,
    WANTED,
    Node,
    Scores,
    Tables,
)
from solver.model.arrays import Floats

_UNLIMITED = 1e300
# Leaving out a town's added demand only lowers the bound, and saves time if it is this unlikely.
_UNLIKELY = 0.05
_LEVEL_MEMORY = 0.4
# The bound is a difference of large sums, so it is trusted only to this share of their size.
_ROUNDING = 1e-13


@inner
def prepare(model: Model, tables: Tables, node: Node, scores: Scores) -> None:
    """Give the sites that are not closed their slots, and the layers their demand."""
    count = 0
    for site in tables.neighbourly:
        if node.status[site] != CLOSED:
            scores.live[count], scores.order[count] = site, count
            count += 1
    scores.slots[0] = count
    scores.plans[:] = 0.0
    scores.plans[WANTED] = -np.inf
    for slot in range(count):
        scores.plans[SHARE, slot] = node.share[scores.live[slot]]
        for row in range(int(node.rows[0])):
            scores.coefficients[row, slot] = coefficient(tables, node, row, scores.live[slot])
    for layer in range(len(node.weight)):
        matrix = matrix_of(tables, node, layer)
        if layer == 0 or (matrix > 0 and node.weight[layer] > 0.0):
            _gather_costs(tables.threats.costs[matrix], scores, scores.costs[layer])
        if node.weight[layer] > 0.0:
            _prepare_layer(model, tables, node, scores, layer)
    if model.theta < 0.0:
        _gather_costs(tables.threats.costs[0], scores, scores.away)
        for slot in range(count):
            scores.away[model.sites[scores.live[slot]], slot] = np.inf


@inner
def matrix_of(tables: Tables, node: Node, layer: int) -> int:
    """Which of the threats' cost matrices the layer has. 0 is a normal day's."""
    return int(tables.threats.matrix[int(node.event[layer])])


@inner
def _gather_costs(by_site: Floats, scores: Scores, by_slot: Floats) -> None:
    count = scores.slots[0]
    for slot in range(count):
        site = scores.live[slot]
        for client in range(len(by_slot)):
            by_slot[client, slot] = by_site[site, client]
    for slot in range(count, -(-count // WIDTH) * WIDTH):
        for client in range(len(by_slot)):
            by_slot[client, slot] = np.inf


@inner
def town_channel(node: Node, layer: int) -> int:
    """The channel that holds a struck town's change in demand."""
    return layer + len(node.multiplier) - len(node.weight) if layer > 0 else 0


@inner
def chance_of(site_state: int, risk: float) -> float:
    return 1.0 if site_state == NAMED else risk if site_state == AT_RISK else 0.0


@inner
def _prepare_layer(model: Model, tables: Tables, node: Node, scores: Scores, layer: int) -> None:
    second, theta, event = town_channel(node, layer), model.theta, int(node.event[layer])
    for client in range(len(model.demand)):
        scores.amount[second, client] = 0.0
        scores.amount[layer, client] = tables.threats.demand[event, client]
    for site in range(len(node.status) if theta < 0.0 else 0):
        if node.site_state[layer, site] == NAMED:
            scores.amount[layer, model.sites[site]] *= 1.0 - theta
    most = count_strikes(model, tables, node, scores, layer)
    for slot in range(scores.slots[0]):
        site = scores.live[slot]
        town, site_state = model.sites[site], node.site_state[layer, site]
        chance = chance_of(site_state, node.risk[layer])
        leeway = max(0.0, most - chance) * scores.targets[site]
        scores.counted[layer, slot] = scores.targets[site]
        scores.chance[layer, slot], scores.leeway[layer, slot] = chance, leeway
        scores.effect[layer, slot] = 0.0
        room = model.capacity[site] if chance < 1.0 else np.inf
        scores.room[layer, slot] = min(room, _UNLIMITED)
        if chance + leeway == 0.0 or event > 0 or (site_state == NAMED and theta < 0.0):
            continue
        if chance == 1.0 and node.status[site] == OPEN:
            scores.amount[layer, town] *= 1.0 - theta
        elif theta >= 0.0:
            scores.effect[layer, slot] = -theta
        elif chance > 0.0 or leeway * node.share[site] >= _UNLIKELY:
            scores.amount[second, town] = -theta * model.demand[town]
            scores.effect[layer, slot] = 1.0


@inner
def relax(model: Model, tables: Tables, node: Node, scores: Scores) -> float:
    """The bound at the node's multipliers. It orders the slots by their scores."""
    count, p = scores.slots[0], tables.p
    for slot in range(count):
        scores.total[slot] = tables.threats.site_costs[scores.live[slot]]
    for layer in range(len(node.weight)):
        if node.weight[layer] > 0.0:
            _score_layer(model, tables, node, scores, layer)
    for row in range(int(node.rows[0])):
        for slot in range(count if node.row_multiplier[row] > 0.0 else 0):
            scores.total[slot] += node.row_multiplier[row] * scores.coefficients[row, slot]
    _choose(node, scores)
    if count < p or node.status[scores.live[scores.order[p - 1]]] == CLOSED:
        return np.inf
    bound = 0.0
    for place in range(p):
        bound += tables.threats.site_costs[scores.live[scores.order[place]]]
    size = bound
    for layer in range(len(node.weight)):
        if node.weight[layer] > 0.0:
            paid = _paid(node, scores, layer) + scores.strikes[layer] * scores.level[layer]
            scores.paid[layer], scored = paid, 0.0
            for place in range(p):
                scored += scores.score[layer, scores.order[place]]
            bound += node.weight[layer] * (paid + scored)
            size += node.weight[layer] * (paid + abs(scored))
    for row in range(int(node.rows[0])):
        excess = -node.limit[row]
        for place in range(p if node.row_multiplier[row] > 0.0 else 0):
            excess += scores.coefficients[row, scores.order[place]]
        bound, size = bound + node.row_multiplier[row] * excess, size + node.row_multiplier[row] * p
    return bound - _ROUNDING * size


@inner
def _score_layer(model: Model, tables: Tables, node: Node, scores: Scores, layer: int) -> None:
    second = town_channel(node, layer)
    costs = scores.costs[layer if matrix_of(tables, node, layer) > 0 else 0]
    for block in range(0, scores.slots[0], WIDTH):
        fill_block(node, scores, costs, layer, second, block)
    for slot in range(scores.slots[0]):
        town = model.sites[scores.live[slot]]
        worth = scores.amount[second, town] * node.multiplier[second, town]
        scores.harm[layer, slot] = scores.score[layer, slot] + scores.effect[layer, slot] * worth
    level = 0.0
    if scores.strikes[layer] > 0.0:
        level = find_level(tables, scores, layer)
        if scores.level[layer] > 0.0:
            level += _LEVEL_MEMORY * (scores.level[layer] - level)
    scores.level[layer] = level
    for slot in range(scores.slots[0]):
        chance = scores.chance[layer, slot]
        harm = scores.harm[layer, slot] - level * scores.counted[layer, slot]
        score = chance * harm + scores.leeway[layer, slot] * min(harm, 0.0)
        score -= scores.score[layer, slot]
        scores.score[layer, slot] = score
        scores.total[slot] += node.weight[layer] * score


@inner
def _choose(node: Node, scores: Scores) -> None:
    """Sort by insertion, as the last step left the slots nearly in order."""
    order, total = scores.order, scores.total
    for slot in range(scores.slots[0]):
        status = node.status[scores.live[slot]]
        if status != FREE:
            total[slot] = -np.inf if status == OPEN else np.inf
    for place in range(1, scores.slots[0]):
        slot = order[place]
        while place > 0 and total[order[place - 1]] > total[slot]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = slot


@inner
def _paid(node: Node, scores: Scores, layer: int) -> float:
    paid = spread(0.0)
    for client in range(0, node.multiplier.shape[1], WIDTH):
        paid = paid + load(scores.amount, layer, client) * load(node.multiplier, layer, client)
    return float(total(paid))
