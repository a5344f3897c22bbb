"""Local search that exchanges one open site for a closed one.

A *view* is the plan under one failure, kept as each client's nearest and second-nearest survivor.
From it, one pass over the clients prices a closed site against every slot of the plan at once. View
0 is normal operation. The others remember failures that refuted earlier swaps. They refute most new
ones too, so few swaps need an exact worst case.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import refer_to
from solver.compiled.simd import (
    WIDTH,
    any_less,
    if_less,
    is_raised,
    lane,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
)
from solver.evaluation.nearest.circles import centre_at, destroys
from solver.evaluation.nearest.model import Model, is_affordable, site_cost_of, table
from solver.evaluation.nearest.threats import (
    ANY_SITES,
    DISASTER,
    WorstCase,
    objective_below,
    worst_case_for,
)
from solver.model.arrays import Flags, Floats, Ints

_VIEWS = 12

# Entries of `Swaps.counters`.
_NEXT_SITE, _REMEMBERED, _RANDOM = 0, 1, 2


class Swaps(NamedTuple):
    plan: Ints
    trial: WorstCase
    is_open: Flags
    threat: Ints  # per view: the kind of its threat
    loses: Flags  # view × site: whether the view's disaster or event takes it
    struck: Flags  # view × slot
    struck_closed: Ints  # view × k, ended by −1
    stale: Flags
    recency: Ints  # the failure views, most recently useful first
    demand: Floats  # view × client, as are the next three
    first: Floats
    second: Floats
    owner: Floats  # the slot of the nearest survivor
    view_cost: Floats
    removal: Floats  # view × slot: the cost of closing it with no replacement
    prices: Floats  # per slot
    normal_part: Floats  # per slot: the objective after the swap, without the worst case
    bound: Floats  # per slot: the same with the worst of the views
    counters: Ints


def swaps_for(model: Model, seed: int) -> Swaps:
    p, clients = model.p, len(model.demand)
    return Swaps(
        plan=np.zeros(p, dtype=np.int64),
        trial=worst_case_for(model),
        is_open=np.zeros(len(model.town), dtype=np.bool_),
        threat=np.full(_VIEWS, ANY_SITES, dtype=np.int64),
        loses=np.zeros((_VIEWS, len(model.town)), dtype=np.bool_),
        struck=np.zeros((_VIEWS, p + 1), dtype=np.bool_),
        struck_closed=np.full((_VIEWS, model.k + 1), -1, dtype=np.int64),
        stale=np.ones(_VIEWS, dtype=np.bool_),
        recency=np.arange(1, _VIEWS, dtype=np.int64),
        demand=table(_VIEWS, clients),
        first=table(_VIEWS, clients),
        second=table(_VIEWS, clients),
        owner=table(_VIEWS, clients),
        view_cost=np.zeros(_VIEWS),
        removal=np.zeros((_VIEWS, p + 1)),
        prices=np.zeros(p + 1),
        normal_part=np.zeros(p),
        bound=np.zeros(p),
        counters=np.array([0, 0, seed], dtype=np.int64),
    )


@kernel
def descend(model: Model, work: Swaps, start: Ints, kicks: int, most_moves: int) -> float:
    """Make `kicks` random swaps in `start`, then improving ones, into `work.plan`.

    Returns its objective, or infinity if `start` is over budget or a stop came first.
    """
    return _descend(refer_to(model), refer_to(work), start, kicks, most_moves)


@inner
def _descend(model: Model, work: Swaps, start: Ints, kicks: int, most_moves: int) -> float:
    if not is_affordable(model, start):
        return np.inf
    sites = len(model.town)
    for site in range(sites):
        work.is_open[site] = False
    for slot in range(model.p):
        work.plan[slot] = start[slot]
        work.is_open[start[slot]] = True
    _kick(model, work, kicks)
    work.counters[_REMEMBERED] = 0
    objective = objective_below(model, work.trial, work.plan, np.inf)
    _adopt(model, work)
    unimproved = 0
    while unimproved < sites and most_moves > 0 and not is_raised(model.stop_flag):
        site = work.counters[_NEXT_SITE]
        work.counters[_NEXT_SITE] = (site + 1) % sites
        unimproved += 1
        if model.allowed[site] and not work.is_open[site]:
            better = _try_site(model, work, site, objective * (1.0 - 1e-12))
            if better < objective:
                objective, unimproved = better, 0
                most_moves -= 1
                _adopt(model, work)
    return objective


@inner
def _random_below(work: Swaps, limit: int) -> int:
    work.counters[_RANDOM] = work.counters[_RANDOM] * 48271 % 2147483647
    return int(work.counters[_RANDOM] % limit)


@inner
def _kick(model: Model, work: Swaps, kicks: int) -> None:
    for _ in range(20 * kicks):
        slot, site = _random_below(work, model.p), _random_below(work, len(model.town))
        free = model.allowed[site] and not work.is_open[site]
        if kicks > 0 and free and _can_swap(model, work, slot, site):
            _exchange(work, slot, site)
            kicks -= 1


@inner
def _can_swap(model: Model, work: Swaps, slot: int, site: int) -> bool:
    leaving = work.plan[slot]
    work.plan[slot] = site
    affordable = is_affordable(model, work.plan)
    work.plan[slot] = leaving
    return affordable and not model.required[leaving]


@inner
def _exchange(work: Swaps, slot: int, site: int) -> None:
    work.is_open[work.plan[slot]] = False
    work.is_open[site] = True
    work.plan[slot] = site


@inner
def _adopt(model: Model, work: Swaps) -> None:
    """Make the plan that was just assessed the one that the views describe."""
    _remember_failure(model, work)
    for view in range(_VIEWS):
        work.stale[view] = True


@inner
def _remember_failure(model: Model, work: Swaps) -> None:
    """Turn the trial's worst failure into a view, in place of the least useful one."""
    if model.rho == 0.0:
        return
    position = min(work.counters[_REMEMBERED], _VIEWS - 2)
    work.counters[_REMEMBERED] = position + 1
    view, trial = _promote(work, position), work.trial
    work.stale[view] = True
    threat = work.threat[view] = trial.threat[0]
    if threat == DISASTER:
        centre = centre_at(model, trial.threat[1], trial.offset[0], trial.offset[1])
        for site in range(len(model.town)):
            work.loses[view, site] = destroys(model, centre, site)
    elif threat != ANY_SITES:
        for site in range(len(model.town)):
            work.loses[view, site] = model.event_out[threat, site]
    for slot in range(model.p):
        work.struck[view, slot] = False
    closed = 0
    for site in trial.strikes.strike:
        if site < 0 or threat != ANY_SITES:
            break
        for slot in range(model.p):
            work.struck[view, slot] |= work.plan[slot] == site
        if not work.is_open[site]:
            work.struck_closed[view, closed] = site
            closed += 1
    work.struck_closed[view, closed] = -1


@inner
def _promote(work: Swaps, position: int) -> int:
    view = work.recency[position]
    for later in range(position, 0, -1):
        work.recency[later] = work.recency[later - 1]
    work.recency[0] = view
    return int(view)


@inner
def _try_site(model: Model, work: Swaps, site: int, target: float) -> float:
    """Swap `site` in if that beats `target`, and return the objective. Otherwise infinity."""
    _price(model, work, 0, site)
    site_cost = site_cost_of(model, work.plan) + model.site_cost[site]
    for slot in range(model.p):
        cost = site_cost - model.site_cost[work.plan[slot]] + (1.0 - model.rho) * work.prices[slot]
        work.normal_part[slot] = cost if _can_swap(model, work, slot, site) else np.inf
        work.bound[slot] = work.normal_part[slot]
    position = 0
    while True:
        best = 0
        for slot in range(model.p):
            if work.bound[slot] < work.bound[best]:
                best = slot
        if work.bound[best] >= target:
            if position > 0:
                _promote(work, position - 1)
            return np.inf
        if position < work.counters[_REMEMBERED]:
            _raise_bounds(model, work, work.recency[position], site)
            position += 1
            continue
        previous = work.plan[best]
        _exchange(work, best, site)
        objective = objective_below(model, work.trial, work.plan, target)
        if objective < target:
            return objective
        _remember_failure(model, work)
        _exchange(work, best, previous)
        work.bound[best] = np.inf
        position = work.counters[_REMEMBERED]
        if position > 0:
            _raise_bounds(model, work, work.recency[0], site)


@inner
def _raise_bounds(model: Model, work: Swaps, view: int, site: int) -> None:
    """Raise each slot's bound to what the view's failure would cost after the swap."""
    for struck in work.struck_closed[view]:
        if struck < 0:
            break
        if struck == site or work.is_open[struck]:
            return
    _price(model, work, view, site)
    threat, entering = work.threat[view], model.town[site]
    # An event changes the same demand whatever is open. Otherwise the change moves with the site.
    theta = model.theta if threat < 0 else 0.0
    for slot in range(model.p):
        is_struck, leaving = work.struck[view, slot], model.town[work.plan[slot]]
        # A strike on any k sites follows the swap, and takes the newcomer instead.
        follows = is_struck and not model.protected[site]
        cost, leaving_cost = work.prices[slot], work.first[view, leaving]
        if follows if threat == ANY_SITES else work.loses[view, site]:
            moves = int(work.owner[view, entering]) == slot
            entering_cost = work.second[view, entering] if moves else work.first[view, entering]
            cost = work.view_cost[view] + work.removal[view, slot]
            cost -= theta * model.demand[entering] * entering_cost
        else:
            leaving_cost = min(leaving_cost, model.costs[site, leaving])
        cost += theta * model.demand[leaving] * leaving_cost if is_struck else 0.0
        work.bound[slot] = max(work.bound[slot], work.normal_part[slot] + model.rho * cost)


@inner
def _first_row(model: Model, work: Swaps, view: int) -> int:
    return int(model.event_row[work.threat[view]]) if work.threat[view] >= 0 else 0


@inner
def _price(model: Model, work: Swaps, view: int, site: int) -> None:
    """The view's cost with `site` in each slot."""
    if work.stale[view]:
        _refresh(model, work, view)
    for slot in range(model.p + 1):
        work.prices[slot] = work.removal[view, slot]
    zero = gain = spread(0.0)
    row = _first_row(model, work, view) + site
    for client in range(0, len(model.demand), WIDTH):
        cost, second = load(model.all_costs, row, client), load(work.second, view, client)
        if any_less(cost, second):
            demand, first = load(work.demand, view, client), load(work.first, view, client)
            gain = gain + demand * maximum(first - cost, zero)
            relief = demand * maximum(second - maximum(cost, first), zero)
            for offset in range(WIDTH):
                work.prices[int(work.owner[view, client + offset])] -= lane(relief, offset)
    remaining = work.view_cost[view] - total(gain)
    for slot in range(model.p):
        work.prices[slot] += remaining
    work.trial.strikes.effort[0] += 2 * len(model.demand) + 8 * model.p


@inner
def _refresh(model: Model, work: Swaps, view: int) -> None:
    """Bring a view up to date with the plan."""
    _set_failure(model, work, view)
    first_row, struck = _first_row(model, work, view), work.struck[view]
    for client in range(0, len(model.demand), WIDTH):
        first = second = spread(np.inf)
        owner = spread(float(model.p))
        for slot in range(model.p):
            if not struck[slot]:
                cost = load(model.all_costs, first_row + work.plan[slot], client)
                owner = if_less(cost, first, spread(float(slot)), owner)
                second = minimum(second, maximum(first, cost))
                first = minimum(first, cost)
        limit = spread(model.ceiling if view == 0 else model.penalty)
        if model.has_cheap_gaps:
            # A swap may leave a client with a single route unserved, and that can be cheaper.
            limit = if_less(spread(model.ceiling), second, spread(model.penalty), limit)
        store(work.owner, view, client, owner)
        store(work.first, view, client, minimum(first, limit))
        store(work.second, view, client, minimum(second, limit))
    for slot in range(model.p + 1):
        work.removal[view, slot] = 0.0
    paid = 0.0
    for client in range(len(model.demand)):
        demand, nearest = work.demand[view, client], work.first[view, client]
        rise = demand * (work.second[view, client] - nearest)
        work.removal[view, int(work.owner[view, client])] += rise
        paid += demand * nearest
    work.view_cost[view] = paid
    work.stale[view] = False
    work.trial.strikes.effort[0] += len(model.demand) * (8 + model.p // 2)


@inner
def _set_failure(model: Model, work: Swaps, view: int) -> None:
    """Find the view's lost slots, and its demand."""
    threat, demand = work.threat[view], work.demand[view]
    usual = model.event_demand[threat] if threat >= 0 else model.demand
    for client in range(len(demand)):
        demand[client] = usual[client]
    for slot in range(model.p):
        if threat != ANY_SITES:
            work.struck[view, slot] = work.loses[view, work.plan[slot]]
        if work.struck[view, slot] and threat < 0:
            demand[model.town[work.plan[slot]]] *= 1.0 - model.theta
    for site in work.struck_closed[view]:
        if site < 0:
            break
        demand[model.town[site]] *= 1.0 - model.theta
