"""The plain code that answers while the solver compiles, judged by the brute force."""

import math

import pytest

from solver import Parameters, solve
from solver.evaluation.plain import costing
from solver.methods.first_answer import first_answer, first_plan
from solver.model.problem import Problem
from solver.places import bundled_network
from tests.brute_force import BruteForce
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
        exact, hurried = (costing.assess(problem, found.plan, time) for time in (math.inf, -1))
        assert exact.worst_proven
        check(problem, exact, truth)
        check(problem, hurried, truth)
        unproven += not hurried.worst_proven
    assert unproven


@pytest.mark.parametrize("theta", [1, 0, -1])
def test_the_swaps_come_close_to_the_optimum(theta):
    case = bundled_network(40).instance, Parameters(p=8, rho=0.25, k=2, theta=theta)
    assert first_plan(Problem.of(*case), math.inf).objective <= 1.05 * solve(*case).objective


def test_rules_that_allow_no_plan_give_none():
    instance = bundled_network(4).instance
    assert first_answer(instance, Parameters(p=3, forbidden=(0, 1))) is None
