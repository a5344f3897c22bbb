"""What a plan costs in one situation: normal operation, or a given strike."""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.evaluator import Evaluator
from solver.evaluation.flows.transport import cheapest, load_plan
from solver.model.arrays import Ints


@kernel
def normal_cost(evaluator: Evaluator, plan: Ints) -> float:
    """Load the plan, and serve all who have a route to it. Infinite if they do not fit."""
    transport, model = evaluator.transport, evaluator.model
    complete = load_plan(transport, model.costs, plan, model.penalty)
    _apply_strike(evaluator, plan)
    transport.capacity[-1] = cut_off = 0.0
    for client in range(0 if complete else len(model.demand)):
        reached = False
        for row in range(len(plan)):
            reached |= transport.costs[row, client] < np.inf
        if not reached:
            cut_off += model.demand[client]
            transport.demand[client] = 0.0
    return cheapest(transport, 0.0, evaluator.stop) + model.penalty * cut_off


@kernel
def scenario_cost(evaluator: Evaluator, plan: Ints) -> float:
    """The loaded plan's cost under `evaluator.struck`."""
    _apply_strike(evaluator, plan)
    return cheapest(evaluator.transport, evaluator.model.penalty, evaluator.stop)


@inner
def _apply_strike(evaluator: Evaluator, plan: Ints) -> None:
    model, struck = evaluator.model, evaluator.struck
    demand, capacity = evaluator.transport.demand, evaluator.transport.capacity
    for client in range(len(demand)):
        hit = model.own_site[client] >= 0 and struck[model.own_site[client]]
        demand[client] = model.demand[client] * (1.0 - model.theta if hit else 1.0)
    for row in range(len(plan)):
        capacity[row] = 0.0 if struck[plan[row]] else model.capacity[plan[row]]
    capacity[-1] = np.inf
    evaluator.solves[0] += 1
