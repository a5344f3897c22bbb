"""Plans that obey the rules, the budget and the limit on new sites.

Today's sites cost nothing in either row of prices, and every new site counts 1 against `max_new`.
So one order of the sites is the cheapest in both rows at once, and no search is needed.
"""

from collections.abc import Iterable

import numpy as np

from solver.model.arrays import Ints
from solver.model.problem import Columns, Problem


def cheapest_first(problem: Problem) -> Ints:
    """The allowed columns: the required ones, then by price, then by the demand of their towns."""
    order = np.lexsort((-problem.demand[problem.sites], *problem.prices, ~problem.required))
    return order[problem.allowed[order]]


def legal_plan(problem: Problem, preferred: Iterable[int] = ()) -> Columns | None:
    """A legal plan, or None if there is none. Capacities are ignored.

    It keeps each of the `preferred` columns, in their order, if a legal plan remains possible.
    The rest are the cheapest.
    """
    plan = cheapest_first(problem)[: problem.p].tolist()
    if len(plan) < problem.p or not problem.affords(plan):
        return None
    kept = [column for column in plan if problem.required[column]]
    fillers = plan[len(kept) :]
    for column in map(int, preferred):
        if not fillers:
            break
        if column in fillers:
            fillers.remove(column)
            kept.append(column)
        elif (
            problem.allowed[column]
            and column not in kept
            and problem.affords([*kept, column, *fillers[:-1]])
        ):
            fillers.pop()
            kept.append(column)
    return tuple(sorted(kept + fillers))


def most_sites(problem: Problem) -> int:
    """The largest p that has a legal plan, whatever the problem's own p. 0 if none has."""
    spent = problem.prices[:, cheapest_first(problem)].cumsum(axis=1)
    count = int((spent <= problem.allowances[:, None]).all(axis=0).sum())
    return count if count >= problem.required.sum() else 0
