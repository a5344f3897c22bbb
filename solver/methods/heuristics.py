"""Good plans without a proof. Capacities are ignored."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from solver.evaluation.nearest.model import Model, model_of
from solver.evaluation.uncapacitated import assess
from solver.methods.swaps.descent import descend, swaps_for
from solver.model.allowances import legal_plan
from solver.model.arrays import Ints
from solver.model.problem import Assessment, Columns, Problem
from solver.model.tracker import Tracker

ALL_MOVES = 1 << 60

_models: WeakKeyDictionary[Problem, Model] = WeakKeyDictionary()


def swap_search(
    problem: Problem, tracker: Tracker, start: Columns | None = None, rounds: int = 1
) -> list[Assessment]:
    """Ever better plans, the best last, from `rounds` descents. It offers none to the tracker."""
    model = native_model(problem, tracker)
    work = swaps_for(model, seed=1)
    plans = [start_plan(problem, first_plan(model).tolist() if start is None else start)]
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


def release_model(problem: Problem) -> None:
    """Free the compiled code's copy of the costs, which has a matrix for each event."""
    _models.pop(problem, None)


def start_plan(problem: Problem, preferred: Sequence[int]) -> Ints:
    """The plan itself, or as much of it as the budgets allow."""
    plan = preferred if problem.affords(preferred) else legal_plan(problem, preferred)
    return np.array(plan, dtype=np.int64)


def first_plan(model: Model) -> Ints:
    """The required sites, then again and again the best free site for the worst-served client.

    It may be over budget.
    """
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
