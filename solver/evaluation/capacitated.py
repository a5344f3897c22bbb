"""The costs and flows of a given plan under capacities."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.compiling import FLOWS, is_compiled, prepare
from solver.evaluation.flows.evaluator import BOUND, FOUND, Evaluator, evaluator_of
from solver.evaluation.flows.situations import normal_cost, scenario_cost
from solver.evaluation.flows.transport import ROUNDING
from solver.evaluation.flows.worst_case import ENDLESS, search
from solver.evaluation.plain import costing
from solver.evaluation.threats import with_threats
from solver.model.arrays import Floats, Ints, largest_finite
from solver.model.problem import Assessment, Columns, Problem
from solver.model.service import Service, serve_nearest
from solver.model.tracker import Tracker
from solver.stopping import never

# Slacks and patience. If a short exact search is not enough, those with slack end far sooner than
# the full one, and each tightens the bound that a stop leaves.
_ATTEMPTS = ((0.0, 1500), *((slack, ENDLESS) for slack in (1.0, 0.5, 0.25, 0.1, 0.0)))


def assess(problem: Problem, plan: Columns, tracker: Tracker | None = None) -> Assessment | None:
    """The exact costs, which are infinite if the plan is short of capacity. None after a stop."""
    evaluator, columns = _evaluator_of_plan(problem, plan, tracker)
    normal = normal_cost(evaluator, columns)
    if math.isinf(normal):
        return Assessment(np.inf, np.inf, np.inf, tuple(columns.tolist()), ())
    evaluator.worst[FOUND] = -1.0
    search(evaluator, columns, np.inf, 0.0, ENDLESS)
    found = _assessment(problem, evaluator, columns, normal, evaluator.worst[BOUND])
    if found.worst_proven:
        found = with_threats(problem, found, pricing, tracker.should_stop if tracker else never)
    return found if found.worst_proven else None


def bracket(
    problem: Problem, plan: Columns, tracker: Tracker, patience: int = ENDLESS
) -> Assessment:
    """As `assess` for a plan that fits. A stop, or `patience` solves, leaves bounds instead."""
    evaluator, columns = _evaluator_of_plan(problem, plan, None)
    normal = normal_cost(evaluator, columns)
    evaluator.worst[FOUND] = -1.0
    search(evaluator, columns, np.inf, 0.0, problem.k + 1)  # one dive, which nothing stops
    evaluator, bound = evaluator._replace(stop=tracker.stop_flag), evaluator.worst[BOUND]
    for slack, most in _ATTEMPTS:
        if bound > evaluator.worst[FOUND] * (1.0 + slack) and evaluator.solves[0] < patience:
            search(evaluator, columns, np.inf, slack, min(most, patience - evaluator.solves[0]))
            bound = min(bound, evaluator.worst[BOUND])
    found = _assessment(problem, evaluator, columns, normal, bound)
    return with_threats(problem, found, pricing, tracker.should_stop)


def pricing(problem: Problem) -> Callable[[Columns], float]:
    """The cost of each strike when all columns are open. Each solve starts from the last."""
    if not is_compiled(FLOWS):
        return costing.pricing(problem)
    evaluator, columns = _evaluator_of_plan(problem, tuple(range(len(problem.sites))), None)
    normal_cost(evaluator, columns)

    def cost(strike: Columns) -> float:
        evaluator.struck[:] = False
        evaluator.struck[list(strike)] = True
        return float(scenario_cost(evaluator, columns))

    return cost


def serve(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """The cheapest flows. In normal operation (`strike` None) the plan must hold its demand."""
    assert problem.capacity is not None
    nearest = serve_nearest(problem, plan, strike)
    loads = np.bincount(nearest.site, nearest.amount, minlength=len(problem.demand))
    if (loads[problem.sites] <= problem.capacity).all():
        return nearest
    plan = tuple(sorted(plan))
    return service_of_flows(problem, plan, strike, flows(flow_problem(problem), plan, strike))


def flows(problem: Problem, plan: Columns, strike: Columns | None) -> Floats:
    """The cheapest flows: a row for each site in ascending order, and one for unserved demand."""
    if not is_compiled(FLOWS) and (found := costing.flows(problem, plan, strike)) is not None:
        return found
    evaluator, columns = _evaluator_of_plan(problem, plan, None)
    normal_cost(evaluator, columns)
    if strike is not None:
        evaluator.struck[list(strike)] = True
        scenario_cost(evaluator, columns)
    return evaluator.transport.flow


def flow_problem(problem: Problem) -> Problem:
    """The problem whose cheapest flows are reported. With `within`, short trips break the ties."""
    if problem.within is None:
        return problem
    # Rerouting a unit along any path of sites changes its trips by less than this.
    longest_path = (len(problem.sites) + 1) * largest_finite(problem.trips) + 1.0
    unserved = min(max(problem.trip_penalty, problem.within), longest_path)
    weight = 2.0 * longest_path
    return replace(problem, costs=weight * problem.costs + problem.trips, penalty=weight + unserved)


def service_of_flows(
    problem: Problem, plan: Columns, strike: Columns | None, flow: Floats
) -> Service:
    """`flow` has a row for each site of `plan`, and a last one for unserved demand."""
    nearest, columns = serve_nearest(problem, plan, strike), np.array(plan, dtype=np.int64)
    flow = np.where(flow > ROUNDING * nearest.demand, flow, 0.0)
    client, row = np.nonzero(flow[:-1].T)
    amount, unserved = flow[row, client], nearest.unserved if strike is None else flow[-1].copy()
    cost = amount @ problem.costs[client, columns[row]] + problem.penalty * unserved.sum()
    # A client of demand 0 keeps its flow of 0 to the nearest working site.
    idle = nearest.amount == 0.0
    order = np.argsort(np.append(client, nearest.client[idle]), kind="stable")

    def merged(busy: Floats | Ints, uncapacitated: Floats | Ints) -> np.ndarray:
        return np.append(busy, uncapacitated[idle])[order]

    return Service(
        merged(client, nearest.client),
        merged(problem.sites[columns[row]], nearest.site),
        merged(amount, nearest.amount),
        merged(problem.trips[client, columns[row]], nearest.unit_cost),
        nearest.demand,
        unserved,
        float(cost),
    )


def _evaluator_of_plan(
    problem: Problem, plan: Columns, tracker: Tracker | None
) -> tuple[Evaluator, Ints]:
    prepare(FLOWS)
    columns = np.array(sorted(plan), dtype=np.int64)
    stop = None if tracker is None else tracker.stop_flag
    return evaluator_of(problem, len(plan), columns, stop), columns


def _assessment(
    problem: Problem, evaluator: Evaluator, plan: Ints, normal: float, bound: float
) -> Assessment:
    worst = float(max(bound, evaluator.worst[FOUND]))
    found = problem.assessment(plan, normal, worst, evaluator.strike[evaluator.strike >= 0])
    return found._replace(worst_proven=bool(bound <= evaluator.worst[FOUND]))
