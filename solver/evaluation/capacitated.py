"""The costs and flows of a given plan under capacities."""

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.transport import ROUNDING
from solver.evaluation.flows.worst_case import normal_cost, scenario_cost, worst_cost
from solver.evaluation.preparation import FLOWS
from solver.model.arrays import Floats, Ints
from solver.model.problem import Assessment, Columns, Problem
from solver.model.service import Service, serve_nearest
from solver.model.tracker import Tracker


def assess(problem: Problem, plan: Columns, tracker: Tracker | None = None) -> Assessment | None:
    """The exact costs, which are infinite if the plan is short of capacity. None after a stop."""
    FLOWS.prepare()
    columns = np.array(sorted(plan), dtype=np.int64)
    judge = judge_of(problem, len(plan), columns, None if tracker is None else tracker.stop_flag)
    normal = normal_cost(judge, columns)
    if np.isinf(normal):
        return Assessment(np.inf, np.inf, np.inf, tuple(columns.tolist()), ())
    worst = worst_cost(judge, columns)
    if judge.stop[0]:
        return None
    return problem.assessment(plan, normal, worst, judge.strike[judge.strike >= 0])


def serve(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """The cheapest flows. In normal operation (`strike` None) the plan must hold all demand."""
    assert problem.capacity is not None
    nearest = serve_nearest(problem, plan, strike)
    loads = np.bincount(nearest.site, nearest.amount, minlength=len(problem.demand))
    if (loads[problem.sites] <= problem.capacity).all():
        return nearest
    FLOWS.prepare()
    columns = np.array(plan, dtype=np.int64)
    judge = judge_of(problem, len(plan), columns, None)
    cost = normal_cost(judge, columns)
    if strike is not None:
        judge.struck[list(strike)] = True
        cost = scenario_cost(judge, columns)
    flow = judge.transport.flow
    flow[flow <= ROUNDING * nearest.demand] = 0.0
    client, row = np.nonzero(flow[:-1].T)
    site, amount = problem.sites[columns[row]], flow[row, client]
    unit_cost = problem.costs[client, columns[row]]
    # A client of demand 0 keeps its flow of 0 to the nearest working site.
    idle = nearest.amount == 0.0
    order = np.argsort(np.append(client, nearest.client[idle]), kind="stable")

    def merged(busy: Floats | Ints, uncapacitated: Floats | Ints) -> np.ndarray:
        return np.append(busy, uncapacitated[idle])[order]

    return Service(
        merged(client, nearest.client),
        merged(site, nearest.site),
        merged(amount, nearest.amount),
        merged(unit_cost, nearest.unit_cost),
        nearest.demand,
        flow[-1].copy(),
        cost,
    )
