"""The exact worst strike on one plan, by branch and bound over the plan's sites.

A plan is an array of sites, and a position in it is a slot. With r strikes left, a client's cost
can only climb its list of nearest open sites, one step per strike. Crediting each step to the
site whose loss causes it gives every site a score, and no r strikes add more than the r highest
scores. With one strike left the score is exact.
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
    load,
    maximum,
    minimum,
    spread,
    store,
)
from solver.evaluation.nearest.model import Model, table
from solver.model.arrays import Floats, Ints

FREE, STRUCK, SPARED = 0, 1, 2
STOPPED = -1.0
# A search of less effort ignores the stop flag, so that even a time limit of 0 returns a plan.
PATIENCE = 40_000_000

# Columns of `Strikes.frames`.
_LEFT, _CURSOR, _CANDIDATES = 0, 1, 2


class Strikes(NamedTuple):
    """Working memory, and the answer. Slot p stands for being unserved, and is never struck."""

    near_cost: Floats  # rank × client
    near_slot: Floats
    slot_of: Ints  # per site, −1 when closed
    group: Ints  # per slot: slots of one group are struck together or not at all
    state: Ints
    frames: Ints  # per depth
    value: Floats  # per depth: the cost under the strikes made so far
    score: Floats  # depth × slot
    order: Ints  # depth × position: the free slots, highest score first
    closed_bound: Floats  # depth × k: the most that strikes on closed sites could add
    closed_gain: Floats  # what they add if no further open site is struck
    closed_site: Ints
    strike: Ints  # the worst strike's sites, ended by −1
    effort: Ints


def strikes_for(model: Model) -> Strikes:
    p, k, clients = model.p, model.k, len(model.demand)
    ranks, depths = min(k + 1, p + 1), min(k, p) + 1
    return Strikes(
        near_cost=table(ranks, clients),
        near_slot=table(ranks, clients),
        slot_of=np.full(len(model.town), -1, dtype=np.int64),
        group=np.arange(p, dtype=np.int64),
        state=np.zeros(p + 1, dtype=np.int64),
        frames=np.zeros((depths, 3), dtype=np.int64),
        value=np.zeros(depths),
        score=np.zeros((depths, p + 1)),
        order=np.zeros((depths, p), dtype=np.int64),
        closed_bound=np.zeros((depths, k + 1)),
        closed_gain=np.zeros(k + 1),
        closed_site=np.zeros(k + 1, dtype=np.int64),
        strike=np.full(k + 1, -1, dtype=np.int64),
        effort=np.zeros(1, dtype=np.int64),
    )


@inner
def rank_sites(costs: Floats, rows: Ints, near_cost: Floats, near_slot: Floats) -> None:
    """List each client's nearest positions in `rows`. Past the last comes `len(rows)`."""
    ranks = len(near_cost)
    for client in range(0, costs.shape[1], WIDTH):
        for rank in range(ranks):
            store(near_cost, rank, client, spread(np.inf))
            store(near_slot, rank, client, spread(float(len(rows))))
        for slot in range(len(rows)):
            cost, label = load(costs, rows[slot], client), spread(float(slot))
            if not any_less(cost, load(near_cost, ranks - 1, client)):
                continue
            for rank in range(min(ranks, slot + 1)):
                held, holder = load(near_cost, rank, client), load(near_slot, rank, client)
                store(near_cost, rank, client, minimum(cost, held))
                store(near_slot, rank, client, if_less(cost, held, label, holder))
                label = if_less(cost, held, holder, label)
                cost = maximum(held, cost)


@kernel
def rank_open_sites(model: Model, work: Strikes, rows: Ints) -> float:
    """List each client's nearest slots, given their rows of the costs. Returns the normal cost."""
    return rank_slots(refer_to(model), refer_to(work), rows)


@inner
def rank_slots(model: Model, work: Strikes, rows: Ints) -> float:
    """`rank_open_sites`, for compiled callers."""
    rank_sites(model.costs, rows, work.near_cost, work.near_slot)
    work.effort[0] += len(model.demand) * (model.p + 8)
    normal_cost = 0.0
    for client in range(len(model.demand)):
        cost = work.near_cost[0, client]
        normal_cost += model.demand[client] * (cost if cost <= model.ceiling else model.penalty)
    return normal_cost


@kernel
def worst_strike(model: Model, work: Strikes, plan: Ints, enough: float) -> float:
    """The worst cost of a ranked plan, the first found of at least `enough`, or STOPPED."""
    return search_strikes(refer_to(model), refer_to(work), plan, enough)


@inner
def search_strikes(model: Model, work: Strikes, plan: Ints, enough: float) -> float:
    """`worst_strike`, for compiled callers."""
    for slot in range(model.p):
        work.slot_of[plan[slot]] = slot
        work.state[slot] = SPARED if model.protected[plan[slot]] else FREE
    work.state[model.p] = SPARED
    worst, depth, left, entering = -1.0, 0, model.k, True
    patience = work.effort[0] + PATIENCE
    while depth >= 0 and worst < enough:
        if work.effort[0] > patience and is_raised(model.stop_flag):
            worst = STOPPED
            break
        if entering:
            cost = _enter(model, work, depth, left)
            if cost > worst * (1.0 + 1e-13):
                worst = cost
                _keep_strike(model, work, plan, left)
        frame = work.frames[depth]
        entering = False
        if frame[_CURSOR] < frame[_CANDIDATES] and _optimistic_bound(work, depth) > worst * (
            1.0 + 1e-13
        ):
            slot = work.order[depth, frame[_CURSOR]]
            frame[_CURSOR] += 1
            if work.state[slot] == FREE:
                left = frame[_LEFT] - _mark_group(work, slot, FREE, STRUCK)
                entering = left >= 0
                if entering:
                    depth += 1
                else:
                    _mark_group(work, slot, STRUCK, SPARED)
        else:
            for position in range(frame[_CANDIDATES]):
                work.state[work.order[depth, position]] = FREE
            depth -= 1
            if depth >= 0:
                _mark_group(
                    work, work.order[depth, work.frames[depth, _CURSOR] - 1], STRUCK, SPARED
                )
    for slot in range(model.p):
        work.slot_of[plan[slot]] = -1
    return worst


@inner
def _mark_group(work: Strikes, slot: int, before: int, after: int) -> int:
    marked = 0
    for other in range(len(work.group)):
        if work.group[other] == work.group[slot] and work.state[other] == before:
            work.state[other] = after
            marked += 1
    return marked


@inner
def _enter(model: Model, work: Strikes, depth: int, left: int) -> float:
    """Score and order the free slots. Returns the cost if the rest is spent on closed sites."""
    score, order = work.score[depth], work.order[depth]
    for slot in range(model.p):
        score[slot] = 0.0
    for position in range(left):
        work.closed_bound[depth, position] = 0.0
        work.closed_gain[position] = 0.0
    value = 0.0
    for client in range(len(model.demand)):
        if model.demand[client] > 0.0:
            value += _score_client(model, work, depth, left, client)
    work.effort[0] += 24 * len(model.demand) + 8 * model.p
    candidates = 0
    for slot in range(model.p if left else 0):
        if work.state[slot] == FREE:
            position = candidates
            while position > 0 and score[order[position - 1]] < score[slot]:
                order[position] = order[position - 1]
                position -= 1
            order[position] = slot
            candidates += 1
    work.value[depth] = value
    work.frames[depth, _LEFT] = left
    work.frames[depth, _CURSOR] = 0
    work.frames[depth, _CANDIDATES] = candidates
    for position in range(left):
        value += work.closed_gain[position]
    return value


@inner
def _score_client(model: Model, work: Strikes, depth: int, left: int, client: int) -> float:
    """Credit the client's possible cost increases to their causes, and return its cost now."""
    site = model.own_site[client]
    own = work.slot_of[site] if site >= 0 else -1
    demand = model.demand[client]
    if own >= 0 and work.state[own] == STRUCK:
        demand *= 1.0 - model.theta
    rank = 0
    while work.state[int(work.near_slot[rank, client])] == STRUCK:
        rank += 1
    slot = int(work.near_slot[rank, client])
    now = cost = min(work.near_cost[rank, client], model.penalty)
    # `exposed` is the highest cost at which a strike on the client's own town can change demand.
    weight, exposed, own_passed = demand, now, False
    for step in range(left):
        if work.state[slot] != FREE:
            break
        if slot == own:
            weight *= 1.0 - model.theta
            own_passed = True
        rank += 1
        while work.state[int(work.near_slot[rank, client])] == STRUCK:
            rank += 1
        higher = min(work.near_cost[rank, client], model.penalty)
        work.score[depth, slot] += weight * (higher - cost)
        slot, cost = int(work.near_slot[rank, client]), higher
        if model.theta < 0.0 and not own_passed and step < left - 1:
            exposed = cost
    if own >= 0:
        if work.state[own] == FREE:
            work.score[depth, own] -= model.theta * demand * exposed
    elif model.strikes_closed and left > 0 and site >= 0 and not model.protected[site]:
        _rank_closed(work, left, site, -model.theta * demand * now)
        _insert(work.closed_bound[depth], left, -model.theta * demand * exposed)
    return demand * now


@inner
def _rank_closed(work: Strikes, left: int, site: int, gain: float) -> None:
    position = _insert(work.closed_gain, left, gain)
    if position < left:
        for later in range(left - 1, position, -1):
            work.closed_site[later] = work.closed_site[later - 1]
        work.closed_site[position] = site


@inner
def _insert(highest: Floats, length: int, value: float) -> int:
    """Insert into a descending list, and return the position, which is `length` if too low."""
    position = length
    while position > 0 and highest[position - 1] < value:
        highest[position] = highest[position - 1]
        position -= 1
    highest[position] = value
    return position


@inner
def _optimistic_bound(work: Strikes, depth: int) -> float:
    """No strike on the next candidate and on later ones costs more than this."""
    frame, score, order = work.frames[depth], work.score[depth], work.order[depth]
    bound = work.value[depth] + score[order[frame[_CURSOR]]]
    position, closed = frame[_CURSOR] + 1, 0
    for _ in range(frame[_LEFT] - 1):
        if (
            position < frame[_CANDIDATES]
            and score[order[position]] > work.closed_bound[depth, closed]
        ):
            bound += score[order[position]]
            position += 1
        else:
            bound += work.closed_bound[depth, closed]
            closed += 1
    return bound


@inner
def _keep_strike(model: Model, work: Strikes, plan: Ints, left: int) -> None:
    size = 0
    for slot in range(model.p):
        if work.state[slot] == STRUCK:
            work.strike[size] = plan[slot]
            size += 1
    for position in range(left):
        if work.closed_gain[position] > 0.0:
            work.strike[size] = work.closed_site[position]
            size += 1
    work.strike[size] = -1
