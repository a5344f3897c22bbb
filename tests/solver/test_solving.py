import math

import pytest

from solver import InputError, Instance, Parameters, evaluate, solve
from tests.brute_force import BruteForce
from tests.random_cases import random_case
from tests.solver.checks import PULP_METHODS, check_costs, close_to

METHODS = {"auto": {}, "regions": {"method": "regions"}, **PULP_METHODS}

# Three towns on a road, at km 0, 1 and 10.
ROAD = Instance.from_arrays([[0, 1, 10], [1, 0, 9], [10, 9, 0]], [5, 4, 1])


@pytest.mark.parametrize("name", METHODS)
def test_a_case_to_check_by_hand(name):
    """Towns 0 and 2 are cheapest (4), but lose 86 without 0. Towns 0 and 1 cost 9, at worst 14."""
    classic = solve(ROAD, Parameters(p=2, rho=0, k=1, theta=0), **METHODS[name])
    assert (classic.open, classic.objective, classic.worst_cost) == ((0, 2), 4, 86)
    robust = solve(ROAD, Parameters(p=2, rho=0.5, k=1, theta=0), **METHODS[name])
    assert (robust.open, robust.normal_cost, robust.worst_cost) == ((0, 1), 9, 14)
    assert (robust.objective, robust.status) == (11.5, "optimal")


@pytest.mark.parametrize("name", METHODS)
def test_the_worst_strike_can_hit_a_town_without_a_facility(name):
    parameters = Parameters(p=2, rho=0.5, k=1, theta=-2, forbidden=[2])
    result = solve(ROAD, parameters, **METHODS[name])
    assert (result.open, result.failed, result.worst_cost) == ((0, 1), (2,), 27)


def test_auto_picks_the_method_by_capacities():
    limited = Instance.from_arrays(ROAD.costs, ROAD.demand, capacity=6)
    assert solve(ROAD, Parameters(p=2)).method == "regions"
    assert solve(limited, Parameters(p=2)).method == "ccg"
    with pytest.raises(InputError, match="regions cannot handle capacities"):
        solve(limited, Parameters(p=2), "regions")


@pytest.mark.parametrize(
    ("parameters", "options", "message"),
    [
        ({"p": 4}, {}, "p is 4, but there are only 3 candidate sites"),
        ({"p": 3, "forbidden": [1]}, {}, r"only 2 sites are allowed \(1 forbidden\)"),
        ({"p": 1, "required": [0, 1]}, {}, "2 sites are required, but p is 1"),
        ({"required": [1], "forbidden": [1]}, {}, "Site 1 is both required and forbidden"),
        ({"p": 1, "protected": [7]}, {}, "protected holds 7, which is not a candidate site"),
        ({"theta": 1.5}, {}, "is 1.5. Give a finite number of at most 1"),
        ({"p": 1}, {"method": "fast"}, "method is 'fast'. Give one of: auto"),
        ({"p": 1}, {"subproblem": "primal"}, "Give one of: dual, kkt"),
        ({"p": 1}, {"time_limit": -1}, "time_limit is -1"),
        ({"p": 1}, {"gap": math.nan}, "gap is nan"),
    ],
)
def test_impossible_settings_are_explained(parameters, options, message):
    with pytest.raises(InputError, match=message):
        solve(ROAD, Parameters(**parameters), **options)


@pytest.mark.parametrize("seed", range(60))
def test_evaluate_matches_brute_force(seed):
    """Any number of open and failed sites, whatever p, k and the rules say."""
    instance, parameters = random_case(seed)
    truth = BruteForce(instance, parameters)
    plan, failed = truth.sites[seed % 2 :: 1 + seed % 3], truth.sites[: seed % 5]
    outcome = evaluate(instance, parameters, plan, failed)
    check_costs(outcome, truth)
    assert outcome.failed == tuple(sorted(failed))
    assert outcome.scenario_cost == close_to(truth.scenario_cost(plan, failed))
    assert evaluate(instance, parameters, plan).scenario_cost == outcome.worst_cost


@pytest.mark.parametrize(
    ("plan", "failed", "message"),
    [([], None, "open is empty"), ([3], None, "open holds 3"), ([0], [5], "failed holds 5")],
)
def test_evaluate_explains_bad_sites(plan, failed, message):
    with pytest.raises(InputError, match=message):
        evaluate(ROAD, Parameters(), plan, failed)
