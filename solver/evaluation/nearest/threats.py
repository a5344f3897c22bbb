"""The worst case of one plan over every threat: any k sites, the events and the disaster."""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH, is_raised, load, minimum, spread, total
from solver.evaluation.nearest.circles import (
    Sweep,
    centre_at,
    destroys,
    forget_circles,
    list_circles,
    sweep_for,
)
from solver.evaluation.nearest.model import Model, site_cost_of, table
from solver.evaluation.nearest.worst_case import (
    PATIENCE,
    STOPPED,
    Strikes,
    rank_slots,
    search_strikes,
    strikes_for,
)
from solver.model.arrays import Flags, Floats, Ints

# The kinds of threat. An event is given by its number.
ANY_SITES, DISASTER = -2, -1


class WorstCase(NamedTuple):
    """Working memory, and the answer."""

    strikes: Strikes
    sweep: Sweep
    is_lost: Flags  # per slot; the last stands for being unserved
    demand: Floats  # 1 × client
    threat: Ints  # the kind of the worst threat, then a disaster's anchor
    offset: Floats  # of a disaster's centre from its anchor


def worst_case_for(model: Model) -> WorstCase:
    demand = table(1, len(model.demand))
    demand[0] = model.demand
    return WorstCase(
        strikes=strikes_for(model),
        sweep=sweep_for(model.p),
        is_lost=np.zeros(model.p + 1, dtype=np.bool_),
        demand=demand,
        threat=np.array([ANY_SITES, 0], dtype=np.int64),
        offset=np.zeros(2),
    )


@inner
def objective_below(model: Model, work: WorstCase, plan: Ints, ceiling: float) -> float:
    """The plan's objective if that is below `ceiling`. Otherwise, or if stopped, infinity."""
    objective = certain_cost(model, work, plan)
    work.strikes.strike[0], work.threat[0] = -1, ANY_SITES
    if model.rho > 0.0 and objective < ceiling:
        enough = (ceiling - objective) / model.rho
        worst = worst_cost(model, work, plan, enough)
        objective = np.inf if worst == STOPPED or worst >= enough else objective + model.rho * worst
    return objective if objective < ceiling else np.inf


@inner
def certain_cost(model: Model, work: WorstCase, plan: Ints) -> float:
    """Rank the plan, and return the part of its objective that no failure changes."""
    return site_cost_of(model, plan) + (1.0 - model.rho) * rank_slots(model, work.strikes, plan)


@inner
def worst_cost(model: Model, work: WorstCase, plan: Ints, enough: float) -> float:
    """The worst cost of a ranked plan, the first found of at least `enough`, or STOPPED."""
    work.threat[0] = ANY_SITES
    worst = search_strikes(model, work.strikes, plan, enough)
    for event in range(len(model.event_row) if STOPPED < worst < enough else 0):
        cost = _event_cost(model, work, plan, event)
        if cost > worst:
            worst, work.threat[0] = cost, event
    if model.radius < 0.0 or not STOPPED < worst < enough:
        return worst
    sweep, patience = work.sweep, work.strikes.effort[0] + PATIENCE
    forget_circles(sweep)
    for anchor in plan:
        if work.strikes.effort[0] > patience and is_raised(model.stop_flag):
            return STOPPED
        work.strikes.effort[0] += 60 * model.p
        for circle in range(list_circles(model, sweep, plan, anchor)):
            x, y = sweep.offsets[circle, 0], sweep.offsets[circle, 1]
            centre = centre_at(model, anchor, x, y)
            for slot in range(model.p):
                work.is_lost[slot] = destroys(model, centre, plan[slot])
            cost = _disaster_cost(model, work, plan)
            if cost > worst:
                worst, work.threat[0], work.threat[1] = cost, DISASTER, anchor
                work.offset[0], work.offset[1] = x, y
    return worst


@inner
def _event_cost(model: Model, work: WorstCase, plan: Ints, event: int) -> float:
    first_row, is_out, paid = model.event_row[event], model.event_out[event], spread(0.0)
    for client in range(0, len(model.demand), WIDTH):
        cost = spread(model.penalty)
        for site in plan:
            if not is_out[site]:
                cost = minimum(cost, load(model.all_costs, first_row + site, client))
        paid = paid + load(model.event_demand, event, client) * cost
    work.strikes.effort[0] += len(model.demand) * (model.p + 2) // 4
    return float(total(paid))


@inner
def _disaster_cost(model: Model, work: WorstCase, plan: Ints) -> float:
    """The cost when the slots in `work.is_lost` are lost."""
    is_lost, strikes, paid, hits = work.is_lost, work.strikes, spread(0.0), 0
    for slot in range(model.p):
        if is_lost[slot]:
            work.demand[0, model.town[plan[slot]]] *= 1.0 - model.theta
    for client in range(0, len(model.demand), WIDTH):
        is_hit = False
        for lane in range(WIDTH):
            is_hit |= is_lost[int(strikes.near_slot[0, client + lane])]
        cost = spread(model.penalty)
        if is_hit:
            hits += 1
            for slot in range(model.p):
                if not is_lost[slot]:
                    cost = minimum(cost, load(model.costs, plan[slot], client))
        else:
            cost = minimum(cost, load(strikes.near_cost, 0, client))
        paid = paid + load(work.demand, 0, client) * cost
    for site in plan:
        work.demand[0, model.town[site]] = model.demand[model.town[site]]
    strikes.effort[0] += 2 * len(model.demand) + 2 * (hits + 4) * model.p
    return float(total(paid))
