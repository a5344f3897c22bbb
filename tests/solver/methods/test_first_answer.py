"""The plain code that answers while the solver compiles, judged by the brute force."""

import math

import pytest

from solver import Parameters, evaluate, solve
from solver.compiling import MANAGER
from solver.evaluation.plain import costing
from solver.methods.first_answer import first_answer, first_plan
from solver.model.problem import Problem
from solver.places import bundled_network
from solver.places.building import with_capacity
from tests.brute_force import BruteForce
from tests.capacity_brute_force import CapacityBruteForce, capacitated_decision_case
from tests.cold_start import held_compiler
from tests.random_cases import decision_case, random_case
from tests.solver.checks import close_to


def check(problem, found, truth):
    plan, strike = problem.ids(found.plan), problem.ids(found.strike)
    worst = truth.worst_cost(plan)
    assert plan in map(tuple, map(sorted, truth.plans()))
    assert set(strike) in map(set, truth.strikes())
    assert found.normal_cost == close_to(truth.normal_cost(plan))
    assert found.worst_cost >= worst * (1 - 1e-9)
    if found.worst_proven:
        assert found.worst_cost == close_to(worst) == truth.scenario_cost(plan, strike)
        assert found.objective == close_to(truth.objective(plan))


@pytest.mark.parametrize("case", [random_case, decision_case])
def test_the_plan_is_legal_and_its_costs_are_true_even_with_no_time(case):
    unproven = 0
    for seed in range(120):
        instance, parameters = case(seed)
        problem, truth = Problem.of(instance, parameters), BruteForce(instance, parameters)
        found = first_plan(problem)
        check(problem, found, truth)
        exact, hurried = (
            costing.assess(problem, found.plan, seconds=time) for time in (math.inf, -1)
        )
        assert exact.worst_proven
        check(problem, exact, truth)
        check(problem, hurried, truth)
        unproven += not hurried.worst_proven
    assert unproven


def test_with_capacities_the_plan_also_fits():
    checked = 0
    for seed in range(30):
        instance, parameters = capacitated_decision_case(seed, 5)
        problem, truth = Problem.of(instance, parameters), CapacityBruteForce(instance, parameters)
        if any(truth.normal_cost(plan) < math.inf for plan in truth.plans()):
            found = first_plan(problem)
            exact, hurried = (
                costing.assess(problem, found.plan, seconds=time) for time in (1e9, -1)
            )
            assert exact.worst_proven
            for assessment in (found, exact, hurried):
                check(problem, assessment, truth)
            checked += 1
    assert checked > 15


@pytest.mark.parametrize("theta", [1, 0, -1])
def test_the_swaps_come_close_to_the_optimum(theta):
    case = bundled_network(40).instance, Parameters(p=8, rho=0.25, k=2, theta=theta)
    assert first_plan(Problem.of(*case), math.inf).objective <= 1.05 * solve(*case).objective


def test_rules_that_allow_no_plan_give_none():
    instance = bundled_network(4).instance
    assert first_answer(instance, Parameters(p=3, forbidden=(0, 1))) is None


@pytest.fixture(params=[None, 6e5], ids=["plain", "capacities"])
def case(request):
    network = bundled_network(10)
    network = with_capacity(network, request.param) if request.param else network
    return network.instance, Parameters(p=3, rho=0.5, k=1, theta=-1)


def test_a_cancel_ends_the_compiler_and_keeps_the_first_plan(monkeypatch, case):
    with monkeypatch.context() as patch:
        held_compiler(patch)
        reports = []
        result = solve(*case, progress=reports.append, cancel=lambda: MANAGER.busy)
        assert not MANAGER.busy
    assert (result.status, result.lower_bound, result.gap) == ("cancelled", 0, 1)
    assert [report.open for report in reports] == [result.open]
    assert result.objective == close_to(evaluate(*case, result.open).objective)


def test_the_proven_plan_follows_the_first_one(monkeypatch, case):
    compiled, reports = held_compiler(monkeypatch), []
    result = solve(*case, progress=lambda report: (reports.append(report), compiled.set()))
    assert (reports[0].lower_bound, result.status) == (0, "optimal")


def test_a_plan_is_priced_and_served_without_the_compiler(monkeypatch, case):
    compiled = held_compiler(monkeypatch)
    monkeypatch.setattr(MANAGER, "prepare", None)
    plain = evaluate(*case, [0, 1, 2])
    monkeypatch.undo()
    compiled.set()
    native = evaluate(*case, [0, 1, 2])
    assert (plain.objective, plain.failed) == (close_to(native.objective), native.failed)
    assert plain.scenario.cost == close_to(native.scenario.cost)
    assert plain.normal.amount == close_to(native.normal.amount)
