"""What it costs, whether safety pays, how sure the plan is, and what to build first."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from solver import InputError, Instance, Parameters, evaluate, solve
from solver.analysis import (
    budget_curve,
    build_order,
    cheapest_number,
    choices,
    firmness,
    payoff,
    plans_against_threats,
    price_of_robustness,
    substitutes,
)
from solver.stopping import StoppedError
from tests.solver.analysis.cases import (
    brute_force,
    close,
    line_of_towns,
    mixed_case,
    over_cases,
    rich_case,
    some_plan,
    threat_case,
)

EXACT = {"gap": 1e-8}


def any_case(case):
    return threat_case(case) if case[1] % 3 else mixed_case(case)


def stopping_after(polls):
    answers = iter([False] * polls)
    return lambda: next(answers, True)


def priced_towns(seed, **changes):
    instance, parameters = rich_case(seed)
    costs = np.random.default_rng(seed).integers(300, 3000, 10)
    priced = Instance.from_arrays(instance.costs, instance.demand, opening_cost=costs)
    return priced, replace(parameters, rate=1, **changes)


def optima_by_size(instance, parameters):
    sizes = range(max(1, len(parameters.required)), len(instance.sites) + 1)
    return {p: brute_force(instance, parameters, p=p).optimum() for p in sizes}


@over_cases(24, 2)
def test_the_cheapest_number_and_every_bound_are_those_of_brute_force(case):
    instance, parameters = threat_case(case, ["rate", *[[], ["radius"], ["events"]][case[1] % 3]])
    optima = optima_by_size(instance, parameters)
    found = cheapest_number(instance, parameters, case[1] % 2, **EXACT)
    assert found.complete
    assert found.best.result.objective == close(min(optima.values()))
    assert {one.value: one.result.objective for one in found.points} == close(
        {p: optima[p] for p in found.wanted}
    )
    assert {p for p, cost in optima.items() if cost < math.inf} <= set(found.bounds)
    assert all(bound <= optima[p] * (1 + 1e-6) + 1e-7 for p, bound in found.bounds.items())


def test_a_cheaper_number_beyond_a_dearer_one_is_found():
    """One free site in the middle, or three that cost 10 each: two are the worst of both."""
    costs = [[0, 99, 99, 11], [99, 0, 99, 11], [99, 99, 0, 11], [11, 11, 11, 0]]
    instance = Instance.from_arrays(costs, [1, 1, 1, 0], opening_cost=[10, 10, 10, 2.5])
    parameters = Parameters(p=1, k=0, rate=1)
    assert optima_by_size(instance, parameters) == {1: 35.5, 2: 34.5, 3: 30, 4: 32.5}
    assert cheapest_number(instance, parameters, 0).best.result.open == (0, 1, 2)
    assert budget_curve(instance, replace(parameters, budget=15)).best.value == 2


@pytest.mark.parametrize("polls", [1, 3, 6, 10, 20, 40])
def test_a_stopped_search_for_the_cheapest_number_keeps_true_bounds(polls):
    instance, parameters = priced_towns(0)
    try:
        found = cheapest_number(instance, parameters, cancel=stopping_after(polls))
    except StoppedError:
        assert polls < 20
        return
    optima = optima_by_size(instance, parameters)
    assert all(bound <= optima[p] * (1 + 1e-9) for p, bound in found.bounds.items())
    cheaper = {p for p, cost in optima.items() if cost < found.best.result.objective * 0.9998}
    assert cheaper <= set(found.undecided)


def test_the_cheapest_number_needs_a_rate():
    with pytest.raises(InputError, match="needs a rate"):
        cheapest_number(*rich_case(0))


@over_cases(24, 2)
def test_safety_pays_after_the_days_that_brute_force_gives(case):
    instance, parameters = any_case(case)
    brute, found = brute_force(instance, parameters), price_of_robustness(instance, parameters)
    paid = found.payoff
    event = paid.failure.event and paid.failure.event.name
    assert paid.classic.scenario.demand.tolist() == paid.robust.scenario.demand.tolist()

    def over_a_year(plan, days):
        struck = {*paid.classic.failed, *paid.robust.failed}
        normal, failing = (
            brute.normal_cost(plan.open),
            brute.scenario_cost(plan.open, struck, event),
        )
        return brute_force(instance, parameters, rho=days / 365).total(plan.open, normal, failing)

    if paid.days is None:
        assert over_a_year(found.robust, 365) >= over_a_year(found.classic, 365) * (1 - 1e-6)
    else:
        assert over_a_year(found.robust, paid.days) == close(over_a_year(found.classic, paid.days))
        assert over_a_year(found.robust, 365) < over_a_year(found.classic, 365)


def test_the_payoff_by_hand():
    instance, parameters = line_of_towns(), Parameters(p=2, rho=0.5, k=1, theta=0)
    paid = price_of_robustness(instance, parameters).payoff
    # With the site at km 0 lost, the classic plan pays 420 and the robust one 260.
    assert (paid.failure.sites, paid.extra, paid.saving) == ((0,), 60, 160)
    assert paid.days == close(365 * 60 / 220)
    classic, worse = (evaluate(instance, parameters, sites) for sites in ([1, 3], [0, 3]))
    assert payoff(instance, parameters, classic, worse, paid.failure).days is None


@over_cases(9, 1)
def test_plans_against_threats_are_those_of_brute_force(case):
    instance, parameters = threat_case(case, ["radius", "events"])
    table = plans_against_threats(instance, parameters, **EXACT)
    assert table.complete and table.rows[0].guards == ()
    assert sum(row.current for row in table.rows) == 1

    def against(*threats):
        events = [one.event for one in threats if one.event]
        kinds = {one.kind for one in threats}
        return brute_force(
            replace(instance, events=events),
            parameters,
            k=parameters.k * ("sites" in kinds),
            disaster_radius=parameters.disaster_radius if "disaster" in kinds else None,
        )

    for row in table.rows:
        assert row.plan.objective == close(against(*row.guards).optimum())
        worst = [against(threat).worst_cost(row.plan.open) for threat in table.threats]
        assert [one.worst_cost for one in row.under] == close(worst)


@over_cases(15, 2)
def test_substitutes_are_those_of_brute_force(case):
    instance, parameters = any_case(case)
    plan = solve(instance, parameters, **EXACT)
    found = substitutes(instance, parameters, plan, workers=1, **EXACT)
    assert found.complete
    assert [one.site for one in found.sites] == sorted(set(plan.open) - set(parameters.required))
    for one in found.sites:
        banned = (*parameters.forbidden, one.site)
        best = brute_force(instance, parameters, forbidden=banned).optimum()
        if math.isinf(best):
            assert one.result is None and one.reason
        else:
            assert (one.result.objective, plan.objective + one.added) == close((best, best))
            assert one.site in one.moves.closed


@over_cases(9, 1)
def test_firmness_and_regret_are_those_of_brute_force(case):
    instance, parameters = any_case(case)
    plan, forecast = solve(instance, parameters, **EXACT), instance.demand[::-1]
    found = firmness(instance, parameters, plan, {"2040": forecast}, workers=1, **EXACT)
    assert found.complete
    chosen = dict.fromkeys(plan.open, 0)
    for one in found.variations:
        if one.setting == "demand":
            brute = brute_force(replace(instance, demand=forecast), parameters)
        else:
            brute = brute_force(instance, parameters, **{one.setting: one.value})
        assert brute.objective(one.open) == close(best := brute.optimum())
        assert best + one.regret == close(brute.objective(plan.open))
        for site in set(one.open) & set(plan.open):
            chosen[site] += 1
    assert {one.site: one.chosen for one in found.sites} == chosen


def test_the_stated_variations_leave_out_those_that_cannot_matter():
    def varied(**settings):
        instance, parameters = line_of_towns(), Parameters(p=3, **settings)
        found = firmness(instance, parameters, solve(instance, parameters))
        return [(one.setting, one.value) for one in found.variations]

    weights = [("rho", rho) for rho in (0, 0.1, 0.5, 0.75)]
    assert varied(k=1) == [*weights, ("k", 0), ("k", 2), ("theta", 0), ("theta", 0.5)]
    assert varied(k=0, within=20) == [("k", 1), ("within", 15), ("within", 25)]
    assert varied(k=0, rho=0) == []


def test_choices_by_hand_on_another_executor():
    instance, parameters = line_of_towns(), Parameters(p=2, rho=0.5, k=1, theta=0)
    plan, steps = solve(instance, parameters), []
    with ThreadPoolExecutor(2) as executor:
        found = choices(instance, parameters, plan, executor=executor, progress=steps.append)
    assert found.complete and not steps[0].complete
    assert [len(step.firmness.variations) for step in steps[:3]] == [1, 2, 3]
    # At ϱ 0 the sites at km 0 and 70 cost 70, where this plan costs 130.
    worst = found.firmness.greatest_regret
    assert (worst.setting, worst.value, worst.regret, worst.open) == ("rho", 0, 60, (0, 3))
    assert found.firmness.rivals[0].site == 3
    assert "rho" in found.firmness.sites[-1].depends_on


@pytest.mark.parametrize("polls", [0, 2, 5])
def test_stopped_choices_are_never_called_complete(polls):
    instance, parameters = rich_case(1)
    plan = solve(instance, parameters)
    found = choices(instance, parameters, plan, cancel=stopping_after(polls))
    assert not found.complete
    assert all(one.best.complete for one in found.firmness.variations)


def test_a_demand_that_does_not_fit_is_refused():
    instance, parameters = rich_case(1)
    with pytest.raises(InputError, match="'2040' has shape"):
        firmness(instance, parameters, solve(instance, parameters), {"2040": [1, 2]})


@over_cases(24, 3)
def test_the_build_order_is_the_best_of_all_orders(case):
    instance, parameters = any_case(case)
    brute = brute_force(instance, parameters)
    plan, today = some_plan(brute, case), parameters.existing
    found = build_order(instance, parameters, evaluate(instance, parameters, plan))
    new, known = sorted(set(plan) - set(today)), {}

    def objectives(order):
        networks = [tuple(sorted({*today, *order[: count + 1]})) for count in range(len(order))]
        return [known.get(one) or known.setdefault(one, brute.objective(one)) for one in networks]

    def cost(order):
        steps = objectives(order)
        return steps.count(math.inf), sum(step for step in steps if step < math.inf)

    short, total = min(map(cost, permutations(new)))
    assert (sorted(found.order), found.exact, found.complete) == (new, True, True)
    assert cost(found.order)[0] == short
    assert short or cost(found.order)[1] == close(total)
    steps = [one.outcome.objective if one.outcome else math.inf for one in found.steps]
    assert steps == close(objectives(found.order))
    assert set(found.closed) == set(today) - set(plan)


def test_the_best_first_step_need_not_start_the_best_order():
    position = np.array([0, 50, 100])
    instance = Instance.from_arrays(abs(position[:, None] - position), [10, 1, 9.5])
    parameters, steps = Parameters(p=3, k=0), []
    found = build_order(instance, parameters, solve(instance, parameters), progress=steps.append)
    assert (steps[0].order, steps[0].exact) == ((1, 0, 2), False)
    assert (found.order, [step.gain for step in found.steps]) == ((0, 2, 1), [None, 950, 50])


def test_more_than_twelve_new_sites_are_ordered_greedily():
    instance, parameters = rich_case(0, towns=14)
    found = build_order(instance, parameters, evaluate(instance, parameters, range(13)))
    assert (len(found.order), found.exact, found.complete) == (13, False, True)
