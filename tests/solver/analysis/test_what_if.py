import math
from dataclasses import replace

import numpy as np
import pytest

from solver import InputError, Parameters, Result, evaluate, solve
from solver.analysis import cost_by_k, cost_by_p, cost_of_rules, fail_sites, rate_network
from tests.solver.analysis.cases import (
    brute_force,
    close,
    feasible_plans,
    line_of_towns,
    mixed_case,
    over_cases,
    rich_case,
    some_plan,
)


@over_cases(30, 10)
def test_any_number_of_sites_can_be_failed_and_restored(case):
    instance, parameters = mixed_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    outcome = evaluate(instance, parameters, plan)
    order = np.random.default_rng(case[1]).permutation(brute.sites).tolist()
    for count in range(len(order) + 1):
        outcome = fail_sites(instance, parameters, outcome, order[:count])
        assert outcome.failed == tuple(sorted(order[:count]))
        assert outcome.scenario_cost == close(brute.scenario_cost(plan, order[:count]))
        assert not set(outcome.scenario.site) & set(outcome.failed)
    restored = fail_sites(instance, parameters, outcome, None)
    assert restored.scenario_cost == close(brute.worst_cost(plan))


def test_a_failed_result_keeps_its_proof():
    instance, parameters = line_of_towns(), Parameters(p=2, k=1)
    result = solve(instance, parameters)
    failed = fail_sites(instance, parameters, result, result.open)
    assert isinstance(failed, Result)
    assert (failed.status, failed.worst_cost) == (result.status, result.worst_cost)


def test_only_sites_can_fail():
    instance, parameters = line_of_towns(), Parameters(p=2)
    with pytest.raises(InputError, match="failed holds 9, which is not a candidate site"):
        fail_sites(instance, parameters, evaluate(instance, parameters, [0, 3]), [9])


@over_cases(30, 4)
def test_the_cost_of_rules_is_that_of_brute_force(case):
    instance, parameters = mixed_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    rules = {"required": plan[:1], "forbidden": sorted(set(brute.sites) - set(plan))[:2]}
    parameters = replace(parameters, **rules, protected=brute.sites[: case[1] % 2])
    ruled = brute_force(instance, parameters).optimum()
    free = brute_force(instance, parameters, required=(), forbidden=(), protected=()).optimum()
    cost = cost_of_rules(instance, parameters, gap=1e-7)
    assert cost.complete
    assert (cost.ruled.objective, cost.free.objective) == close((ruled, free))
    assert cost.change == (close(ruled / free - 1) if free else None if ruled else 0)
    assert set(cost.moves.opened) == set(cost.ruled.open) - set(cost.free.open)


def test_a_stopped_search_never_makes_a_restriction_look_like_a_saving():
    for seed in range(5):
        instance, parameters = rich_case(seed, towns=25)
        parameters = replace(parameters, p=6, rho=1)
        best = solve(instance, parameters)
        cost = cost_of_rules(instance, replace(parameters, required=best.open), time_limit=0)
        assert cost.change == 0
        assert cost.free.open == best.open
        assert cost.free.lower_bound <= best.objective


@over_cases(30, 4)
def test_a_network_is_rated_against_the_best_of_its_size(case):
    instance, parameters = mixed_case(case)
    parameters = replace(parameters, required=(), forbidden=())
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    rating = rate_network(instance, replace(parameters, p=1), plan, gap=1e-7)
    given, best = brute.objective(plan), brute.optimum()
    assert rating.complete
    assert rating.given.normal_cost == close(brute.normal_cost(plan))
    assert rating.given.worst_cost == close(brute.worst_cost(plan))
    assert rating.excess == (close(given / best - 1) if best else None if given else 0)


def test_a_network_is_not_held_to_rules_that_it_breaks():
    parameters = Parameters(p=2, k=0, required=[1, 2], forbidden=[0])
    rating = rate_network(line_of_towns(), parameters, [0, 2])
    assert rating.best.open == (0, 2)
    assert rating.excess == 0


def test_a_network_short_of_capacity_is_explained():
    with pytest.raises(InputError, match="capacity"):
        rate_network(line_of_towns(capacity=4), Parameters(p=3), [0, 3])


@over_cases(15, 2)
@pytest.mark.parametrize(("name", "curve_of"), [("p", cost_by_p), ("k", cost_by_k)])
def test_cost_curves_are_those_of_brute_force(case, name, curve_of):
    instance, parameters = mixed_case(case)
    values = range(max(1, len(parameters.required)), 9) if name == "p" else range(3)
    brutes = {value: brute_force(instance, parameters, **{name: value}) for value in values}
    expected = {value: brute.optimum() for value, brute in brutes.items() if feasible_plans(brute)}
    curve = curve_of(instance, parameters, range(9) if name == "p" else values, gap=1e-7)
    assert curve.complete
    assert all(map(math.isfinite, expected.values()))
    assert {point.value: point.result.objective for point in curve.points} == close(expected)
    assert [getattr(point.parameters, name) for point in curve.points] == list(expected)


def test_default_curves_surround_the_present_value():
    instance, parameters = rich_case(0)
    assert cost_by_p(instance, parameters).wanted == (1, 2, 3, 4, 5, 6, 7)
    assert cost_by_k(instance, parameters).wanted == (0, 1, 2, 3)


def test_a_stopped_curve_keeps_its_points():
    seen = []
    curve = cost_by_p(*rich_case(0), progress=seen.append, cancel=lambda: len(seen) == 2)
    assert [len(one.points) for one in seen] == [1, 2]
    assert [point.value for point in curve.points] == [1, 2]
    assert not curve.complete


def test_a_curve_without_any_possible_value_says_why():
    with pytest.raises(InputError, match="p is 6, but there are only 4"):
        cost_by_p(line_of_towns(), Parameters(p=2), [5, 6])
