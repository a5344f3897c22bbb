from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from solver import Instance, Parameters, solve
from solver.methods import heuristics, regions
from solver.methods.ccg import fast
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.subproblems import worst_strike
from solver.model.problem import Problem, columns_of
from solver.model.tracker import Tracker
from solver.places import bundled_network
from tests.brute_force import BruteForce
from tests.capacity_brute_force import CapacityBruteForce, capacitated_case
from tests.random_cases import random_case
from tests.shared_data import SHARED, needs_shared_data
from tests.solver.checks import PULP_METHODS, check_optimal, close_to


@pytest.mark.parametrize("seed", range(100))
def test_ccg_matches_brute_force(seed):
    case = random_case(seed)
    check_optimal(solve(*case, "ccg", gap=0), BruteForce(*case))


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_master_alone_finds_the_optimum(seed, monkeypatch):
    """The swap searches usually find it, and would hide an invalid bound."""

    def any_plan(problem, *_, **__):
        order = np.lexsort((~problem.allowed, ~problem.required))
        return [heuristics.assess(problem, order[: problem.p])]

    monkeypatch.setattr(fast, "swap_search", any_plan)
    monkeypatch.setattr(fast, "_learn_by_swaps", lambda *_: [])
    case = random_case(seed, most_sites=7)
    check_optimal(solve(*case, "ccg", gap=0), BruteForce(*case))


@pytest.mark.parametrize(("name", "seeds"), [("dual", range(20)), ("kkt", range(20, 30))])
def test_textbook_matches_brute_force(name, seeds):
    for seed in seeds:
        case = random_case(seed, most_sites=5)
        check_optimal(solve(*case, gap=0, **PULP_METHODS[name]), BruteForce(*case))


@pytest.mark.parametrize("formulation", ["dual", "kkt"])
@pytest.mark.parametrize(
    ("make", "oracle"), [(random_case, BruteForce), (capacitated_case, CapacityBruteForce)]
)
def test_each_subproblem_proves_the_worst_case(formulation, make, oracle):
    """`textbook` checks the answer and falls back to enumeration, which would hide a fault."""
    for seed in range(40, 55):
        case = make(seed, most_sites=5)
        truth, problem = oracle(*case), Problem.of(*case)
        plan = next(truth.plans())
        engine = Engine(Tracker(problem), "HiGHS")
        columns = columns_of(problem.sites, "open", plan)
        strike, bound = worst_strike(problem, columns, formulation, engine)
        worst = truth.worst_cost(plan)
        assert truth.scenario_cost(plan, problem.ids(strike)) == close_to(worst)
        assert bound == pytest.approx(worst, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("name", PULP_METHODS)
@pytest.mark.parametrize(("costs", "demand", "penalty"), [(1e-6, 1e-5, None), (1e5, 1e7, 1e14)])
def test_extreme_units_give_the_same_answer(name, costs, demand, penalty):
    towns = bundled_network(5).instance
    instance = Instance.from_arrays(towns.costs * costs, towns.demand * demand)
    parameters = Parameters(p=2, rho=0.5, k=1, theta=-1, penalty=penalty)
    result = solve(instance, parameters, gap=0, **PULP_METHODS[name])
    optimum = BruteForce(towns, replace(parameters, penalty=None)).optimum()
    assert result.status == "optimal"
    assert result.objective / (costs * demand) == close_to(optimum)


def test_ccg_confirms_the_published_example_without_the_region_search(monkeypatch):
    case = bundled_network(40).instance, Parameters(p=8, rho=0.25, k=2, theta=1)
    expected = solve(*case, "regions", gap=0)
    monkeypatch.delattr(regions, "run")
    result = solve(*case, "ccg", gap=0)
    assert (result.status, result.open) == ("optimal", expected.open)
    assert result.lower_bound == close_to(expected.objective)


@needs_shared_data
@pytest.mark.parametrize(
    ("method", "number"), [*(("ccg", number) for number in range(1, 6)), ("textbook", 5)]
)
def test_or_library_optima(method, number):
    folder = SHARED / "data" / "orlib"
    optima = dict(line.split() for line in (folder / "pmedopt.txt").read_text().splitlines()[1:6])
    (nodes, _, p), *edges = np.loadtxt(folder / f"pmed{number}.txt", dtype=int).tolist()
    graph = np.zeros((nodes, nodes))
    for start, end, cost in edges:
        graph[start - 1, end - 1] = graph[end - 1, start - 1] = cost
    instance = Instance.from_arrays(shortest_path(graph), np.ones(nodes))
    result = solve(instance, Parameters(p=p, rho=0, k=0), method)
    assert (result.status, result.objective) == ("optimal", int(optima[f"pmed{number}"]))


def test_trips_that_tie_at_m_leave_no_gap_in_a_chain():
    no = np.inf
    costs = [[no, 1, no, no], [no, no, 1, no], [1, 0, no, no], [no, 1, 2, 0], [0, no, 0, 2]]
    instance = Instance.from_arrays(costs, [1] * 5, sites=[4, 1, 0, 3])
    limits = {"existing": (0, 1, 3), "max_new": 0}
    parameters = Parameters(1, 0.1, 4, theta=0, penalty=0, **limits)
    # Only site 3 at 0 + 2, site 1 at 1 + 0 + 1, and site 0 at 1 + 2 + 0 are allowed.
    assert solve(instance, parameters, "ccg").objective == pytest.approx(0.9 * 2)
