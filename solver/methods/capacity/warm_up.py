"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.flows.evaluator import evaluator_of
from solver.evaluation.flows.transport import new_transport
from solver.evaluation.tiny import tiny_problem
from solver.methods.capacity.ascent import ascend
from solver.methods.capacity.branching import choose_balls, choose_site
from solver.methods.capacity.fractional import settle
from solver.methods.capacity.local_search import improve
from solver.methods.capacity.scenarios import add_layer, propose
from solver.methods.capacity.state import fractional_for, root_for, scores_for, tables_for
from solver.methods.capacity.threats import known_cost, threats_of


def warm_up() -> None:
    problem, sites = tiny_problem(capacity=2), np.arange(2, dtype=np.int64)
    evaluator, good = evaluator_of(problem, 1, sites, None), problem.assessment([0], 1.0, 4.0, [0])
    threats = threats_of(problem)
    tables, fractional = tables_for(problem, threats, sites, good), fractional_for(problem)
    node = root_for(problem, tables, good)
    state = evaluator.model, tables, node, fractional
    settle(*state)
    propose(*state, evaluator.strike, True)
    add_layer(*state, new_transport(2, 2), fractional.site_states[0], 1.0, 0, evaluator.stop)
    choose_balls(*state, 1, 1.0)
    choose_site(evaluator.model, node, fractional)
    ascend(evaluator.model, tables, node, scores_for(problem, node), 4.0, 1, evaluator.stop)
    known_cost(evaluator, threats, np.zeros(1, dtype=np.int64), 10.0, 1)
    improve(evaluator, threats, sites[:1].copy(), 10.0, np.ones((1, 1), dtype=np.int64), 0, 1)
