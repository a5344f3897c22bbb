"""The fewest sites, hardening, and the curves of moves and of a budget."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import InputError, Instance, Parameters, SolveError, evaluate
from solver.analysis import (
    Changes,
    OutOfReachError,
    budget_curve,
    changes_of,
    cost_by_p,
    fewest_sites,
    fortification_curve,
    fortify,
    moves_curve,
    rate_network,
)
from solver.places import bundled_network
from tests.brute_force import BruteForce
from tests.capacity_brute_force import CapacityBruteForce, capacitated_decision_case
from tests.random_cases import decision_case
from tests.solver.analysis.cases import close, feasible_plans, line_of_towns
from tests.solver.checks import check_fewest, check_fortification

LINE = line_of_towns()
PRICED = Instance.from_arrays(LINE.costs, LINE.demand, opening_cost=[6, 1, 1, 6])


def reachable_case(seed, sites):
    """A reach and a k at which some number of sites often does it."""
    extras = [[], ["no_route"], ["budget"], ["max_new", "budget"]][seed % 4]
    instance, parameters = decision_case(seed, sites, extras)
    trips = instance.costs[np.isfinite(instance.costs)]
    within = np.quantile(np.append(trips, 0), [0.4, 0.6, 0.8][seed % 3])
    return instance, replace(parameters, within=within, k=parameters.k % 3)


@pytest.mark.parametrize("share", [1, 0.9, 0.6])
@pytest.mark.parametrize(("method", "seeds"), [("auto", 40), ("ccg", 8)])
def test_fewest_matches_brute_force(share, method, seeds):
    for seed in range(seeds):
        check_fewest(*reachable_case(seed, 7), share, BruteForce, method=method)


def test_fewest_and_fortification_match_brute_force_with_capacities():
    for seed in range(8):
        features = ["within", *["no_route", "budget"][: seed % 3]]
        instance, parameters = capacitated_decision_case(seed, 4, features)
        if instance.capacity is None:
            continue
        check_fewest(instance, replace(parameters, k=seed % 2), 0.5, CapacityBruteForce)
        for plan in feasible_plans(CapacityBruteForce(instance, parameters))[:1]:
            check_fortification(instance, parameters, plan, CapacityBruteForce)


def test_with_a_budget_more_sites_can_be_too_many():
    """Only the dear site reaches town 0, and the budget buys it alone or all the others."""
    costs = np.where(np.eye(5), 0, 9.0)
    costs[:, 0] = 1
    instance = Instance.from_arrays(costs, [9, 1, 1, 1, 1], opening_cost=[4, 1, 1, 1, 1])
    found = fewest_sites(instance, Parameters(k=0, budget=4), 5, 0.9)
    assert (found.p, found.result.open, found.share) == (1, (0,), 1)


def test_the_places_that_no_number_of_sites_can_keep_are_named():
    with pytest.raises(OutOfReachError) as refusal:
        fewest_sites(LINE, Parameters(k=1), within=10, share=1)
    assert refusal.value.places == (3, 2)
    assert refusal.value.named("ABCD").startswith(
        "No number of sites keeps 100 % of demand within 10 whichever 1 fails. With every allowed "
        "site open, it is 70 %. These places have fewer than 2 allowed sites within reach: D and C."
    )
    assert fewest_sites(LINE, Parameters(k=1), within=10, share=0.7).p == 4
    assert fewest_sites(LINE, Parameters(k=1, protected=[2, 3]), within=10, share=1).p == 4


def test_a_budget_that_is_the_cause_is_named():
    with pytest.raises(OutOfReachError, match=r"limits on new.* 2 sites and keeps 70 %") as no:
        fewest_sites(PRICED, Parameters(k=0, budget=2), within=10, share=0.8)
    assert no.value.places == (3,)


def test_a_stopped_search_for_the_fewest_is_honest():
    instance, seen = bundled_network(40).instance, []
    exact = fewest_sites(instance, Parameters(k=1), 45, 0.9)
    stopped = fewest_sites(
        instance,
        Parameters(k=1),
        45,
        0.9,
        progress=seen.append,
        cancel=lambda: any(step.enough for step in seen),
    )
    assert stopped.at_least <= exact.p <= stopped.p == len(stopped.result.open)
    assert (stopped.proven, stopped.result.status, exact.proven) == (False, "cancelled", True)
    assert stopped.share >= 0.9
    with pytest.raises(SolveError, match="at least 1 site"):
        fewest_sites(instance, Parameters(k=1), 45, 0.9, time_limit=0)


def test_fortification_matches_brute_force():
    for seed in range(50):
        instance, parameters = decision_case(seed, 6)
        check_fortification(instance, parameters, instance.sites[seed % 2 :].tolist(), BruteForce)


def test_the_best_pair_to_harden_need_not_hold_the_best_single_site():
    """The middle town limits the damage alone, but the two large ends are the better pair."""
    along = np.array([0, 10, 20])
    instance = Instance.from_arrays(abs(along[:, None] - along), [5, 1, 5])
    parameters = Parameters(k=2, theta=0)
    outcome = evaluate(instance, parameters, [0, 1, 2])
    curve = fortification_curve(instance, parameters, outcome)
    assert [(point.protected, point.worst_cost) for point in curve] == [
        ((), 110),
        ((1,), 100),
        ((0, 2), 10),
        ((0, 1, 2), 0),
    ]
    assert fortify(instance, parameters, outcome, count=2) == curve[2]
    assert fortify(instance, parameters, outcome, count=9) == curve[3]
    stopped = fortify(instance, parameters, outcome, count=2, cancel=lambda: True)
    assert not stopped.complete
    assert stopped.lower_bound <= 10 <= stopped.worst_cost


def test_each_further_move_is_solved_exactly():
    for seed in range(25):
        instance, parameters = decision_case(seed, 6)
        parameters = replace(parameters, existing=[*parameters.existing, int(instance.sites[0])])
        curve = moves_curve(instance, parameters, gap=0)
        # Until p is reached, each new site is one more site.
        kept = len(set(parameters.existing) - set(parameters.forbidden))
        sizes = {moves: min(parameters.p, kept + moves) for moves in range(parameters.p + 1)}
        optima = {
            moves: BruteForce(instance, replace(parameters, max_new=moves, p=p)).optimum()
            for moves, p in sizes.items()
            if p >= max(1, len(parameters.required))
        }
        assert curve.complete
        assert {point.value: point.result.objective for point in curve.points} == close(
            {moves: optimum for moves, optimum in optima.items() if optimum < math.inf}
        )
    with pytest.raises(InputError, match="No site is marked as existing"):
        moves_curve(LINE, Parameters(p=2))


def test_the_best_number_of_sites_for_a_budget_matches_brute_force(monkeypatch):
    monkeypatch.setattr("solver.analysis.best_number.SITES_EACH_WAY", 0)
    for seed in range(40):
        features = ["budget", *["no_route", "max_new"][: seed % 3]]
        instance, parameters = decision_case(seed, 6, features)
        sizes = range(max(1, len(parameters.required)), 7)
        best = min(BruteForce(instance, replace(parameters, p=p)).optimum() for p in sizes)
        assert budget_curve(instance, parameters, gap=0).best.result.objective == close(best)


def test_a_budget_may_be_best_spent_on_fewer_sites():
    parameters = Parameters(p=2, rho=0, budget=12)
    instance = Instance.from_arrays(LINE.costs, [90, 1, 1, 30], opening_cost=[6, 1, 1, 6])
    curve = budget_curve(instance, parameters)
    assert (curve.wanted, curve.best.result.open) == ((1, 2, 3), (0, 3))
    assert cost_by_p(instance, parameters).wanted == (1, 2, 3)


def test_changes_price_only_the_new_sites():
    parameters = Parameters(existing=[0, 1])
    assert changes_of(PRICED, parameters, [0, 2, 3]) == Changes((0,), (2, 3), (1,), 7)
    assert changes_of(LINE, parameters, [0]).cost is None


def test_a_network_is_rated_under_the_limits_that_it_keeps():
    parameters = Parameters(rho=0, existing=[1], max_new=1, budget=1)
    assert rate_network(PRICED, parameters, [1, 2]).best.open == (1, 2)
    assert rate_network(PRICED, parameters, [1, 0]).best.open == (1, 3)
    assert rate_network(PRICED, parameters, [2, 3]).best.open == (0, 3)
