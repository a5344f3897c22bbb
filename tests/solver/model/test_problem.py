"""A problem small enough to check by hand, and the errors for problems that make no sense."""

import math

import numpy as np
import pytest

from solver import InputError, Instance, Parameters, Status, evaluate, solve

# Four towns on a road, at kilometres 0, 1, 10 and 12.
ALONG = np.array([0, 1, 10, 12])
COSTS = np.abs(ALONG[:, None] - ALONG)
ROAD = Instance.from_arrays(COSTS, [3, 1, 1, 2])


@pytest.mark.parametrize("method", ["auto", "regions", "ccg", "textbook"])
def test_the_road(method):
    result = solve(ROAD, Parameters(p=2, rho=0.5, k=1, theta=0), method)
    # Sites 0 and 2 cost 1·1 + 2·2 normally. Without site 0, 3·10 + 1·9 + 2·2; without 2, 35.
    assert (result.open, result.failed, result.status) == ((0, 2), (0,), Status.OPTIMAL)
    assert (result.normal_cost, result.worst_cost, result.objective) == (5, 43, 24)
    assert result.summary().startswith("Proven optimal")


def test_a_closed_site_is_struck_when_that_raises_its_demand():
    outcome = evaluate(ROAD, Parameters(k=1, theta=-3), open=[0, 1])
    assert (outcome.failed, outcome.worst_cost) == ((3,), 9 + 4 * 2 * 11)


def test_the_worst_case_may_be_no_strike():
    outcome = evaluate(ROAD, Parameters(k=2, theta=1), open=range(4))
    assert (outcome.failed, outcome.worst_cost) == ((), 0)


def test_when_everything_fails_the_penalty_decides():
    outcome = evaluate(ROAD, Parameters(k=5, theta=0, penalty=100), open=[0, 2])
    assert (outcome.worst_cost, outcome.scenario.unserved.sum()) == (700, 7)


def test_a_chosen_failure_may_exceed_k():
    outcome = evaluate(ROAD, Parameters(k=0, theta=0), open=[0, 2, 3], failed=[2, 3])
    assert (outcome.scenario_cost, outcome.worst_cost) == (1 + 10 + 24, 1)


def test_the_callers_arrays_are_copied():
    costs = COSTS.astype(float)
    instance = Instance.from_arrays(costs, [3, 1, 1, 2])
    costs[0, 1] = 99
    assert instance.digest == ROAD.digest != Instance.from_arrays(costs, [3, 1, 1, 2]).digest


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"p": 5}, "p is 5, but there are only 4 candidate sites"),
        ({"p": 3, "forbidden": [0, 1]}, r"only 2 sites are allowed \(2 forbidden\)"),
        ({"p": 2, "forbidden": [0, 1, 2]}, "only 1 site is allowed"),
        ({"p": 1, "required": [0, 1]}, "2 sites are required, but p is 1"),
        ({"p": 2, "required": [1], "forbidden": [1]}, "Site 1 is both required and forbidden"),
        ({"p": 2, "protected": [9]}, "protected holds 9, which is not a candidate site"),
        ({"p": 2, "required": "1"}, "Give a list of site ids"),
        ({"p": 0}, "p is 0"),
        ({"p": 1.5}, "p is 1.5"),
        ({"k": -1}, "k is -1"),
        ({"theta": 1.5}, r"theta \(θ\) is 1.5. Give a finite number of at most 1"),
        ({"rho": math.nan}, r"rho \(ϱ\) is nan"),
        ({"penalty": -1}, r"penalty \(M\) is -1"),
        ({"p": 2, "penalty": 1e308}, "too large to add up"),
    ],
)
def test_impossible_settings_say_which_and_why(settings, message):
    with pytest.raises(InputError, match=message):
        solve(ROAD, Parameters(**settings))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (([[0, math.nan], [1, 0]], [1, 1]), r"costs\[0, 1\] is NaN"),
        (([[0, 1], [-2, 0]], [1, 1]), r"costs\[1, 0\] is -2 \(negative\)"),
        (([[0, -math.inf], [1, 0]], [1, 1]), r"costs\[0, 1\] is -inf"),
        ((COSTS, [1] * 4, None, None, [1, 2, math.inf, 1]), r"opening_cost\[2\] is inf"),
        (([[0, 1], [1]], [1, 1]), "rows of equal length"),
        (([0, 1], [1, 1]), "clients × sites"),
        (([[0, 1]], [1]), "2 sites but only 1 clients"),
        ((COSTS, [1, 1]), "costs has 4 rows"),
        ((COSTS, [1, 1, -1, 1]), r"demand\[2\] is -1"),
        ((COSTS[:, :2], [1] * 4, [1, 1]), "sites holds 1 more than once"),
        ((COSTS[:, :2], [1] * 4, [1, 4]), "sites holds 4, which is no client row"),
        ((COSTS, [1] * 4, None, [1, 2]), "costs has 4 columns"),
    ],
)
def test_bad_data_says_where(arrays, message):
    with pytest.raises(ValueError, match=message):
        Instance.from_arrays(*arrays)


@pytest.mark.parametrize(
    "options", [{"method": "simplex"}, {"gap": -1}, {"time_limit": math.nan}, {"subproblem": "x"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(ROAD, Parameters(p=2), **options)
