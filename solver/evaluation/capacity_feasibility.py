"""Legal plans that hold their demand on a normal day.

The roomiest plan settles the question, unless there are prices or trips with no route. Then swaps
are tried, and last a small integer program, which is exact.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver.evaluation.capacitated import flows
from solver.evaluation.capacity_program import least_short
from solver.evaluation.flows.transport import ROUNDING
from solver.model.allowances import legal_plan
from solver.model.problem import Columns, Problem
from solver.stopping import Cancel

_SWAPS_TRIED = 6
_closest: WeakKeyDictionary[Problem, Columns] = WeakKeyDictionary()


def held(problem: Problem, plan: Iterable[int]) -> float:
    return math.inf if problem.capacity is None else float(problem.capacity[list(plan)].sum())


def has_all_routes(problem: Problem, columns: Iterable[int]) -> bool:
    return bool(np.isfinite(problem.costs[:, list(columns)]).all())


def shortfall(problem: Problem, plan: Columns) -> float:
    """The demand that has a route to one of these sites, and no room in any that it can reach."""
    demand = float(problem.demand.sum())
    if problem.capacity is None or has_all_routes(problem, plan):
        short = demand - held(problem, plan)
    else:
        short = float(_fill(problem, plan)[-1].sum())
    return short if short > demand * ROUNDING / 2 else 0.0


def holds_demand(problem: Problem, plan: Columns) -> bool:
    """Whether these sites can serve, in normal operation, everyone who has a route to one."""
    return shortfall(problem, plan) == 0.0


def roomiest_first(problem: Problem) -> Columns:
    """The allowed sites: the required ones, then by capacity, then by their towns' demand."""
    assert problem.capacity is not None
    order = np.lexsort((-problem.demand[problem.sites], -problem.capacity, ~problem.required))
    return tuple(order[problem.allowed[order]].tolist())


def closest_plan(problem: Problem, cancel: Cancel | None = None) -> Columns:
    """A legal plan with the least shortfall. Some plan must be legal."""
    if problem not in _closest:
        ranked = roomiest_first(problem)
        plan = legal_plan(problem, ranked)
        assert plan is not None
        settled = set(plan) == set(ranked[: problem.p]) and has_all_routes(problem, ranked)
        if not settled:
            plan = _relieved(problem, plan)
            if not holds_demand(problem, plan):
                plan = least_short(problem, lambda plan: shortfall(problem, plan), cancel)
        _closest[problem] = plan
    return _closest[problem]


def feasible_plan(problem: Problem, preferred: Iterable[int] = ()) -> Columns:
    """A legal plan that holds its demand, with many of the `preferred` sites. One must exist."""
    plan = legal_plan(problem, preferred)
    assert plan is not None
    if problem.capacity is None:
        return plan
    plan = _relieved(problem, plan)
    return plan if holds_demand(problem, plan) else closest_plan(problem)


def _fill(problem: Problem, plan: Columns) -> np.ndarray:
    """Flows that place as much as possible of the demand that has a route to the plan."""
    assert problem.capacity is not None
    columns = sorted(plan)
    costs = np.where(np.isfinite(problem.costs[:, columns]), 0.0, np.inf)
    alone = replace(
        problem,
        costs=costs,
        demand=problem.demand * np.isfinite(costs).any(axis=1),
        sites=problem.sites[columns],
        capacity=problem.capacity[columns],
        penalty=1.0,
    )
    return flows(alone, tuple(range(len(columns))), ())


def _relieved(problem: Problem, plan: Columns) -> Columns:
    """Swap little-used sites for those that could take the most of what is left over."""
    short = shortfall(problem, plan)
    while short > 0.0:
        for trial in _promising_swaps(problem, plan):
            if problem.affords(trial) and (less := shortfall(problem, trial)) < short * (1 - 1e-9):
                plan, short = trial, less
                break
        else:
            break
    return plan


def _promising_swaps(problem: Problem, plan: Columns) -> Iterable[Columns]:
    assert problem.capacity is not None
    loads, relief = problem.capacity[list(plan)], problem.capacity
    if not has_all_routes(problem, plan):
        flow = _fill(problem, plan)
        loads, left_over = flow[:-1].sum(axis=1), np.flatnonzero(flow[-1])
        relief = np.minimum(relief, flow[-1, left_over] @ np.isfinite(problem.costs[left_over]))
    leaving = [plan[row] for row in np.argsort(loads, kind="stable")]
    leaving = [site for site in leaving if not problem.required[site]]
    entering = np.argsort(-relief, kind="stable").tolist()
    entering = [site for site in entering if problem.allowed[site] and site not in plan]
    for new in entering[:_SWAPS_TRIED]:
        for old in leaving[:_SWAPS_TRIED]:
            yield tuple(sorted({*plan, new} - {old}))
