"""The older analyses, with a disaster, events and a rate switched on."""

import math
from dataclasses import replace
from itertools import combinations

import pytest

from solver import evaluate
from solver.analysis import (
    OutOfReachError,
    budget_curve,
    cost_by_k,
    cost_of_rules,
    fewest_sites,
    fortification_curve,
    longest_trip,
    rate_network,
    trade_off,
    weak_points,
)
from tests.solver.analysis.cases import brute_force, close, over_cases, some_plan, threat_case


@over_cases(12, 1)
def test_curves_rules_and_ratings(case):
    instance, parameters = threat_case(case)
    brute = brute_force(instance, parameters)
    for piece in trade_off(instance, parameters).pieces:
        at = brute_force(instance, parameters, rho=piece.rho)
        line = (1 - piece.rho) * piece.normal_total + piece.rho * piece.worst_total
        assert (at.objective(piece.open), line) == close((at.optimum(),) * 2)
    for point in cost_by_k(instance, parameters, [0, 1], gap=0).points:
        assert point.result.objective == close(brute_force(instance, point.parameters).optimum())
    free = brute_force(instance, parameters, required=(), forbidden=(), protected=())
    assert cost_of_rules(instance, parameters, gap=0).free.objective == close(free.optimum())
    rating = rate_network(instance, parameters, plan := some_plan(brute, case), gap=0)
    assert rating.given.objective == close(brute.objective(plan))
    assert rating.best.objective == close(brute.optimum())


@over_cases(12, 0)
def test_the_best_number_for_a_limit(case):
    instance, parameters = threat_case(case, ["radius", "events"])
    parameters = replace(parameters, max_new=parameters.p, theta=-2)
    sizes = range(max(1, len(parameters.required)), len(instance.sites) + 1)
    best = min(brute_force(instance, parameters, p=p).optimum() for p in sizes)
    assert budget_curve(instance, parameters, gap=0).best.result.objective == close(best)


@over_cases(60, 4)
def test_weak_points_and_protection(case):
    instance, parameters = threat_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    outcome = evaluate(instance, parameters, plan)
    weak = weak_points(instance, parameters, outcome, 50)
    costs = [brute.scenario_cost(plan, ()), *(one.cost for one in weak.failures.sets)]
    assert weak.complete and max(costs) == close(brute.worst_cost(plan))

    def best_with(count, among=plan):
        return min(
            brute_force(instance, parameters, protected={*parameters.protected, *more}).worst_cost(
                plan
            )
            for size in range(count + 1)
            for more in combinations(among, size)
        )

    assert (weak.protection or outcome).worst_cost == close(best_with(1, brute.sites))
    for count, point in enumerate(fortification_curve(instance, parameters, outcome, 2)):
        hardened = brute_force(
            instance, parameters, protected={*parameters.protected, *point.protected}
        )
        assert (point.worst_cost, hardened.worst_cost(plan)) == close((best_with(count),) * 2)


@over_cases(60, 0)
def test_the_longest_trip(case):
    instance, parameters = threat_case(case, ["radius", "events"])
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
    made = [min(map(row.get, plan)) for row, d in zip(brute.trips, brute.demand, strict=True) if d]
    for struck, event in brute.failures(plan):
        rows = brute.trips if event is None else brute.event_trips[event]
        for row, demand in zip(rows, brute.demand_under(struck, event), strict=True):
            trip = min((row[site] for site in plan if site not in struck), default=math.inf)
            made += [trip] * (demand > 0 and trip <= max(penalty, parameters.within or 0))
    found = longest_trip(instance, parameters, evaluate(instance, parameters, plan))
    assert (found and found.trip) == max((trip for trip in made if trip < math.inf), default=None)


@over_cases(30, 2)
def test_the_fewest_sites(case):
    instance, parameters = threat_case(case)
    finite = sorted(instance.costs[instance.costs < math.inf])
    reach, share = finite[3 * len(finite) // 4], [1, 0.6][case[1] % 2]
    asked = replace(parameters, rho=1, theta=0, rate=None, within=reach)
    beyond = (1 - share) * instance.demand.sum() + 1e-7
    sizes = range(max(1, len(parameters.required)), len(instance.sites) + 1)
    enough = (p for p in sizes if brute_force(instance, asked, p=p).optimum() <= beyond)
    if (fewest := next(enough, None)) is None:
        with pytest.raises(OutOfReachError):
            fewest_sites(instance, parameters, reach, share)
    else:
        found = fewest_sites(instance, parameters, reach, share)
        assert (found.p, found.complete) == (fewest, True)
