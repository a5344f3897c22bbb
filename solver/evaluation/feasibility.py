"""Too little capacity, explained with numbers before any solving."""

import math
from bisect import bisect
from decimal import ROUND_CEILING, Context

import numpy as np

from solver.errors import InputError
from solver.evaluation.flows.transport import ROUNDING
from solver.model.problem import Columns, Problem


def holds_demand(problem: Problem, plan: Columns) -> bool:
    """Whether these sites can serve everyone in normal operation."""
    return _held(problem, plan) >= float(problem.demand.sum()) * (1.0 - ROUNDING / 2)


def roomiest_plan(problem: Problem) -> Columns:
    """The valid plan with the most capacity, and among those the one in the largest towns."""
    return tuple(sorted(_roomiest_first(problem)[: problem.p]))


def check_plan(problem: Problem, plan: Columns) -> None:
    if not holds_demand(problem, plan):
        sites = "The open site holds" if len(plan) == 1 else f"The {len(plan)} open sites hold"
        raise InputError(
            f"Too little capacity. {sites} {_shortfall(problem, plan)}. "
            "Open more sites, or raise the capacities."
        )


def check_capacity(problem: Problem) -> None:
    plan = roomiest_plan(problem)
    if holds_demand(problem, plan):
        return
    ranked, demand = _roomiest_first(problem), float(problem.demand.sum())
    sizes = range(len(ranked) + 1)
    enough = bisect(sizes, False, key=lambda size: holds_demand(problem, ranked[:size]))
    remedy = f"the capacities to {_amount(_rounded_up(demand / problem.p))} a site"
    if enough in sizes:
        remedy = f"p to {enough}, or {remedy}"
    else:
        remedy += f": even all {len(ranked)} allowed sites hold only "
        remedy += _amount(_held(problem, ranked))
    ruled = problem.required.any() or not problem.allowed.all()
    raise InputError(
        f"Too little capacity. With p = {problem.p}{' and the rules in force' if ruled else ''}, "
        f"the open sites can hold at most {_shortfall(problem, plan)}. Raise {remedy}."
    )


def _roomiest_first(problem: Problem) -> Columns:
    assert problem.capacity is not None
    order = np.lexsort((-problem.demand[problem.sites], -problem.capacity, ~problem.required))
    return tuple(order[problem.allowed[order]].tolist())


def _held(problem: Problem, plan: Columns) -> float:
    return math.inf if problem.capacity is None else float(problem.capacity[list(plan)].sum())


def _shortfall(problem: Problem, plan: Columns) -> str:
    held, demand = _held(problem, plan), float(problem.demand.sum())
    return f"{_amount(held)}, but demand is {_amount(demand)}: {_amount(demand - held)} short"


def _rounded_up(value: float) -> float:
    """To a whole number, or to three digits if it is small. Advice must be enough when followed."""
    digits = min(max(3, len(str(int(value)))), 10)
    return float(Context(digits, ROUND_CEILING).create_decimal(repr(value)))


def _amount(value: float) -> str:
    return f"{value:,.10g}"
