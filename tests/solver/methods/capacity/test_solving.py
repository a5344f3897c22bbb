import pytest

from solver import Instance, Parameters, evaluate, solve
from solver.evaluation.capacity_feasibility import closest_plan
from solver.evaluation.uncapacitated import assess
from solver.methods.capacity import branch_and_bound, local_search, nodes
from solver.methods.ccg import program
from solver.places import bundled_network
from tests.capacity_brute_force import CapacityBruteForce, capacitated_case
from tests.solver.checks import PULP_METHODS, check_optimal, close_to


def towns(count, share):
    free = bundled_network(count).instance
    return Instance.from_arrays(free.costs, free.demand, capacity=share * free.demand.sum())


@pytest.fixture
def no_swaps(monkeypatch):
    """Swaps and rounding usually find the optimum, and would hide an invalid bound."""
    monkeypatch.setattr(
        branch_and_bound, "swap_search", lambda problem, _: [assess(problem, closest_plan(problem))]
    )
    monkeypatch.setattr(
        local_search, "improve", lambda evaluator, threats, plan, value, *rest: (value, 0)
    )
    monkeypatch.setattr(nodes, "_NEARLY_WHOLE", 2.0)


@pytest.mark.parametrize("seed", range(40))
def test_auto_matches_brute_force(seed):
    case = capacitated_case(seed)
    check_optimal(solve(*case, gap=0), CapacityBruteForce(*case))


@pytest.mark.parametrize("seed", range(40, 80))
def test_the_tree_alone_finds_the_optimum(seed, no_swaps):
    case = capacitated_case(seed)
    check_optimal(solve(*case, gap=0), CapacityBruteForce(*case))


@pytest.mark.parametrize("seed", range(90, 110))
def test_a_full_queue_loses_no_plan(seed, no_swaps, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MOST_BYTES", 0)
    case = capacitated_case(seed)
    check_optimal(solve(*case, gap=0), CapacityBruteForce(*case))


@pytest.mark.parametrize(("name", "seeds"), [("dual", range(10)), ("kkt", range(10, 15))])
def test_textbook_matches_brute_force(name, seeds):
    for seed in seeds:
        case = capacitated_case(seed, most_sites=4)
        check_optimal(solve(*case, gap=0, **PULP_METHODS[name]), CapacityBruteForce(*case))


def test_the_published_example_with_capacities():
    instance, parameters = towns(40, 0.25), Parameters(p=8, rho=0.25, k=2, theta=1)
    result, again = solve(instance, parameters), solve(instance, parameters)
    assert (result.status, result.open, result.failed) == ("optimal", again.open, again.failed)
    truth = CapacityBruteForce(instance, parameters)
    assert result.normal_cost == close_to(truth.normal_cost(result.open))
    assert result.worst_cost == close_to(truth.scenario_cost(result.open, result.failed))
    free = solve(bundled_network(40).instance, parameters)
    assert free.objective < result.objective < evaluate(instance, parameters, free.open).objective


def test_capacities_that_never_bind_change_nothing():
    parameters = Parameters(p=5, rho=0.5, k=2, theta=-1)
    expected = solve(bundled_network(25).instance, parameters, gap=0)
    assert solve(towns(25, 2), parameters, gap=0).objective == close_to(expected.objective)


@pytest.mark.parametrize("polls", [0, 2, 5, 9])
def test_a_cancel_keeps_a_plan_that_fits_and_a_true_bound(polls, no_swaps):
    case = towns(20, 0.3), Parameters(p=6, rho=0.75, k=2, theta=0)
    answers = iter([False] * polls)
    result = solve(*case, cancel=lambda: next(answers, True))
    assert result.status == "cancelled"
    assert result.objective == close_to(evaluate(*case, result.open).objective)
    assert result.lower_bound < solve(*case).objective <= result.objective


def test_a_stop_during_the_swaps_has_a_bound(monkeypatch):
    case, swaps = (towns(20, 0.3), Parameters(p=6)), []
    optimum = solve(*case).objective

    def improve(evaluator, threats, plan, value, *rest):
        swaps.append(plan)
        return value, 0

    monkeypatch.setattr(local_search, "improve", improve)
    result = solve(*case, cancel=lambda: bool(swaps))
    assert result.status == "cancelled"
    assert optimum / 2 < result.lower_bound < optimum


def test_a_proof_survives_a_master_too_large_to_build(monkeypatch):
    monkeypatch.setattr(program, "MOST_VARIABLES", 5)
    case = towns(6, 0.5), Parameters(p=3, k=1)
    check_optimal(solve(*case, gap=0), CapacityBruteForce(*case))
