"""Too little capacity, explained with numbers before any solving."""

from bisect import bisect
from dataclasses import replace
from decimal import ROUND_CEILING, Context

import numpy as np

from solver.errors import InputError
from solver.evaluation.capacity_feasibility import (
    closest_plan,
    has_all_routes,
    held,
    holds_demand,
    roomiest_first,
    shortfall,
)
from solver.evaluation.capacity_program import cheapest_fit
from solver.model.problem import Columns, Problem
from solver.stopping import Cancel

__all__ = ["check_capacity", "check_plan", "holds_demand"]

_WORDS = {"p": "{p}", "max_new": "{max_new}", "budget": "the budget", "capacity": "the capacities"}


def check_plan(problem: Problem, plan: Columns) -> None:
    if not holds_demand(problem, plan):
        sites = "The open site holds" if len(plan) == 1 else f"The {len(plan)} open sites hold"
        raise InputError(
            f"Too little capacity. {sites} {_shortfall(problem, plan)}. "
            "Open more sites, or raise the capacities."
        )


def check_capacity(problem: Problem, cancel: Cancel | None = None) -> None:
    """Refuse unless a legal plan holds its demand. Some plan must be legal."""
    plan = closest_plan(problem, cancel)
    if holds_demand(problem, plan):
        return
    limits = [f"{{p}} = {problem.p}"]
    for row, most in enumerate(problem.allowances):
        limits.append(f"{_WORDS[_setting(problem, row)]} at {_amount(most)}")
    if problem.required.any() or not problem.allowed.all():
        limits.append("the rules in force")
    given = " and ".join(filter(None, [", ".join(limits[:-1]), limits[-1]]))
    complete = has_all_routes(problem, np.flatnonzero(problem.allowed))
    sites = "the open sites can hold at most" if complete else "the plan that comes closest holds"
    least, remark = _higher_allowances(problem, cancel), ""
    if complete:
        more, remark = _more_room(problem)
        least |= more
    remedies = [f"{_WORDS[name]} to {_amount(value)}" for name, value in least.items()]
    if complete:
        remedies[-1] += f" a site{remark}"
    else:
        remedies.append(f"each capacity by {_amount(_rounded_up(shortfall(problem, plan)))}")
    raise InputError.of(
        f"Too little capacity. With {given}, {sites} {_shortfall(problem, plan)}. "
        f"Raise {', or '.join(remedies)}.",
        least=least,
    )


def _higher_allowances(problem: Problem, cancel: Cancel | None) -> dict[str, float]:
    """For each row of prices, the least allowance that would do, if any would."""
    remedies = {}
    for row, prices in enumerate(problem.prices):
        others = np.arange(len(problem.prices)) != row
        freed = replace(
            problem, prices=problem.prices[others], allowances=problem.allowances[others]
        )
        if plan := cheapest_fit(freed, prices, lambda plan: shortfall(problem, plan), cancel):
            least = float(f"{prices[list(plan)].sum():.14g}")
            remedies[_setting(problem, row)] = _rounded_up(least)
    return remedies


def _more_room(problem: Problem) -> tuple[dict[str, float], str]:
    """The least p, if one would do, and the least capacity. The remark says why no p would."""
    ranked, demand = roomiest_first(problem), float(problem.demand.sum())
    sizes = range(len(ranked) + 1)
    enough = bisect(sizes, False, key=lambda size: holds_demand(problem, ranked[:size]))
    least = {"capacity": _rounded_up(demand / problem.p)}
    if enough not in sizes:
        total = _amount(held(problem, ranked))
        return least, f": even all {len(ranked)} allowed sites hold only {total}"
    if enough > problem.p and problem.affords(ranked[:enough]):
        least = {"p": enough, **least}
    return least, ""


def _setting(problem: Problem, row: int) -> str:
    counts_sites = (problem.prices[row] == ~problem.existing).all()
    is_count = row == 0 and counts_sites and problem.allowances[row].is_integer()
    return "max_new" if is_count else "budget"


def _shortfall(problem: Problem, plan: Columns) -> str:
    room, short = _amount(held(problem, plan)), _amount(shortfall(problem, plan))
    if has_all_routes(problem, plan):
        return f"{room}, but demand is {_amount(float(problem.demand.sum()))}: {short} short"
    reached = float(problem.demand[np.isfinite(problem.costs[:, list(plan)]).any(axis=1)].sum())
    return (
        f"{room}, but of the demand of {_amount(reached)} that has a route there, "
        f"{short} finds no room at any site that it can reach"
    )


def _rounded_up(value: float) -> float:
    """To a whole number, or to three digits if it is small. Advice must be enough when followed."""
    digits = min(max(3, len(str(int(value)))), 10)
    return float(Context(digits, ROUND_CEILING).create_decimal(repr(value)))


def _amount(value: float) -> str:
    return f"{value:,.10g}"
