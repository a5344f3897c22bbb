from itertools import combinations

import numpy as np
import pytest

from solver import Instance, Parameters, evaluate
from solver.evaluation.capacitated import assess, bracket, serve
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from solver.places import bundled_network
from tests.capacity_brute_force import (
    CapacityBruteForce,
    capacitated_case,
    capacitated_decision_case,
)
from tests.solver.checks import check_costs, close_to


def test_split_and_unserved_demand_by_hand():
    instance = Instance.from_arrays([[0, 2], [2, 0]], [9, 1], capacity=6)
    outcome = evaluate(instance, Parameters(k=1, theta=0, penalty=10), [0, 1])
    normal = outcome.normal
    flows = list(zip(normal.client, normal.site, normal.amount, strict=True))
    assert flows == [(0, 0, 6), (0, 1, 3), (1, 1, 1)]
    assert (outcome.normal_cost, outcome.failed, outcome.worst_cost) == (6, (0,), 5 * 2 + 4 * 10)
    assert outcome.scenario.unserved.tolist() == [4, 0]


@pytest.mark.parametrize("seed", range(100, 130))
def test_flows_are_feasible_and_as_cheap_as_an_independent_lp(seed):
    instance, parameters = capacitated_case(seed)
    truth = CapacityBruteForce(instance, parameters)
    plan, failed = next(truth.plans()), truth.sites[: seed % 4]
    outcome = evaluate(instance, parameters, plan, failed)
    check_costs(outcome, truth)
    assert outcome.scenario_cost == close_to(truth.scenario_cost(plan, failed))
    assert not outcome.normal.unserved.any()
    for service, cost, lost in (
        (outcome.normal, outcome.normal_cost, ()),
        (outcome.scenario, outcome.scenario_cost, failed),
    ):
        served = np.bincount(service.client, service.amount, len(instance.demand))
        assert served + service.unserved == close_to(service.demand)
        assert set(service.site) <= set(plan) - set(lost)
        for site in plan:
            assert service.amount[service.site == site].sum() <= truth.capacity[site] * (1 + 1e-9)
        units = [truth.costs[i][j] for i, j in zip(service.client, service.site, strict=True)]
        assert service.unit_cost.tolist() == units
        assert service.amount @ units + truth.penalty * service.unserved.sum() == close_to(cost)


@pytest.mark.parametrize(
    ("plan", "protected", "share"),
    [((5, 6, 7), (5, 6, 7), 0.4), ((0, 4, 7), (0, 4), 0.7), ((1, 2, 3, 4, 5, 6), (), 0.4)],
)
def test_strikes_that_raise_demand_compete_for_room(plan, protected, share):
    free = bundled_network(8).instance
    instance = Instance.from_arrays(free.costs, free.demand, capacity=share * free.demand.sum())
    parameters = Parameters(k=3, theta=-2, protected=protected)
    outcome = evaluate(instance, parameters, plan)
    check_costs(outcome, CapacityBruteForce(instance, parameters))
    assert set(outcome.failed) - set(plan)


def test_tied_paths_and_crumbs_of_flow_do_not_stall_the_search():
    """Capacities of 4/3 leave flows of 2e-16. The time limit turns an endless loop into None."""
    problem = Problem.of(*capacitated_case(1149, most_sites=11))
    assert problem.capacity.tolist() == [4 / 3] * 11
    with Tracker(problem, time_limit=120) as tracker:
        assert all(assess(problem, plan, tracker) for plan in combinations(range(11), 9))


def test_demand_with_no_route_takes_no_room():
    costs = [[0, 3], [3, 0], [np.inf, np.inf]]
    instance = Instance.from_arrays(costs, [9, 1, 50], sites=[0, 1], capacity=6)
    outcome = evaluate(instance, Parameters(k=0, penalty=2), [0, 1])
    assert outcome.normal.unserved.tolist() == [0, 0, 50]
    assert outcome.normal_cost == outcome.normal.cost == 3 * 3 + 50 * 2
    assert outcome.scenario.unserved.tolist() == [3, 0, 50]


def test_flows_put_reach_before_short_trips():
    """The shortest flows send town 0 home and town 1 on a trip of 11, for 11 in all and not 19."""
    instance = Instance.from_arrays([[0, 10], [9, 11]], [1, 1], capacity=1)
    outcome = evaluate(instance, Parameters(k=0, within=10), [0, 1])
    assert outcome.normal_cost == outcome.normal.cost == 0
    assert outcome.normal.unit_cost.tolist() == [10, 9]


@pytest.mark.parametrize("seed", range(15))
def test_among_flows_of_equal_reach_the_trips_are_shortest(seed):
    instance, parameters = capacitated_decision_case(seed, features=["within"])
    truth, weighted = (CapacityBruteForce(instance, parameters) for _ in range(2))
    weighted.costs = [
        {site: 1e5 * counted[site] + trip for site, trip in trips.items()}
        for counted, trips in zip(truth.costs, truth.trips, strict=True)
    ]
    plan = next(plan for plan in truth.plans() if np.isfinite(truth.normal_cost(plan)))
    normal = evaluate(instance, parameters, plan).normal
    assert normal.cost == close_to(truth.normal_cost(plan))
    least = weighted.normal_cost(plan) - 1e5 * normal.cost
    assert normal.amount @ normal.unit_cost == pytest.approx(least, rel=1e-6, abs=1e-4)


@pytest.mark.parametrize("theta", [1, 0.5, 0, -1])
@pytest.mark.parametrize("share", [0.11, 0.16, 0.3])
def test_pruning_skips_no_worse_strike(theta, share):
    free = bundled_network(12).instance
    instance = Instance.from_arrays(free.costs, free.demand, capacity=share * free.demand.sum())
    problem, plan = Problem.of(instance, Parameters(k=3, theta=theta)), tuple(range(1, 11))
    strikes = [strike for size in range(4) for strike in combinations(range(12), size)]
    worst = max(serve(problem, plan, strike).cost for strike in strikes)
    assert assess(problem, plan).worst_cost == close_to(worst)


def test_a_stop_leaves_true_bounds_on_the_worst_case():
    free = bundled_network(40).instance
    instance = Instance.from_arrays(free.costs, free.demand, capacity=free.demand.sum() / 19)
    problem, plan = Problem.of(instance, Parameters(k=8, theta=0)), tuple(range(30))
    stopped = Tracker(problem, time_limit=0)
    assert stopped.should_stop()
    found, exact = bracket(problem, plan, stopped), assess(problem, plan)
    assert not found.worst_proven
    assert serve(problem, plan, found.strike).cost <= exact.worst_cost < found.worst_cost
    assert assess(problem, plan, stopped) is None
    assert bracket(problem, plan, Tracker(problem)) == exact
