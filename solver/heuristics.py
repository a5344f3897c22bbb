"""Exact assessment of a plan, and good plans without a proof. Capacities are ignored."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from solver.arrays import Ints
from solver.native.model import Model, model_of, model_of_plan
from solver.native.preparation import prepare
from solver.native.swap import descend, swaps_for
from solver.native.worst_case import STOPPED, rank_open_sites, strikes_for, worst_strike
from solver.problem import Assessment, Columns, Problem
from solver.tracker import Tracker

ALL_MOVES = 1 << 60

_models: WeakKeyDictionary[Problem, Model] = WeakKeyDictionary()


def assess(
    problem: Problem, plan: Sequence[int], tracker: Tracker | None = None
) -> Assessment | None:
    """The plan's exact costs, or None if the tracker stopped the search for its worst case."""
    prepare()
    # In one order, a plan has one worst case among equals, however it was found.
    sites = np.sort(np.array(plan, dtype=np.int64))
    stop_flag = np.zeros(1, dtype=np.int64) if tracker is None else tracker.stop_flag
    model = model_of_plan(problem, stop_flag, sites.tolist())
    work = strikes_for(model)
    normal_cost = rank_open_sites(model, work, np.arange(len(sites), dtype=np.int64))
    worst_cost = worst_strike(model, work, sites, np.inf)
    if worst_cost == STOPPED:
        return None
    strike = work.strike[: np.argmax(work.strike < 0)].tolist()
    return problem.assessment(sites, normal_cost, worst_cost, _essential(model, sites, strike))


def swap_search(
    problem: Problem, tracker: Tracker, start: Columns | None = None, rounds: int = 1
) -> list[Assessment]:
    """Ever better plans, the best last, from `rounds` descents. It offers none to the tracker."""
    prepare()
    model = native_model(problem, tracker)
    work = swaps_for(model, seed=1)
    plans = [first_plan(model) if start is None else np.array(start, dtype=np.int64)]
    best = descend(model, work, plans[-1], 0, 0)
    while (objective := descend(model, work, plans[-1], 0, 1)) < best:
        best = objective
        plans.append(work.plan.copy())
    for number in range(1, rounds):
        if tracker.should_stop():
            break
        if (objective := descend(model, work, plans[-1], 2 + number % 3, ALL_MOVES)) < best:
            best = objective
            plans.append(work.plan.copy())
    assessed = (assess(problem, plan.tolist(), tracker) for plan in plans[-30:])
    return [assessment for assessment in assessed if assessment is not None]


def native_model(problem: Problem, tracker: Tracker) -> Model:
    if problem not in _models:
        _models[problem] = model_of(problem, tracker.stop_flag)
    return _models[problem]._replace(stop_flag=tracker.stop_flag)


def first_plan(model: Model) -> Ints:
    """The required sites, then again and again the best free site for the worst-served client."""
    plan = np.flatnonzero(model.required).tolist()
    free = model.allowed & ~model.required
    nearest = model.costs[plan].min(axis=0, initial=model.ceiling)
    while len(plan) < model.p:
        client = (model.demand * nearest).argmax()
        site = int(np.where(free, model.costs[:, client], np.inf).argmin())
        plan.append(site)
        free[site] = False
        nearest = np.minimum(nearest, model.costs[site])
    return np.array(plan, dtype=np.int64)


def _essential(model: Model, plan: Ints, strike: list[int]) -> list[int]:
    """The strike without the sites whose loss adds nothing to it."""

    def cost(struck: list[int]) -> float:
        surviving = [site not in struck for site in plan.tolist()]
        unit_cost = model.costs[surviving].min(axis=0, initial=model.penalty)
        unit_cost[model.town[struck]] *= 1.0 - model.theta
        return float((model.demand * unit_cost).sum())

    worst = cost(strike)
    for site in list(strike):
        fewer = [other for other in strike if other != site]
        if cost(fewer) >= worst:
            strike = fewer
    return strike
