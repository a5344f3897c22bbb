"""Today's sites, budgets, reach and trips with no route, in `solve` and `evaluate`."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import InputError, Instance, NoPlanError, Parameters, evaluate, solve
from solver.methods import heuristics
from solver.methods.ccg import fast
from solver.model.allowances import legal_plan, most_sites
from solver.model.problem import Problem
from solver.places import bundled_network
from solver.sweep import sweep
from tests.brute_force import BruteForce
from tests.random_cases import decision_case, random_case
from tests.solver.checks import PULP_METHODS, check_costs, check_optimal, check_short_trips

INF = math.inf
# Four towns on a road, at km 0, 1, 10 and 12.
ALONG = np.array([0, 1, 10, 12])
ROAD = Instance.from_arrays(abs(ALONG[:, None] - ALONG), [3, 1, 1, 2], opening_cost=[9, 2, 4, 7])
METHODS = {"auto": {}, **PULP_METHODS}


@pytest.mark.parametrize(
    ("name", "seeds", "sites"),
    [("auto", 60, 7), ("ccg", 50, 7), ("dual", 20, 5), ("kkt", 6, 4)],
)
def test_every_method_matches_brute_force(name, seeds, sites):
    for seed in range(seeds):
        case = decision_case(seed, sites)
        check_optimal(solve(*case, gap=0, **METHODS[name]), BruteForce(*case))


@pytest.mark.parametrize("features", [["no_route"], None, ["within"]])
def test_the_master_alone_finds_the_optimum(features, monkeypatch):
    """The swap searches usually find it, and would hide an invalid bound."""

    def any_plan(problem, *_, **__):
        return [heuristics.assess(problem, legal_plan(problem))]

    monkeypatch.setattr(fast, "swap_search", any_plan)
    monkeypatch.setattr(fast, "_learn_by_swaps", lambda *_: [])
    for seed in range(200, 230):
        case = decision_case(seed, 6, features)
        check_optimal(solve(*case, "ccg", gap=0), BruteForce(*case))


@pytest.mark.parametrize("name", METHODS)
def test_a_route_is_taken_on_a_normal_day_even_if_it_costs_more_than_m(name):
    """Site 0 would serve town 2 at 50. Site 1 has no route there, which costs M = 5."""
    instance = Instance.from_arrays([[0, 3], [1, 0], [50, INF]], [1, 1, 1])
    result = solve(instance, Parameters(p=1, rho=0, penalty=5), **METHODS[name])
    assert (result.open, result.objective, result.status) == ((1,), 8, "optimal")
    assert (result.normal.unserved.tolist(), result.normal.client.tolist()) == ([0, 0, 1], [0, 1])
    assert evaluate(instance, Parameters(penalty=5), [0]).normal_cost == 51
    assert instance.default_penalty == 100


@pytest.mark.parametrize("name", METHODS)
def test_a_budget_is_kept_to_the_cent(name):
    """The best plan is over by a billionth, which a solver's tolerance would let through."""
    instance = Instance.from_arrays(ROAD.costs, ROAD.demand, opening_cost=[5e6, 1, 1, 5e6 + 0.01])
    parameters = Parameters(p=2, rho=0, budget=1e7)
    assert solve(instance, parameters, **METHODS[name]).open == (0, 2)
    assert solve(instance, replace(parameters, budget=1e7 + 0.01), **METHODS[name]).open == (0, 3)


def test_existing_sites_alone_restrict_nothing_and_cost_nothing():
    free = Parameters(p=2, rho=0, existing=[1, 2])
    assert solve(ROAD, free).open == (0, 3)
    assert solve(ROAD, replace(free, max_new=0)).open == (1, 2)
    assert solve(ROAD, replace(free, max_new=1)).open == (0, 2)
    assert solve(ROAD, replace(free, budget=7)).open == (1, 3)


def test_evaluate_matches_brute_force_and_flows_carry_real_trips():
    for seed in range(60):
        instance, parameters = decision_case(seed, 6)
        truth = BruteForce(instance, parameters)
        plan, failed = truth.sites[seed % 2 :: 1 + seed % 3], truth.sites[: seed % 3]
        outcome = evaluate(instance, parameters, plan, failed)
        check_costs(outcome, truth)
        assert outcome.scenario_cost == pytest.approx(truth.scenario_cost(plan, failed))
        assert outcome.normal.cost == pytest.approx(outcome.normal_cost)
        nearest = [min(row[site] for site in plan) for row in truth.trips]
        assert outcome.normal.unit_cost.tolist() == [trip for trip in nearest if trip < INF]


def test_of_plans_that_tie_on_reach_the_one_with_the_shortest_trips_wins():
    for seed in range(80):
        case = decision_case(seed, 7, ["within", *["budget", "no_route"][: seed % 3]])
        check_short_trips(solve(*case, gap=0), BruteForce(*case))


def test_a_reach_that_everyone_meets_gives_the_ordinary_plan():
    instance = bundled_network(40).instance
    result = solve(instance, Parameters(within=1000))
    assert (result.objective, result.status) == (0, "optimal")
    assert result.open == solve(instance, Parameters()).open


def test_a_legal_plan_is_found_exactly_when_there_is_one():
    for seed in range(200):
        instance, parameters = decision_case(seed, 6, ["max_new", "budget"])
        sizes = []
        for p in range(max(1, len(parameters.required)), 8):
            setting = replace(parameters, p=p, budget=round(parameters.budget * 0.8, 6))
            problem, plans = Problem.of(instance, setting), [*BruteForce(instance, setting).plans()]
            plan = legal_plan(problem, range(len(instance.sites)))
            assert problem.ids(plan) in plans if plans else plan is None
            sizes += [p] * bool(plans)
        assert most_sites(problem) == max(sizes, default=0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"p": 3, "budget": 12},
            "The budget is 12, but the cheapest plan of 3 sites costs 13: it opens B, C and D. "
            "Raise the budget to 13, or lower p to 2.",
        ),
        (
            {"p": 2, "budget": 8, "required": [0], "existing": [3]},
            "The budget is 8, but the cheapest plan of 2 sites costs 9: it keeps 1 of today's and "
            "opens A. Raise the budget to 9, or require fewer sites.",
        ),
        (
            {"p": 3, "max_new": 1, "existing": [0, 1], "forbidden": [0]},
            "With p = 3, at least 2 sites must be new, as the rules leave room for 1 of today's 2, "
            "but max_new is 1. Raise max_new to 2, or lower p to 2.",
        ),
        (
            {"p": 1, "max_new": 0, "budget": 1},
            "With p = 1, at least 1 site must be new, as no site is marked as existing, but "
            "max_new is 0. The budget is 1, but the cheapest plan of 1 site costs 2: it opens B. "
            "Raise max_new to 1 and the budget to 2.",
        ),
    ],
)
def test_impossible_limits_are_explained_with_numbers_and_names(settings, message):
    with pytest.raises(NoPlanError) as refusal:
        solve(ROAD, Parameters(**settings))
    assert refusal.value.named("ABCD") == message


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 5}, "the sites have no opening costs"),
        ({"budget": -1}, "budget is -1"),
        ({"max_new": 0.5}, "max_new is 0.5"),
        ({"within": INF}, "within is inf"),
        ({"existing": [99]}, "existing holds 99, which is not a candidate site"),
    ],
)
def test_bad_decisions_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        solve(random_case(0)[0], Parameters(p=1, **settings))


def test_a_start_is_checked_and_never_lost():
    assert solve(ROAD, Parameters(p=2, rho=0), start=[0, 3], time_limit=0).open == (0, 3)
    with pytest.raises(InputError, match="start is no plan of 2 sites"):
        solve(ROAD, Parameters(p=2, budget=6), start=[0, 3])


def test_a_sweep_keeps_the_opening_costs():
    settings = [Parameters(p=2, rho=0, budget=budget) for budget in (6, 13, 16)]
    assert [run.result.open for run in sweep(ROAD, settings, workers=1)] == [(1, 2), (0, 2), (0, 3)]


def test_opening_costs_are_part_of_the_digest():
    plain = Instance.from_arrays(ROAD.costs, ROAD.demand)
    limited = Instance.from_arrays(ROAD.costs, ROAD.demand, capacity=ROAD.opening_cost)
    assert len({ROAD.digest, plain.digest, limited.digest}) == 3
