"""Each node of the branch and bound, on instances large enough to need sets."""

from itertools import combinations

import numpy as np
import pytest

from solver import Parameters, solve
from solver.compiling import prepare
from solver.evaluation.capacitated import assess
from solver.evaluation.flows.evaluator import evaluator_of
from solver.methods.capacity import branch_and_bound
from solver.methods.capacity.nodes import NodeSolver, Waiting
from solver.methods.capacity.state import CLOSED, OPEN, node_for, root_for, tables_for
from solver.methods.capacity.threats import priced, threats_of
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from solver.places import bundled_network
from tests.capacity_brute_force import capacitated_case, capacitated_decision_case
from tests.random_cases import with_threats
from tests.solver.methods.capacity.test_solving import towns


def check_nodes(case, most_nodes=60):
    """No bound passes a plan of its node, and no plan is lost. Returns the most sets in a node.

    The cut-off is above a tenth of all plans, which makes the tree far deeper than a solve's.
    """
    prepare()
    problem = Problem.of(*case)
    sites = np.arange(len(problem.sites))
    evaluator = evaluator_of(priced(problem), problem.p, sites, None)
    plans = np.array([np.isin(sites, plan) for plan in combinations(sites, problem.p)])
    plans = plans[(plans >= problem.required).all(axis=1) & (plans <= problem.allowed).all(axis=1)]
    plans = plans[[problem.affords(sites[plan]) for plan in plans]]
    values = np.array([assess(problem, tuple(sites[plan])).objective for plan in plans])
    if not 0 < values.min() < np.inf:
        return 0
    upper = 1.001 * np.quantile(values[np.isfinite(values)], 0.1)
    good = problem.assessment(sites[plans[values.argmin()]], upper, upper, ())
    tables = tables_for(problem, threats_of(problem), sites, good)
    worker, node = NodeSolver(Tracker(problem), evaluator, tables, 0.0), node_for(problem, tables)
    first_set = len(tables.fixed)

    def held(waiting):
        node.numbers[:], node.marks[:] = waiting.numbers, waiting.marks
        rows = slice(first_set, int(node.rows[0]))
        obeys = (plans @ node.members[rows].T <= node.limit[rows]).all(axis=1)
        obeys &= ((plans >= (node.status == OPEN)) & (plans <= (node.status != CLOSED))).all(axis=1)
        return obeys & (values < upper * (1 - 1e-9))

    waiting, sets = [Waiting.of(root_for(problem, tables, good), 0.0)], 0
    for parent in waiting:
        worker.upper, worker.found = upper, None
        children = worker.visit(parent)
        lost = held(parent)
        for child in children:
            inside = held(child)
            assert (values[inside] >= child.bound * (1 - 1e-9)).all()
            lost, sets = lost & ~inside, max(sets, int(node.rows[0]) - first_set - 1)
        assert (values[lost] >= worker.upper * (1 - 1e-9)).all()
        waiting += children[: most_nodes - len(waiting)]
    return sets


@pytest.mark.parametrize("theta", [1, 0.5, 0, -1])
@pytest.mark.parametrize(("p", "k", "share"), [(4, 2, 0.4), (6, 2, 0.27), (5, 3, 0.32)])
def test_nodes_with_sets_keep_their_plans_and_true_bounds(p, k, share, theta):
    assert check_nodes((towns(13, share), Parameters(p, rho=0.8, k=k, theta=theta))) > 0


@pytest.mark.parametrize("seed", range(20))
def test_nodes_of_random_cases(seed):
    check_nodes((capacitated_decision_case if seed % 2 else capacitated_case)(seed, 12))


@pytest.mark.parametrize("seed", range(20))
def test_nodes_with_threats_and_money(seed):
    check_nodes(with_threats(*capacitated_decision_case(seed, 9), seed))


def test_the_bound_without_capacities_can_give_the_proof(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "EFFORT_BEFORE_RELAXING", 0)
    parameters = Parameters(p=8, rho=0.75, k=2, theta=0)
    result = solve(towns(40, 1), parameters)
    assert (result.status, result.iterations) == ("optimal", 1)
    assert result.objective == pytest.approx(
        solve(bundled_network(40).instance, parameters).objective
    )
