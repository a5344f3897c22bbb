"""Quick estimates of what strikes cost a node's fractional plan. They only guide the search."""

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.bound import chance_of
from solver.methods.capacity.rows import IMPOSSIBLE, propagate
from solver.methods.capacity.state import (
    AT_RISK,
    FREE,
    NAMED,
    OPEN,
    RESERVE,
    Bytes,
    FractionalSolution,
    Node,
    Tables,
)

_FAINT = 0.03


@kernel
def settle(model: Model, tables: Tables, node: Node, fractional: FractionalSolution) -> int:
    """Fix what the rows decide, and draw the plan. Returns the free sites, or IMPOSSIBLE."""
    free = propagate(tables, node)
    if free != IMPOSSIBLE:
        _draw(model, tables, node, fractional)
    return free


@inner
def _draw(model: Model, tables: Tables, node: Node, fractional: FractionalSolution) -> None:
    """Take the sites that are most open, and let all clients try their nearest, then the next."""
    count = _list_sites(node, fractional)
    clients, flow, left = len(model.demand), fractional.flow, fractional.moved
    for client in range(clients):
        rank = 0
        for site in tables.nearest[client]:
            fractional.nearest[client, rank] = fractional.place_of[site]
            rank += fractional.place_of[site] >= 0
        left[client], fractional.unit[client] = model.demand[client], 0.0
    for place in range(count):
        fractional.spare[place] = model.capacity[fractional.sites[place]] * fractional.opened[place]
        fractional.spent[place] = 0.0
        for client in range(clients):
            flow[place, client] = 0.0
    for rank in range(count):
        for client in range(clients):
            if left[client] > 0.0:
                place = fractional.nearest[client, rank]
                cost = model.costs[fractional.sites[place], client]
                if cost < model.penalty:
                    most = min(
                        model.demand[client] * fractional.opened[place], fractional.spare[place]
                    )
                    amount = flow[place, client] = min(left[client], most)
                    left[client] -= amount
                    fractional.spare[place] -= amount
                    fractional.spent[place] += amount * cost
                    fractional.unit[client] += amount * cost
    for client in range(clients):
        if model.demand[client] > 0.0:
            fractional.unit[client] += left[client] * model.penalty
            fractional.unit[client] /= model.demand[client]


@inner
def _list_sites(node: Node, fractional: FractionalSolution) -> int:
    count, most = 0, len(fractional.sites) - 1
    for site in range(len(node.status)):
        fractional.place_of[site] = -1
        # Only open sites reach 1, so they come first.
        node.share[site] = min(node.share[site], 0.999)
        if node.status[site] != FREE:
            node.share[site] = 1.0 if node.status[site] == OPEN else 0.0
        if node.share[site] > _FAINT:
            place = count
            while place > 0 and fractional.opened[place - 1] < node.share[site]:
                fractional.sites[place] = fractional.sites[place - 1]
                fractional.opened[place] = fractional.opened[place - 1]
                place -= 1
            fractional.sites[place], fractional.opened[place] = site, node.share[site]
            count = min(count + 1, most)
    for place in range(count):
        fractional.place_of[fractional.sites[place]] = place
    fractional.places[0] = count
    return count


@inner
def _reserve_risk(
    model: Model, fractional: FractionalSolution, site_state: Bytes, risk: float
) -> float:
    """The chance at which the reserve shares the strikes that are left over."""
    left, mass = float(model.k), 0.0
    for place in range(fractional.places[0]):
        state, opened = site_state[fractional.sites[place]], fractional.opened[place]
        left -= opened * (risk * (state == AT_RISK) + (state == NAMED and model.theta >= 0.0))
        mass += opened * (state == RESERVE)
    for site in range(len(site_state) if model.theta < 0.0 else 0):
        left -= site_state[site] == NAMED
    return min(1.0, left / mass) if mass > 0.0 and left > 0.01 else 0.0


@kernel
def damage(model: Model, fractional: FractionalSolution, site_state: Bytes, risk: float) -> float:
    """What a strike adds to the cost, if only the demand that it displaces or adds moves."""
    count, moved, hit, flow = (
        fractional.places[0],
        fractional.moved,
        fractional.hit,
        fractional.flow,
    )
    for client in range(len(moved)):
        moved[client] = hit[client] = 0.0
    cost, reserve = 0.0, _reserve_risk(model, fractional, site_state, risk)
    for place in range(count):
        site = fractional.sites[place]
        chance = reserve if site_state[site] == RESERVE else chance_of(site_state[site], risk)
        fractional.kept[place] = 1.0 - chance
        fractional.room[place] = (1.0 - chance) * fractional.spare[place] if chance < 1.0 else 0.0
        if chance > 0.0:
            cost -= chance * fractional.spent[place]
            hit[model.sites[site]] = chance * fractional.opened[place]
            for client in range(len(moved)):
                moved[client] += chance * flow[place, client]
    for site in range(len(site_state) if model.theta < 0.0 else 0):
        if site_state[site] == NAMED:
            hit[model.sites[site]] = 1.0
    for client in range(len(moved)):
        change = -model.theta * hit[client] * model.demand[client]
        left = moved[client] + change
        if left <= 0.0:
            cost += left * fractional.unit[client]
            continue
        demand, spent = model.demand[client] + max(change, 0.0), 0.0
        for rank in range(count):
            place = fractional.nearest[client, rank]
            if fractional.room[place] > 0.0:
                unit = model.costs[fractional.sites[place], client]
                if unit >= model.penalty:
                    break
                most = fractional.kept[place] * (
                    demand * fractional.opened[place] - flow[place, client]
                )
                amount = min(left, most, fractional.room[place])
                fractional.room[place] -= amount
                left, spent = left - amount, spent + amount * unit
                if left <= 0.0:
                    break
        cost += spent + left * model.penalty
    return cost


@kernel
def event_damage(
    model: Model, tables: Tables, fractional: FractionalSolution, lost: Bytes, event: int
) -> float:
    """As `damage`, for an event. Only the clients whose sites, trips or demand change will move."""
    costs, demand = tables.threats.costs[tables.threats.matrix[event]], tables.threats.demand[event]
    count, flow, room = fractional.places[0], fractional.flow, fractional.room
    for place in range(count):
        fractional.kept[place] = 1.0 - lost[fractional.sites[place]]
        room[place] = fractional.spare[place]
    for client in range(len(model.demand)):
        moves = demand[client] != model.demand[client]
        for place in range(count):
            site = fractional.sites[place]
            if flow[place, client] > 0.0:
                moves |= lost[site] == 1 or costs[site, client] != model.costs[site, client]
        for place in range(count if moves else 0):
            room[place] += flow[place, client]
        fractional.moved[client], fractional.hit[client] = moves, 0.0
    cost = 0.0
    for client in range(len(model.demand)):
        if fractional.moved[client] == 0.0:
            continue
        left, passed = demand[client], -1.0
        cost -= model.demand[client] * fractional.unit[client]
        while left > 0.0:
            unit = model.penalty
            for place in range(count):
                if costs[fractional.sites[place], client] > passed:
                    unit = min(unit, costs[fractional.sites[place], client])
            if unit == model.penalty:
                break
            for place in range(count):
                if fractional.kept[place] > 0.0 and costs[fractional.sites[place], client] == unit:
                    amount = min(left, demand[client] * fractional.opened[place], room[place])
                    room[place] -= amount
                    left, cost = left - amount, cost + amount * unit
            passed = unit
        cost += left * model.penalty
    return cost
