"""A plan's exact worst case under capacities.

Every set of open sites is tried, unless some feasible service shows that it is not the worst.
With θ < 0, strikes on closed sites raise demand, and interact because they compete for the same
room. The cost f is convex in demand, so with r strikes left

    f(d + Σ_(i ∈ T) extra_i) ≤ f(d) + Σ_(i ∈ T) (f(d + r extra_i) − f(d)) / r     for |T| ≤ r

and only the sets T whose bound beats the worst so far are solved.
"""

import numpy as np

from solver.evaluation.flows.judge import Judge
from solver.evaluation.flows.transport import Transport, cheapest, load_plan
from solver.model.arrays import Floats, Ints
from solver.native.compiler import inner, kernel

# A strike must be worse by this factor to count, so that rounding never adds a pointless one.
_WORSE = 1.0 + 1e-12


@kernel
def objective(judge: Judge, plan: Ints, ceiling: float) -> float:
    """The plan's objective, or a lower bound on it as soon as that reaches `ceiling`."""
    rho = judge.model.rho
    normal = normal_cost(judge, plan)
    if rho == 0.0 or normal == np.inf:
        return normal
    enough = (ceiling - (1.0 - rho) * normal) / rho
    if enough <= 0.0:
        return max((1.0 - rho) * normal, ceiling)
    judge.worst[0] = -1.0
    _try_last_strike(judge, plan)
    _search(judge, plan, enough)
    value = (1.0 - rho) * normal + rho * judge.worst[0]
    return max(value, ceiling) if judge.worst[0] >= enough else value


@kernel
def normal_cost(judge: Judge, plan: Ints) -> float:
    """Load the plan, and serve everyone. The cost is infinite if the demand does not fit."""
    transport, model = judge.transport, judge.model
    load_plan(transport, model.costs, plan, model.penalty)
    _apply_strike(judge, plan)
    transport.capacity[-1] = 0.0
    return cheapest(transport, 0.0, judge.stop)


@kernel
def worst_cost(judge: Judge, plan: Ints) -> float:
    """The loaded plan's worst case. Of equally bad strikes, it keeps the first."""
    judge.worst[0] = -1.0
    _search(judge, plan, np.inf)
    return judge.worst[0]


@kernel
def scenario_cost(judge: Judge, plan: Ints) -> float:
    """The loaded plan's cost under `judge.struck`."""
    _apply_strike(judge, plan)
    return cheapest(judge.transport, judge.model.penalty, judge.stop)


@kernel
def _apply_strike(judge: Judge, plan: Ints) -> None:
    model, struck = judge.model, judge.struck
    demand, capacity = judge.transport.demand, judge.transport.capacity
    for client in range(len(demand)):
        hit = model.own_site[client] >= 0 and struck[model.own_site[client]]
        demand[client] = model.demand[client] * (1.0 - model.theta if hit else 1.0)
    for row in range(len(plan)):
        capacity[row] = 0.0 if struck[plan[row]] else model.capacity[plan[row]]
    capacity[-1] = np.inf


@kernel
def _try(judge: Judge, plan: Ints) -> float:
    cost = scenario_cost(judge, plan)
    if cost > judge.worst[0] * _WORSE:
        judge.worst[0] = cost
        judge.strike[:] = -1
        count = 0
        for column in range(len(judge.struck)):
            if judge.struck[column]:
                judge.strike[count] = column
                count += 1
    return cost


@inner
def _try_last_strike(judge: Judge, plan: Ints) -> None:
    """Strike the open sites nearest to those that hurt the last plan most."""
    model = judge.model
    for column in judge.strike:
        nearest, least = -1, np.inf
        for site in plan:
            exposed = column >= 0 and not (judge.struck[site] or model.protected[site])
            if exposed and model.costs[site, model.sites[column]] < least:
                nearest, least = site, model.costs[site, model.sites[column]]
        if nearest >= 0:
            judge.struck[nearest] = True
    _try(judge, plan)
    judge.struck[:] = False


@kernel
def _search(judge: Judge, plan: Ints, enough: float) -> None:
    """Go through the sets of open sites, depth first, until one costs `enough`."""
    if judge.worst[0] >= enough:
        return
    model, struck = judge.model, judge.struck
    exposed, chosen = judge.targets[0, : _list_exposed(judge, plan)], judge.chosen[0]
    closed = judge.targets[1, : _list_closed(judge, plan)]
    depth = following = 0
    while judge.worst[0] < enough and not judge.stop[0]:
        cost = _try(judge, plan)
        left = model.k - depth
        if left == 1:
            for index in range(following, len(exposed)):
                judge.ceilings[index] = cost + _rerouting_cost(judge, plan, exposed[index])
        if left > 0 and len(closed):
            _strike_closed(judge, plan, closed, min(left, len(closed)), cost, enough)
        if left == 0 or _is_harmless(judge, plan, exposed[following:], left):
            following = len(exposed)
        while following < len(exposed) or depth > 0:
            if following == len(exposed):
                depth -= 1
                struck[exposed[chosen[depth]]] = False
                following = chosen[depth] + 1
            elif depth == model.k - 1 and judge.ceilings[following] <= judge.worst[0] * _WORSE:
                following += 1
            else:
                break
        if following == len(exposed):
            break
        chosen[depth] = following
        struck[exposed[following]] = True
        depth, following = depth + 1, following + 1
    struck[:] = False


@inner
def _rerouting_cost(judge: Judge, plan: Ints, site: int) -> float:
    """What it adds to the last solved service to lose `site`, if only its own clients move."""
    model, costs, flow = judge.model, judge.transport.costs, judge.transport.flow
    room, lost = judge.transport.distance, 0
    for row in range(len(plan)):
        room[row] = judge.transport.spare[row]
        if plan[row] == site:
            room[row], lost = 0.0, row
    added = 0.0
    for client in range(len(model.demand)):
        amount = flow[lost, client]
        added -= amount * costs[lost, client]
        if client == model.sites[site]:
            amount -= model.theta * model.demand[client]
        while amount > 0.0:
            nearest, unit = -1, model.penalty
            for row in range(len(plan)):
                if room[row] > 0.0 and costs[row, client] < unit:
                    nearest, unit = row, costs[row, client]
            moved = amount
            if nearest >= 0:
                moved = min(amount, room[nearest])
                room[nearest] -= moved
            added, amount = added + moved * unit, amount - moved
    return added


@inner
def _is_harmless(judge: Judge, plan: Ints, rest: Ints, left: int) -> bool:
    """Whether losing all of `rest`, with the most demand possible, is no worse than the worst."""
    if len(rest) < 4 or len(rest) > 2 * left:  # too little to save, or too unlikely
        return False
    model, transport = judge.model, judge.transport
    _apply_strike(judge, plan)
    for row in range(len(plan)):
        for site in rest:
            if site == plan[row]:
                transport.capacity[row] = 0.0
    most = cheapest(transport, model.penalty, judge.stop)
    if model.theta < 0.0:
        for site in model.largest_first:
            if left > 0 and not (judge.struck[site] or model.protected[site]):
                most -= model.theta * model.penalty * model.demand[model.sites[site]]
                left -= 1
    return bool(most <= judge.worst[0] * _WORSE)


@inner
def _list_exposed(judge: Judge, plan: Ints) -> int:
    count = 0
    for site in plan:
        if not judge.model.protected[site]:
            judge.targets[0, count] = site
            count += 1
    return count


@inner
def _list_closed(judge: Judge, plan: Ints) -> int:
    """The closed sites whose strike adds demand, the largest first."""
    model, count = judge.model, 0
    if model.theta < 0.0:
        for site in plan:
            judge.struck[site] = True
        for site in model.largest_first:
            if not (judge.struck[site] or model.protected[site]):
                judge.targets[1, count] = site
                count += int(model.demand[model.sites[site]] > 0.0)
        judge.struck[:] = False
    return count


@inner
def _strike_closed(
    judge: Judge, plan: Ints, closed: Ints, count: int, cost: float, enough: float
) -> None:
    """Add each promising set of `count` closed sites to the strike just solved at `cost`."""
    gains, chosen = judge.gains[: len(closed)], judge.chosen[1]
    _bound_gains(judge, plan, closed, count, cost)
    depth = following = 0
    while judge.worst[0] < enough and not judge.stop[0]:
        end = following + count - depth
        most = cost + gains[following:end].sum()
        for index in chosen[:depth]:
            most += gains[index]
        promising = end <= len(closed) and most > judge.worst[0] * _WORSE
        if promising and depth < count:
            chosen[depth] = following
            judge.struck[closed[following]] = True
            depth, following = depth + 1, following + 1
            continue
        if promising:
            _try(judge, plan)
        if depth == 0:
            break
        depth -= 1
        judge.struck[closed[chosen[depth]]] = False
        following = chosen[depth] + 1
    for index in chosen[:depth]:
        judge.struck[closed[index]] = False


@inner
def _bound_gains(judge: Judge, plan: Ints, closed: Ints, count: int, cost: float) -> None:
    """Set what each closed site adds at most, as one of `count`, and sort the sites by that."""
    model, transport, gains = judge.model, judge.transport, judge.gains
    for index in range(len(closed)):
        client = model.sites[closed[index]]
        extra = -model.theta * count * model.demand[client]
        gains[index] = _fill_spare(transport, client, extra, model.penalty) / count
    _sort_by_gain(closed, gains)
    if count == 1:
        return
    others = gains[: count - 1].sum()
    for index in range(len(closed)):
        if cost + others + gains[index] > judge.worst[0] and not judge.stop[0]:
            client = model.sites[closed[index]]
            _apply_strike(judge, plan)
            transport.demand[client] *= 1.0 - model.theta * count
            gains[index] = (cheapest(transport, model.penalty, judge.stop) - cost) / count
    _sort_by_gain(closed, gains)


@inner
def _sort_by_gain(closed: Ints, gains: Floats) -> None:
    """By insertion, as the last strike left them nearly in order."""
    for index in range(1, len(closed)):
        site, gain, place = closed[index], gains[index], index
        while place > 0 and gains[place - 1] < gain:
            closed[place], gains[place] = closed[place - 1], gains[place - 1]
            place -= 1
        closed[place], gains[place] = site, gain


@inner
def _fill_spare(transport: Transport, client: int, amount: float, penalty: float) -> float:
    """The cost of serving more of one client from spare room, with nobody else moved."""
    costs, spare = transport.costs, transport.spare
    total, reached = 0.0, -1.0
    while amount > 0.0:
        unit, room = penalty, np.inf
        for row in range(len(spare) - 1):
            if spare[row] > 0.0 and reached < costs[row, client] < unit:
                unit, room = costs[row, client], spare[row]
        total += unit * min(amount, room)
        amount, reached = amount - room, unit
    return total
