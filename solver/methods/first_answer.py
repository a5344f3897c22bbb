"""A good plan from plain NumPy, for the minute in which the methods are being compiled.

It opens sites greedily, then swaps them. The strikes met so far give a floor under each swap's
cost, so few swaps need their own worst case. It proves nothing about other plans.
"""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from solver.compiling import code_to_solve, is_compiled, prepare
from solver.evaluation.capacity_feasibility import feasible_plan, holds_demand
from solver.evaluation.plain import costing, strikes
from solver.evaluation.threats import with_threats
from solver.model.allowances import legal_plan
from solver.model.arrays import Floats, Ints
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Assessment, Columns, Problem
from solver.model.result import Progress, Status
from solver.model.tracker import Tracker
from solver.stopping import Cancel, after

_SEARCH_SECONDS = 0.25
_PROOF_SECONDS = 0.3
_CAPACITY_PROOF_SECONDS = 1.0
_SWAP_PROOF_SECONDS = 0.002
# Each step looks at no more costs than this, so large data get a sample of the sites.
_MOST_COSTS = 200_000
_LEAST_SITES = 4
_KEPT_STRIKES = 6


def first_answer(instance: Instance, parameters: Parameters) -> Progress | None:
    """`first_plan` as the progress of a solve that has no bound yet. None if there is no plan."""
    reports: list[Progress] = []
    _offer_first_plan(Tracker(Problem.of(instance, parameters), progress=reports.append))
    return reports[-1] if reports else None


def answer_until_compiled(
    instance: Instance,
    problem: Problem,
    progress: Callable[[Progress], None] | None,
    cancel: Cancel | None,
) -> Tracker | None:
    """Prepare the methods, and report a first plan if that takes time.

    None once they are ready. After a cancel, the state of a solve that got no further.
    """
    tracker = Tracker(problem, progress=progress)
    if progress is not None and not is_compiled(code_to_solve(instance)):
        _offer_first_plan(tracker)
    if prepare(code_to_solve(instance), cancel):
        return None
    if tracker.best is None:
        _offer_first_plan(tracker)
    tracker.stop_reason = Status.CANCELLED
    return tracker


def _offer_first_plan(tracker: Tracker) -> None:
    if found := first_plan(tracker.problem):
        tracker.best = found
        tracker.record(found, iterations=0)


def first_plan(problem: Problem, seconds: float = _SEARCH_SECONDS) -> Assessment | None:
    """A legal plan at its true costs, or None if there is none."""
    deadline = time.monotonic() + seconds
    sample = _sampler(problem)
    start = legal_plan(problem, _greedy(problem, sample))
    if start is None:
        return None
    start = feasible_plan(problem, start)
    plans = [start, *_descend(problem, start, sample, deadline)]
    # The swaps count the room, but not whether there is a route to it.
    plan = next((one for one in reversed(plans) if holds_demand(problem, one)), start)
    patience = _PROOF_SECONDS if problem.capacity is None else _CAPACITY_PROOF_SECONDS
    return costing.assess(problem, plan, seconds=patience)


def _sampler(problem: Problem) -> Callable[[Columns], Ints]:
    """The closed sites to try next: all of them, or a sample that favours large towns."""
    random = np.random.default_rng(0)
    size = max(_LEAST_SITES, _MOST_COSTS // len(problem.demand))
    weight = problem.demand[problem.sites] + (problem.demand.mean() or 1.0)

    def sample(plan: Columns) -> Ints:
        closed = np.setdiff1d(np.flatnonzero(problem.allowed), plan)
        order = np.argsort(random.exponential(size=len(closed)) / weight[closed])
        return np.sort(closed[order[:size]])

    return sample


def _greedy(problem: Problem, sample: Callable[[Columns], Ints]) -> Columns:
    plan = tuple(np.flatnonzero(problem.required).tolist())
    while len(plan) < problem.p and len(sites := sample(plan)):
        costs = problem.rate * _normal_costs(problem, plan, problem.costs[:, sites])
        costs += problem.site_costs[sites]
        plan = (*plan, int(sites[costs.argmin()]))
    return plan


def _descend(
    problem: Problem, plan: Columns, sample: Callable[[Columns], Ints], deadline: float
) -> Iterator[Columns]:
    """Ever cheaper plans, until no swap helps or the time is over."""
    known: list[Columns] = []

    def cost_of(one: Columns) -> float:
        worst = strikes.worst_strike(problem, one, after(_SWAP_PROOF_SECONDS))
        known[:] = list(dict.fromkeys([worst.strike, *known]))[:_KEPT_STRIKES]
        found = problem.assessment(one, strikes.normal_cost(problem, one), worst.cost, ())
        return with_threats(problem, found, cancel=lambda: time.monotonic() > deadline).objective

    cost, place, failures = cost_of(plan), 0, 0
    while failures < len(plan) and time.monotonic() < deadline:
        place, failures = (place + 1) % len(plan), failures + 1
        if problem.required[plan[place]]:
            continue
        sites = _replacements(problem, plan, place, sample(plan))
        floors = _floors(problem, plan, place, sites, known)
        for index in np.argsort(floors):
            if floors[index] >= cost or time.monotonic() > deadline:
                break
            swapped = (*plan[:place], int(sites[index]), *plan[place + 1 :])
            if problem.affords(swapped) and (new := cost_of(swapped)) < cost * (1 - 1e-9):
                plan, cost, failures = swapped, new, 0
                yield tuple(sorted(plan))
                break


def _replacements(problem: Problem, plan: Columns, place: int, sites: Ints) -> Ints:
    """Those of `sites` that leave room for all demand, or at least as much as there is now."""
    if problem.capacity is None:
        return sites
    room = problem.capacity[list(plan)]
    needed = min(problem.demand.sum(), room.sum())
    return sites[np.delete(room, place).sum() + problem.capacity[sites] >= needed]


def _floors(
    problem: Problem, plan: Columns, place: int, sites: Ints, known: list[Columns]
) -> Floats:
    """The least that the plan can cost with each of `sites` in this `place`."""
    rest, costs = (*plan[:place], *plan[place + 1 :]), problem.costs[:, sites]
    worst = np.zeros(len(sites))
    for strike in known:
        others = tuple(site for site in strike if site != plan[place])
        working = [site for site in rest if site not in others]
        nearest = problem.costs[:, working].min(axis=1, initial=problem.penalty)
        demand = problem.demand_under(others)
        closed = np.isin(sites, others)
        standing = np.where(closed, demand @ nearest, demand @ np.minimum(costs, nearest[:, None]))
        worst = np.maximum(worst, standing)
        if len(others) < problem.k:  # the newcomer can be struck too
            fallen = demand @ nearest - problem.theta * (demand * nearest)[problem.sites[sites]]
            worst = np.maximum(worst, np.where(closed | problem.protected[sites], 0.0, fallen))
    trips = (1 - problem.rho) * _normal_costs(problem, rest, costs) + problem.rho * worst
    return problem.site_costs[list(rest)].sum() + problem.site_costs[sites] + problem.rate * trips


def _normal_costs(problem: Problem, plan: Columns, costs: Floats) -> Floats:
    """A normal day's cost when each column of `costs` joins the plan."""
    nearest = problem.costs[:, list(plan)].min(axis=1, initial=math.inf)
    trips = np.minimum(costs, nearest[:, None])
    return problem.demand @ np.where(np.isinf(trips), problem.penalty, trips)
