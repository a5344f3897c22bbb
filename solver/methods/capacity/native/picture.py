"""Quick estimates of what strikes cost a node's fractional plan. They only guide the search."""

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.judge import Model
from solver.methods.capacity.native.bound import chance_of
from solver.methods.capacity.native.rows import IMPOSSIBLE, propagate
from solver.methods.capacity.native.state import (
    FREE,
    NAMED,
    OPEN,
    Bytes,
    Node,
    Picture,
    Tables,
)

_FAINT = 0.03


@kernel
def settle(model: Model, tables: Tables, node: Node, picture: Picture) -> int:
    """Fix what the rows decide, and draw the plan. Returns the free sites, or IMPOSSIBLE."""
    free = propagate(tables, node)
    if free != IMPOSSIBLE:
        _draw(model, tables, node, picture)
    return free


@inner
def _draw(model: Model, tables: Tables, node: Node, picture: Picture) -> None:
    """Take the sites that are most open, and let all clients try their nearest, then the next."""
    count = _list_sites(node, picture)
    clients, flow, left = len(model.demand), picture.flow, picture.moved
    for client in range(clients):
        rank = 0
        for site in tables.nearest[client]:
            picture.nearest[client, rank] = picture.place_of[site]
            rank += picture.place_of[site] >= 0
        left[client], picture.unit[client] = model.demand[client], 0.0
    for place in range(count):
        picture.spare[place] = model.capacity[picture.sites[place]] * picture.opened[place]
        picture.spent[place] = 0.0
        for client in range(clients):
            flow[place, client] = 0.0
    for rank in range(count):
        for client in range(clients):
            if left[client] > 0.0:
                place = picture.nearest[client, rank]
                cost = model.costs[picture.sites[place], client]
                if cost < model.penalty:
                    most = min(model.demand[client] * picture.opened[place], picture.spare[place])
                    amount = flow[place, client] = min(left[client], most)
                    left[client] -= amount
                    picture.spare[place] -= amount
                    picture.spent[place] += amount * cost
                    picture.unit[client] += amount * cost
    for client in range(clients):
        if model.demand[client] > 0.0:
            picture.unit[client] += left[client] * model.penalty
            picture.unit[client] /= model.demand[client]


@inner
def _list_sites(node: Node, picture: Picture) -> int:
    count, most = 0, len(picture.sites) - 1
    for site in range(len(node.status)):
        picture.place_of[site] = -1
        # Only open sites reach 1, so they come first.
        node.share[site] = min(node.share[site], 0.999)
        if node.status[site] != FREE:
            node.share[site] = 1.0 if node.status[site] == OPEN else 0.0
        if node.share[site] > _FAINT:
            place = count
            while place > 0 and picture.opened[place - 1] < node.share[site]:
                picture.sites[place] = picture.sites[place - 1]
                picture.opened[place] = picture.opened[place - 1]
                place -= 1
            picture.sites[place], picture.opened[place] = site, node.share[site]
            count = min(count + 1, most)
    for place in range(count):
        picture.place_of[picture.sites[place]] = place
    picture.places[0] = count
    return count


@kernel
def damage(model: Model, picture: Picture, fate: Bytes, risk: float) -> float:
    """What a strike adds to the cost, if only the demand that it displaces or adds moves."""
    count, moved, hit, flow = picture.places[0], picture.moved, picture.hit, picture.flow
    for client in range(len(moved)):
        moved[client] = hit[client] = 0.0
    cost = 0.0
    for place in range(count):
        site = picture.sites[place]
        chance = chance_of(fate[site], risk)
        picture.kept[place] = 1.0 - chance
        picture.room[place] = (1.0 - chance) * picture.spare[place] if chance < 1.0 else 0.0
        if chance > 0.0:
            cost -= chance * picture.spent[place]
            hit[model.sites[site]] = chance * picture.opened[place]
            for client in range(len(moved)):
                moved[client] += chance * flow[place, client]
    for site in range(len(fate) if model.theta < 0.0 else 0):
        if fate[site] == NAMED:
            hit[model.sites[site]] = 1.0
    for client in range(len(moved)):
        change = -model.theta * hit[client] * model.demand[client]
        left = moved[client] = moved[client] + change
        if left <= 0.0:
            cost += left * picture.unit[client]
            continue
        demand, spent = model.demand[client] + max(change, 0.0), 0.0
        for rank in range(count):
            place = picture.nearest[client, rank]
            if picture.room[place] > 0.0:
                unit = model.costs[picture.sites[place], client]
                if unit >= model.penalty:
                    break
                most = picture.kept[place] * (demand * picture.opened[place] - flow[place, client])
                amount = min(left, most, picture.room[place])
                picture.room[place] -= amount
                left, spent = left - amount, spent + amount * unit
                if left <= 0.0:
                    break
        spent += left * model.penalty
        cost, picture.reached[client] = cost + spent, spent / moved[client]
    return cost
