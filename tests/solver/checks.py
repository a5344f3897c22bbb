"""What must hold for any result, judged by a brute force."""

from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from solver import evaluate
from solver.analysis import OutOfReachError, fewest_sites, fortification_curve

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
    event = outcome.worst_threat.event and outcome.worst_threat.event.name
    failures = [(set(struck), name) for struck, name in truth.failures(outcome.open)]
    assert (set(outcome.worst_failed), event) in failures
    cost = truth.scenario_cost(outcome.open, outcome.worst_failed, event)
    assert cost == close_to(outcome.worst_cost)
    if outcome.failure is None:
        assert outcome.scenario.cost == close_to(cost)


def check_honest(result, truth, optimum):
    """A valid plan at its true cost, with true bounds in every iteration."""
    assert result.open in truth.plans()
    check_costs(result, truth)
    bounds = [row.lower_bound for row in result.history] + [result.lower_bound]
    assert bounds == sorted(bounds)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert (1 - result.gap) * result.objective == close_to(result.lower_bound)
    assert all(a.upper_bound >= b.upper_bound for a, b in pairwise(result.history))


def check_optimal(result, truth):
    optimum = truth.optimum()
    check_honest(result, truth, optimum)
    assert result.status == "optimal"
    assert result.objective == close_to(optimum)
    assert result.lower_bound == close_to(optimum)


def check_short_trips(result, truth):
    """No plan that ties on reach has shorter trips. Without capacities."""
    best = truth.optimum()
    tied = [plan for plan in truth.plans() if truth.objective(plan) <= best * (1 + 1e-12)]
    assert result.open in tied
    shortest = min(map(truth.weighted_trips, tied))
    assert truth.weighted_trips(result.open) <= shortest * 1.001 + 1e-9


def check_fewest(instance, parameters, share, oracle, **options):
    """`oracle` is the brute force's class."""
    most_beyond = (1 - share + 1e-9) * instance.demand.sum()
    for p in range(max(1, len(parameters.required)), len(instance.sites) + 1):
        truth = oracle(instance, replace(parameters, p=p, rho=1, theta=0))
        if truth.optimum() <= most_beyond:
            found = fewest_sites(instance, parameters, parameters.within, share, gap=0, **options)
            assert (found.p, found.proven) == (p, True)
            assert found.share >= share - 1e-9
            check_optimal(found.result, truth)
            return
    with pytest.raises(OutOfReachError):
        fewest_sites(instance, parameters, parameters.within, share, **options)


def check_fortification(instance, parameters, plan, oracle):
    def worst(protected):
        hardened = replace(parameters, protected=[*parameters.protected, *protected])
        return oracle(instance, hardened).worst_cost(plan)

    exposed = set(plan) - set(parameters.protected)
    curve = fortification_curve(instance, parameters, evaluate(instance, parameters, plan))
    assert len(curve) == len(exposed) + 1
    for count, point in enumerate(curve):
        assert point.complete
        assert len(point.protected) == count
        assert set(point.needed) <= set(point.protected) <= exposed
        assert point.worst_cost == close_to(min(map(worst, combinations(exposed, count))))
        assert point.worst_cost == close_to(worst(point.needed))
