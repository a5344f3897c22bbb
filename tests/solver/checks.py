"""What must hold for any result, judged by a brute force."""

from itertools import pairwise

import pytest

PULP_METHODS = {
    "ccg": {"method": "ccg"},
    "dual": {"method": "textbook", "subproblem": "dual"},
    "kkt": {"method": "textbook", "subproblem": "kkt"},
}


def close_to(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


def check_costs(outcome, truth):
    assert outcome.normal_cost == close_to(truth.normal_cost(outcome.open))
    assert outcome.worst_cost == close_to(truth.worst_cost(outcome.open))
    assert outcome.objective == close_to(truth.objective(outcome.open))
    assert set(outcome.worst_failed) in map(set, truth.strikes())
    assert truth.scenario_cost(outcome.open, outcome.worst_failed) == close_to(outcome.worst_cost)


def check_honest(result, truth, optimum):
    """A valid plan at its true cost, with true bounds in every iteration."""
    assert result.open in truth.plans()
    check_costs(result, truth)
    bounds = [row.lower_bound for row in result.history] + [result.lower_bound]
    assert bounds == sorted(bounds)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert result.gap * result.objective == close_to(result.objective - result.lower_bound)
    assert all(a.upper_bound >= b.upper_bound for a, b in pairwise(result.history))


def check_optimal(result, truth):
    optimum = truth.optimum()
    check_honest(result, truth, optimum)
    assert result.status == "optimal"
    assert result.objective == close_to(optimum)
    assert result.lower_bound == close_to(optimum)
