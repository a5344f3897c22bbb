import math

import pytest

from solver import InputError, Parameters, evaluate
from solver.analysis import coverage, site_loads, town_trips, trips, usual_limit, who_suffers
from tests.solver.analysis.cases import (
    brute_force,
    close,
    line_of_towns,
    make_case,
    over_cases,
    some_plan,
)


@over_cases(60, 0)
def test_hardship_is_that_of_brute_force(case):
    instance, parameters = make_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    failed = plan[: 1 + case[1] % 2]
    limit = brute.costs[-1][plan[-1]]  # the length of a real trip, to try the boundary
    before = [min(row[site] for site in plan) for row in brute.costs]
    after = [min([math.inf, *(row[site] for site in plan[len(failed) :])]) for row in brute.costs]
    after = [trip if trip <= brute.penalty else math.inf for trip in after]
    demand = [d * (1 - parameters.theta * (i in failed)) for i, d in enumerate(brute.demand)]

    def share(weights, lengths):
        near = sum(weight for weight, trip in zip(weights, lengths, strict=True) if trip <= limit)
        return near / sum(weights) if sum(weights) else 1

    harms = {
        town: (weight, 0) if math.isinf(new) else (0, weight * (new - old))
        for town, (weight, old, new) in enumerate(zip(demand, before, after, strict=True))
        if weight and new > old
    }
    served = [
        trip for weight, trip in zip(demand, after, strict=True) if weight and trip < math.inf
    ]
    found = who_suffers(evaluate(instance, parameters, plan, failed), limit, count=3)
    assert found.normal_share == close(share(brute.demand, before))
    assert found.scenario_share == close(share(demand, after))
    assert found.scenario.longest == max(served, default=None)
    hit = [(town.unserved, town.added) for town in found.hardest_hit]
    assert hit == [close(harm) for harm in sorted(harms.values(), reverse=True)[:3]]
    assert hit == [close(harms[town.client]) for town in found.hardest_hit]


@over_cases(0, 15)
def test_figures_with_capacities_add_up_to_the_cost_of_an_independent_lp(case):
    instance, parameters = make_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    outcome = evaluate(instance, parameters, plan, plan[:1])
    normal, failure = trips(outcome.normal), trips(outcome.scenario)
    assert normal.travel == close(brute.normal_cost(plan))
    total = failure.travel + brute.penalty * failure.unserved
    assert total == close(brute.scenario_cost(plan, plan[:1]))
    assert coverage(outcome.scenario, 1e9) == close(1 - failure.unserved_share)
    loads = site_loads(instance, outcome)
    assert sum(load.scenario for load in loads) + failure.unserved == close(failure.demand)
    assert all(max(load.normal, load.scenario) <= load.capacity * (1 + 1e-9) for load in loads)


def test_split_and_unserved_demand_by_hand():
    # Site 0 holds 6 of the 7 units nearest to it, so one unit of town 2 goes to site 3.
    instance = line_of_towns(capacity=6)
    outcome = evaluate(instance, Parameters(k=1, theta=0), [0, 3], failed=[3])
    assert town_trips(outcome.normal).tolist() == [0, 10, 35, 0]
    found = who_suffers(outcome, 30)
    assert (found.normal_share, found.scenario_share) == close((0.9, 0.6))
    assert (found.normal.longest, found.normal.longest_from) == (40, 2)
    assert [(town.client, town.unserved) for town in found.hardest_hit] == [(3, 3), (2, 1)]
    busiest, other = site_loads(instance, outcome)
    assert (busiest.site, busiest.is_full(busiest.scenario)) == (0, True)
    assert (other.failed, other.utilisation(other.normal)) == (True, close(4 / 6))


def test_the_usual_limit_is_round_and_covers_most_demand():
    outcome = evaluate(line_of_towns(), Parameters(), [2])
    assert usual_limit(outcome) == who_suffers(outcome).limit == 50


def test_a_negative_limit_is_refused():
    with pytest.raises(InputError, match="limit is -1"):
        who_suffers(evaluate(line_of_towns(), Parameters(), [2]), -1)
