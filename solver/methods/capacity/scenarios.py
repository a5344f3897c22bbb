"""Find the scenario that hurts a node's fractional plan most, and make it a layer.

A scenario names some sites, at one strike each. It spreads the other strikes evenly over the
facilities in one row's set. With at most m of them there and s strikes left, each is struck with a
chance of min(1, s / m). Every plan of the node then suffers a random choice among legal strikes.
The strikes that this leaves over fall on a reserve: all other sites, or those outside a row's set.

A circle or an event is a scenario in which all its sites are at risk, with a chance of 1.
"""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import any_int
from solver.evaluation.flows.evaluator import Model
from solver.evaluation.flows.transport import Transport, cheapest
from solver.methods.capacity.ascent import share_out
from solver.methods.capacity.bound import chance_of, town_channel
from solver.methods.capacity.fractional import damage, event_damage
from solver.methods.capacity.state import (
    AT_RISK,
    CLOSED,
    NAMED,
    OPEN,
    RESERVE,
    SAFE,
    Bytes,
    FractionalSolution,
    Node,
    Tables,
)
from solver.model.arrays import Ints

_FIRST_WEIGHT = 0.2
# A new layer's multipliers go this far from the normal day's to those that suit the plan.
_TRUST, _MOST_TRIPS = 0.85, 100.0


@kernel
def propose(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    strike: Ints,
    is_whole: bool,
) -> int:
    """Count the new scenarios that beat the layers, and list them in `fractional.site_states`.

    It tries the best row, `strike`, which hurt a whole plan, named sites alone, and each threat.
    If the node's plan `is_whole`, `strike` was costed exactly, so no estimate can overrule it.
    """
    least, count = mean_damage(model, tables, node, fractional), 0
    least += 0.001 * abs(least)
    fractional.events[:] = 0
    for kind in range(3 if model.k > 0 else 0):
        site_state, facilities = fractional.site_states[count], any_int(0)
        site_state[:] = SAFE
        if kind == 0:
            facilities = _worst_row(model, tables, node, fractional, site_state)
        else:
            set_reserve(tables, node, len(tables.fixed), site_state)
        if kind == 1:
            for site in strike:
                if site >= 0:
                    site_state[site] = NAMED
            risk = 1.0
        else:
            risk = _name_greedily(model, tables, node, fractional, site_state, facilities)
        cost = _choose_reserve(model, tables, node, fractional, site_state, risk)
        is_wanted = cost > least or (kind == 1 and is_whole)
        if is_wanted and not _is_known(node, site_state, risk, any_int(0)):
            fractional.risks[count], count, least = risk, count + 1, max(least, cost)
    threats, worst = tables.threats, -1
    for row in range(threats.size[0]):
        cost = _damage(model, tables, fractional, threats.lost[row], 1.0, threats.event[row])
        if cost > least and not _is_known(node, threats.lost[row], 1.0, threats.event[row]):
            worst, least = row, cost
    if worst < 0:
        return count
    for site in range(len(node.status)):
        fractional.site_states[count, site] = AT_RISK if threats.lost[worst, site] else SAFE
    fractional.risks[count], fractional.events[count] = 1.0, threats.event[worst]
    return count + 1


@inner
def _damage(
    model: Model,
    tables: Tables,
    fractional: FractionalSolution,
    site_state: Bytes,
    risk: float,
    event: int,
) -> float:
    if event > 0:
        return event_damage(model, tables, fractional, site_state, event)
    return damage(model, fractional, site_state, risk)


@inner
def mean_damage(model: Model, tables: Tables, node: Node, fractional: FractionalSolution) -> float:
    mean = 0.0
    for layer in range(1, len(node.weight)):
        if node.weight[layer] > 0.0:
            site_state, event = node.site_state[layer], int(node.event[layer])
            cost = _damage(model, tables, fractional, site_state, node.risk[layer], event)
            mean += node.weight[layer] / model.rho * cost
    return mean


@inner
def _worst_row(
    model: Model, tables: Tables, node: Node, fractional: FractionalSolution, site_state: Bytes
) -> int:
    """Aim at the most harmful side of any row. Returns the most facilities that are at risk."""
    best, most = 2 * len(tables.fixed), -np.inf
    for side in range(2 * len(tables.fixed), 2 * int(node.rows[0])):
        risk = _risk(model.k, _aim(model, tables, node, side, site_state))
        cost = damage(model, fractional, site_state, risk)
        if cost > most and not _is_known(node, site_state, risk, any_int(0)):
            best, most = side, cost
    return _aim(model, tables, node, best, site_state)


@inner
def _aim(model: Model, tables: Tables, node: Node, side: int, site_state: Bytes) -> int:
    """Put a row's set at risk, or for an odd `side` make all outside it the reserve."""
    if side % 2:
        site_state[:] = SAFE
        set_reserve(tables, node, side // 2, site_state)
        return 0
    facilities = _put_at_risk(model, node, side // 2, site_state)
    set_reserve(tables, node, len(tables.fixed), site_state)
    return facilities


@inner
def set_reserve(tables: Tables, node: Node, row: int, site_state: Bytes) -> None:
    """Make the sites outside the row's set the reserve. For the first set, take all sites."""
    for site in range(len(site_state)):
        if site_state[site] == SAFE or site_state[site] == RESERVE:
            outside = row == len(tables.fixed) or node.members[row, site] == 0
            site_state[site] = RESERVE if outside and tables.targets[site] else SAFE


@inner
def _choose_reserve(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    site_state: Bytes,
    risk: float,
) -> float:
    """Take the reserve with the most damage, and return that."""
    best, most = len(tables.fixed), -np.inf
    for row in range(len(tables.fixed), int(node.rows[0])):
        set_reserve(tables, node, row, site_state)
        cost = damage(model, fractional, site_state, risk)
        if cost > most:
            best, most = row, cost
    set_reserve(tables, node, best, site_state)
    return most


@inner
def _put_at_risk(model: Model, node: Node, row: int, site_state: Bytes) -> int:
    """Returns the most facilities that the sites at risk can hold."""
    most, live = int(node.limit[row]), 0
    for site in range(len(site_state)):
        inside = node.members[row, site] == 1 and node.status[site] != CLOSED
        site_state[site] = AT_RISK if inside and not model.protected[site] else SAFE
        live += site_state[site] == AT_RISK
        most -= inside and model.protected[site] and node.status[site] == OPEN
    return min(most, live)


@inner
def _risk(strikes: int, facilities: int) -> float:
    return 1.0 if strikes >= facilities else strikes / facilities


@inner
def _name_greedily(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    site_state: Bytes,
    facilities: int,
) -> float:
    """Name sites while that adds damage. The sites at risk hold at most `facilities`."""
    count, left = fractional.places[0], model.k
    most = damage(model, fractional, site_state, _risk(left, facilities))
    while left > 0 and left != facilities:
        best = -1
        for index in range(count + len(tables.large_towns)):
            site = fractional.sites[index] if index < count else tables.large_towns[index - count]
            before, listed = site_state[site], index >= count and fractional.place_of[site] >= 0
            if before == NAMED or listed or model.protected[site]:
                continue
            fewer = facilities - (before == AT_RISK and node.status[site] == OPEN)
            site_state[site] = NAMED
            cost = damage(model, fractional, site_state, _risk(left - 1, fewer))
            site_state[site] = before
            if cost > most:
                best, most = site, cost
        if best < 0:
            break
        facilities -= site_state[best] == AT_RISK and node.status[best] == OPEN
        site_state[best], left = NAMED, left - 1
    return _risk(left, facilities)


@inner
def _is_known(node: Node, site_state: Bytes, risk: float, event: int) -> bool:
    for layer in range(1, len(node.weight)):
        same = node.weight[layer] > 0.0 and node.event[layer] == event
        for site in range(len(site_state) if same else 0):
            old, new = node.site_state[layer, site], site_state[site]
            same &= (old == NAMED) == (new == NAMED)
            if node.status[site] != CLOSED:
                same &= (old == RESERVE) == (new == RESERVE)
                same &= chance_of(old, node.risk[layer]) == chance_of(new, risk)
        if same:
            return True
    return False


@kernel
def add_layer(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    transport: Transport,
    site_state: Bytes,
    risk: float,
    event: int,
    stop: Ints,
) -> None:
    """Replace the lightest layer, with the multipliers that suit the fractional plan."""
    layer = 1
    for other in range(2, len(node.weight)):
        if node.weight[other] < node.weight[layer]:
            layer = other
    for site in range(len(site_state)):
        node.site_state[layer, site] = site_state[site]
    node.risk[layer], node.event[layer], node.weight[layer] = risk, event, 0.0
    share_out(node, 1.0 - _FIRST_WEIGHT)
    node.weight[layer] = _FIRST_WEIGHT
    share_out(node, model.rho)
    _damage(model, tables, fractional, site_state, risk, event)
    _price_capacity(model, tables, fractional, transport, event, stop)
    for client in range(len(model.demand)):
        usual = node.multiplier[0, client]
        rise = max(0.0, _marginal_cost(fractional, transport, client) - usual)
        unit = usual + min(_TRUST * rise, _MOST_TRIPS * tables.trip)
        node.multiplier[layer, client] = min(unit, model.penalty)
        node.multiplier[town_channel(node, layer), client] = min(unit, model.penalty)


@inner
def _price_capacity(
    model: Model,
    tables: Tables,
    fractional: FractionalSolution,
    transport: Transport,
    event: int,
    stop: Ints,
) -> None:
    """Price the room of the fractional plan in the scenario whose damage was estimated last."""
    costs, demand = tables.threats.costs[tables.threats.matrix[event]], tables.threats.demand[event]
    transport.capacity[:] = largest = 0.0
    for place in range(fractional.places[0]):
        site, share = fractional.sites[place], fractional.kept[place] * fractional.opened[place]
        transport.capacity[place] = share * model.capacity[site] if share > 0.0 else 0.0
        for client in range(len(model.demand)):
            cost = transport.costs[place, client] = costs[site, client]
            largest = max(largest, cost if cost < np.inf else 0.0)
    transport.capacity[-1] = np.inf
    for client in range(len(model.demand)):
        transport.costs[-1, client] = min(model.penalty, 1e6 * largest + 1.0)
        transport.demand[client] = demand[client] * (1 - model.theta * fractional.hit[client])
    cheapest(transport, model.penalty, stop)


@inner
def _marginal_cost(fractional: FractionalSolution, transport: Transport, client: int) -> float:
    """The priced cost at which the surviving shares add up to one whole site, or nearly."""
    wanted, reached = 0.9, -1.0
    while wanted > 0.0:
        unit, share = transport.costs[-1, client], np.inf
        for place in range(fractional.places[0]):
            cost = transport.costs[place, client] + transport.price[place]
            if transport.capacity[place] > 0.0 and reached < cost <= unit:
                survives = fractional.kept[place] * fractional.opened[place]
                unit, share = cost, survives + (share if cost == unit else 0.0)
        wanted, reached = wanted - share, unit
    return reached
