"""Exact assessment of a plan, and good plans without a proof. Capacities are ignored."""

from itertools import combinations

import numpy as np

from solver.problem import Assessment, Columns, Problem
from solver.tracker import Tracker


def assess(problem: Problem, plan: Columns, tracker: Tracker | None = None) -> Assessment | None:
    """The plan's exact costs, or None if the tracker stopped the search for its worst case."""
    costs = problem.costs[:, list(plan)]
    worst, worst_strike = -1.0, ()
    exposed = [column for column in plan if not problem.protected[column]]
    closed = np.setdiff1d(np.flatnonzero(~problem.protected), plan)
    for size in range(min(problem.k, len(exposed)) + 1):
        for strike in combinations(exposed, size):
            alive = [column not in strike for column in plan]
            unit = costs[:, alive].min(axis=1, initial=problem.penalty)
            gains = -problem.theta * (problem.demand * unit)[problem.sites[closed]]
            extra = [i for i in np.argsort(-gains)[: problem.k - size] if gains[i] > 0]
            cost = float(problem.demand_under(strike) @ unit + gains[extra].sum())
            if cost > worst:
                worst, worst_strike = cost, (*strike, *closed[extra])
    return problem.assessment(plan, float(problem.demand @ costs.min(axis=1)), worst, worst_strike)


def swap_search(
    problem: Problem, tracker: Tracker, start: Columns | None = None, rounds: int = 1
) -> list[Assessment]:
    """Ever better plans, the best last, from `rounds` descents. It offers none to the tracker."""
    if start is None:
        order = np.argsort(-(problem.demand[problem.sites] + 1e18 * problem.required))
        start = tuple(sorted(order[problem.allowed[order]][: problem.p]))
    found = [assess(problem, start)]
    while not tracker.should_stop():
        plan = found[-1].plan
        moves = (
            assess(problem, tuple(sorted({*plan, new} - {old})))
            for new in np.setdiff1d(np.flatnonzero(problem.allowed), plan)
            for old in plan
            if not problem.required[old]
        )
        better = next((move for move in moves if move.objective < found[-1].objective), None)
        if better is None:
            break
        found.append(better)
    return found
