"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.tiny import tiny_problem
from solver.methods.capacity.native.ascent import ascend
from solver.methods.capacity.native.bound import new_scores, root_node
from solver.methods.capacity.native.splitting import split
from solver.methods.capacity.native.swap import improve


def exercise_capacities() -> None:
    problem = tiny_problem(capacity=2)
    judge = judge_of(problem, 1, np.arange(2, dtype=np.int64), None)
    improve(judge, np.zeros(1, dtype=np.int64), 10.0, np.ones((1, 1), dtype=np.int64))
    node, scores = root_node(problem, (0,)), new_scores(problem)
    ascend(judge, node, scores, 10.0, 1)
    split(judge, node, scores, np.zeros(2, dtype=np.bool_))
