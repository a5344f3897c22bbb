"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.worst_case import normal_cost, objective, scenario_cost, worst_cost
from solver.evaluation.tiny import tiny_problem


def exercise_flows() -> None:
    judge = judge_of(tiny_problem(capacity=2), 1, np.arange(2, dtype=np.int64), None)
    plan = np.zeros(1, dtype=np.int64)
    for cost in (normal_cost, scenario_cost, worst_cost):
        cost(judge, plan)
    objective(judge, plan, np.inf)
