"""Local search that exchanges one open site for a closed one.

A view is the plan under one strike, kept as each client's nearest and second-nearest survivor.
From it, one pass over the clients prices a closed site against every slot at once. View 0 is normal
operation. The others remember strikes that refuted earlier swaps, and they refute most new ones,
so few swaps need an exact worst case.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.simd import WIDTH, any_less, is_raised, lane, load, maximum, spread, total
from solver.evaluation.nearest.model import Model, is_affordable, table
from solver.evaluation.nearest.worst_case import (
    Strikes,
    objective_below,
    rank_open_sites,
    strikes_for,
)
from solver.model.arrays import Flags, Floats, Ints

_VIEWS = 12

# Entries of `Swaps.counters`.
_NEXT_SITE, _REMEMBERED, _RANDOM = 0, 1, 2


class Swaps(NamedTuple):
    plan: Ints
    current: Strikes
    trial: Strikes
    is_open: Flags
    struck: Flags  # view × slot
    struck_closed: Ints  # view × k, ended by −1
    stale: Flags
    recency: Ints  # the strike views, most recently useful first
    demand: Floats  # view × client, as are the next three
    first: Floats
    second: Floats
    owner: Ints
    view_cost: Floats
    removal: Floats  # view × slot: the cost of closing it with no replacement
    prices: Floats  # per slot
    normal_part: Floats
    bound: Floats
    counters: Ints


def swaps_for(model: Model, seed: int) -> Swaps:
    p, clients = model.p, len(model.demand)
    return Swaps(
        plan=np.zeros(p, dtype=np.int64),
        current=strikes_for(model),
        trial=strikes_for(model),
        is_open=np.zeros(len(model.town), dtype=np.bool_),
        struck=np.zeros((_VIEWS, p + 1), dtype=np.bool_),
        struck_closed=np.full((_VIEWS, model.k + 1), -1, dtype=np.int64),
        stale=np.ones(_VIEWS, dtype=np.bool_),
        recency=np.arange(1, _VIEWS, dtype=np.int64),
        demand=table(_VIEWS, clients),
        first=table(_VIEWS, clients),
        second=table(_VIEWS, clients),
        owner=np.zeros((_VIEWS, clients), dtype=np.int64),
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
    rank_open_sites(model, work.current, work.plan)
    _remember_strike(model, work)
    for view in range(_VIEWS):
        work.stale[view] = True


@inner
def _remember_strike(model: Model, work: Swaps) -> None:
    """Turn the trial's strike into a view, in place of the least useful one."""
    if model.rho == 0.0:
        return
    position = min(work.counters[_REMEMBERED], _VIEWS - 2)
    work.counters[_REMEMBERED] = position + 1
    view = _promote(work, position)
    work.stale[view] = True
    for slot in range(model.p):
        work.struck[view, slot] = False
    closed = 0
    for site in work.trial.strike:
        if site < 0:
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
    for slot in range(model.p):
        fixed = not _can_swap(model, work, slot, site)
        work.normal_part[slot] = np.inf if fixed else (1.0 - model.rho) * work.prices[slot]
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
        _remember_strike(model, work)
        _exchange(work, best, previous)
        work.bound[best] = np.inf
        position = work.counters[_REMEMBERED]
        if position > 0:
            _raise_bounds(model, work, work.recency[0], site)


@inner
def _raise_bounds(model: Model, work: Swaps, view: int, site: int) -> None:
    for struck in work.struck_closed[view]:
        if struck < 0:
            break
        if struck == site or work.is_open[struck]:
            return
    _price(model, work, view, site)
    for slot in range(model.p):
        cost = work.prices[slot]
        if work.struck[view, slot]:
            if model.protected[site]:
                continue
            # The newcomer is struck instead, so only the changed demand moves.
            leaving, entering = model.town[work.plan[slot]], model.town[site]
            cost = work.view_cost[view] + model.theta * (
                model.demand[leaving] * work.first[view, leaving]
                - model.demand[entering] * work.first[view, entering]
            )
        work.bound[slot] = max(work.bound[slot], work.normal_part[slot] + model.rho * cost)


@inner
def _price(model: Model, work: Swaps, view: int, site: int) -> None:
    """The view's cost with `site` in each slot."""
    if work.stale[view]:
        _refresh(model, work, view)
    for slot in range(model.p + 1):
        work.prices[slot] = work.removal[view, slot]
    zero = gain = spread(0.0)
    for client in range(0, len(model.demand), WIDTH):
        cost, second = load(model.costs, site, client), load(work.second, view, client)
        if any_less(cost, second):
            demand, first = load(work.demand, view, client), load(work.first, view, client)
            gain = gain + demand * maximum(first - cost, zero)
            relief = demand * maximum(second - maximum(cost, first), zero)
            for offset in range(WIDTH):
                work.prices[work.owner[view, client + offset]] -= lane(relief, offset)
    remaining = work.view_cost[view] - total(gain)
    for slot in range(model.p):
        work.prices[slot] += remaining
    work.current.effort[0] += 2 * len(model.demand) + 8 * model.p


@inner
def _refresh(model: Model, work: Swaps, view: int) -> None:
    near_cost, near_slot = work.current.near_cost, work.current.near_slot
    for client in range(len(model.demand)):
        work.demand[view, client] = model.demand[client]
    for slot in range(model.p + 1):
        work.removal[view, slot] = 0.0
        if work.struck[view, slot]:
            work.demand[view, model.town[work.plan[slot]]] *= 1.0 - model.theta
    for site in work.struck_closed[view]:
        if site < 0:
            break
        work.demand[view, model.town[site]] *= 1.0 - model.theta
    cost = 0.0
    for client in range(len(model.demand)):
        # A swap may leave a client with a single route unserved, and that can be cheaper.
        limit = model.penalty
        if view == 0 and (not model.has_cheap_gaps or near_cost[1, client] <= model.ceiling):
            limit = model.ceiling
        rank = 0
        while work.struck[view, int(near_slot[rank, client])]:
            rank += 1
        owner, first = int(near_slot[rank, client]), min(near_cost[rank, client], limit)
        second = first
        if owner < model.p:
            rank += 1
            while work.struck[view, int(near_slot[rank, client])]:
                rank += 1
            second = min(near_cost[rank, client], limit)
        work.owner[view, client] = owner
        work.first[view, client], work.second[view, client] = first, second
        work.removal[view, owner] += work.demand[view, client] * (second - first)
        cost += work.demand[view, client] * first
    work.view_cost[view] = cost
    work.stale[view] = False
    work.current.effort[0] += 12 * len(model.demand)
