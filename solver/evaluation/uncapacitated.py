"""The exact costs of a given plan, with capacities ignored."""

from collections.abc import Sequence

import numpy as np

from solver.compiling import NEAREST, prepare
from solver.evaluation.nearest.model import Model, model_of_plan
from solver.evaluation.nearest.worst_case import STOPPED, rank_open_sites, strikes_for, worst_strike
from solver.evaluation.plain import strikes
from solver.evaluation.threats import with_threats
from solver.model.arrays import Ints
from solver.model.problem import Assessment, Problem
from solver.model.service import serve_nearest
from solver.model.tracker import Tracker
from solver.stopping import after, never

# After a stop, the bound on the worst case is tightened for this long.
_BOUNDING_SECONDS = 0.1


def assess(
    problem: Problem, plan: Sequence[int], tracker: Tracker | None = None
) -> Assessment | None:
    """The plan's exact costs, or None if the tracker stopped the search for its worst case."""
    found = _worst_sites(problem, plan, tracker)
    if found.worst_proven:
        found = with_threats(problem, found, cancel=tracker.should_stop if tracker else never)
    return found if found.worst_proven else None


def bracket(problem: Problem, plan: Sequence[int], tracker: Tracker) -> Assessment:
    """As `assess`, but a stop leaves the worst failure found, with upper bounds on the costs."""
    found = _worst_sites(problem, plan, tracker)
    if not found.worst_proven:
        # The compiled search goes depth first, and so has no bound to give.
        worst = strikes.worst_strike(problem, found.plan, after(_BOUNDING_SECONDS))
        strike = found.strike if found.worst_cost > worst.cost else worst.strike
        found = problem.assessment(found.plan, found.normal_cost, worst.ceiling, strike)
        found = found._replace(worst_proven=worst.ceiling == worst.cost)
    return with_threats(problem, found, cancel=tracker.should_stop)


def _worst_sites(problem: Problem, plan: Sequence[int], tracker: Tracker | None) -> Assessment:
    """The worst strike of k sites. After a stop, the costs are those of the worst one found."""
    prepare(NEAREST)
    # In one order, a plan has one worst case among equals, however it was found.
    sites = np.sort(np.array(plan, dtype=np.int64))
    stop_flag = np.zeros(1, dtype=np.int64) if tracker is None else tracker.stop_flag
    model = model_of_plan(problem, stop_flag, sites.tolist())
    work = strikes_for(model)
    normal_cost = rank_open_sites(model, work, np.arange(len(sites), dtype=np.int64))
    worst_cost = worst_strike(model, work, sites, np.inf)
    strike = work.strike[: np.argmax(work.strike < 0)].tolist()
    if worst_cost == STOPPED:
        reached = serve_nearest(problem, tuple(sites.tolist()), tuple(strike)).cost
        return problem.assessment(sites, normal_cost, reached, strike)._replace(worst_proven=False)
    return problem.assessment(sites, normal_cost, worst_cost, _essential(model, sites, strike))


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
