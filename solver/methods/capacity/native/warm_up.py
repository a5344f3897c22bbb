"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.transport import new_transport
from solver.evaluation.tiny import tiny_problem
from solver.methods.capacity.native.ascent import ascend
from solver.methods.capacity.native.branching import choose_set, choose_site
from solver.methods.capacity.native.memory import picture_for, root_for, scores_for, tables_for
from solver.methods.capacity.native.picture import settle
from solver.methods.capacity.native.scenarios import add_layer, propose
from solver.methods.capacity.native.swap import improve


def warm_up() -> None:
    problem, sites = tiny_problem(capacity=2), np.arange(2, dtype=np.int64)
    judge, good = judge_of(problem, 1, sites, None), problem.assessment([0], 1.0, 4.0, [0])
    tables, picture = tables_for(problem, sites, good), picture_for(problem)
    node = root_for(problem, tables, good)
    state = judge.model, tables, node, picture
    settle(*state)
    propose(*state, judge.strike)
    add_layer(*state, new_transport(2, 2), picture.fates[0], 1.0, judge.stop)
    choose_set(*state, 0.0)
    choose_site(judge.model, node, picture)
    ascend(judge.model, tables, node, scores_for(problem, node), 4.0, 1, judge.stop)
    improve(judge, np.zeros(1, dtype=np.int64), 10.0, np.ones((1, 1), dtype=np.int64))
