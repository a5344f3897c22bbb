"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.flows.evaluator import evaluator_of
from solver.evaluation.flows.situations import normal_cost, scenario_cost
from solver.evaluation.flows.worst_case import objective, search
from solver.evaluation.tiny import tiny_problem


def warm_up() -> None:
    evaluator = evaluator_of(tiny_problem(capacity=2), 1, np.arange(2, dtype=np.int64), None)
    plan = np.zeros(1, dtype=np.int64)
    normal_cost(evaluator, plan)
    scenario_cost(evaluator, plan)
    search(evaluator, plan, np.inf, 0.0, 1)
    objective(evaluator, plan, np.inf, 1)
