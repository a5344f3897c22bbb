from dataclasses import replace

import pytest

from solver import Parameters, evaluate
from solver.analysis import best_protection, site_damage, weak_points, worst_failures
from tests.solver.analysis.cases import (
    brute_force,
    close,
    line_of_towns,
    mixed_case,
    over_cases,
    rich_case,
    some_plan,
)


def check_failures(instance, parameters, plan, count):
    brute = brute_force(instance, parameters)
    harmful = {*plan, *(site for site in brute.sites if parameters.theta < 0 < brute.demand[site])}
    costs = {
        tuple(sorted(struck)): brute.scenario_cost(plan, struck)
        for struck in brute.strikes()
        if struck and set(struck) <= harmful
    }
    found = worst_failures(instance, parameters, plan, count)
    assert found.complete
    assert [one.cost for one in found.sets] == close(sorted(costs.values(), reverse=True)[:count])
    assert [one.cost for one in found.sets] == close([costs[one.failed] for one in found.sets])
    assert len({one.failed for one in found.sets}) == len(found.sets)


@over_cases(150, 25)
def test_the_worst_failures_are_those_of_brute_force(case):
    instance, parameters = mixed_case(case)
    plan = some_plan(brute_force(instance, parameters), case)
    # A short list prunes hardest, and so shows a bound that is too low.
    check_failures(instance, parameters, plan, [1, 2, 10][case[1] % 3])


@pytest.mark.parametrize("theta", [1, 0.3, 0, -2])
@pytest.mark.parametrize(("towns", "capacity"), [(14, None), (8, 0.25)])
def test_the_ten_worst_of_many_failures(theta, towns, capacity):
    instance, parameters = rich_case(2, towns, capacity)
    check_failures(instance, replace(parameters, k=3, theta=theta), range(towns // 2 + 2), 10)


@over_cases(40, 10)
def test_damage_and_protection_are_those_of_brute_force(case):
    instance, parameters = mixed_case(case)
    brute = brute_force(instance, parameters)
    plan = some_plan(brute, case)
    outcome = evaluate(instance, parameters, plan)

    ranking = site_damage(instance, parameters, outcome)
    alone = {site: brute.scenario_cost(plan, [site]) for site in plan}
    assert {one.site: one.cost for one in ranking} == close(alone)
    assert [one.cost for one in ranking] == close(sorted(alone.values(), reverse=True))
    assert {one.site for one in ranking if one.protected} == set(plan) & set(parameters.protected)

    costs = {struck: brute.scenario_cost(plan, struck) for struck in brute.strikes()}
    left = {
        site: max(cost for struck, cost in costs.items() if site not in struck)
        for site in brute.sites
    }
    protection = best_protection(instance, parameters, outcome)
    if min(left.values()) == close(brute.worst_cost(plan)):
        assert protection is None
    else:
        assert protection.worst_cost == close(min(left.values()))
        assert protection.worst_cost == close(left[protection.site])
        assert protection.saving == close(1 - protection.worst_cost / brute.worst_cost(plan))


def test_weak_points_by_hand():
    instance, parameters = line_of_towns(), Parameters(p=2, k=1, theta=0)
    stages = []
    outcome = evaluate(instance, parameters, [0, 3])
    weak = weak_points(instance, parameters, outcome, progress=stages.append)
    assert [(one.site, one.cost, one.added) for one in weak.damage] == [
        (0, 420, 350),
        (3, 280, 210),
    ]
    assert [one.failed for one in weak.failures.sets] == [(0,), (3,)]
    assert (weak.protection.site, weak.protection.worst_failed) == (0, (3,))
    assert [stage.complete for stage in [*stages, weak]] == [False, False, True]


def test_a_stop_at_any_moment_is_never_called_complete():
    instance, parameters = rich_case(1)
    outcome = evaluate(instance, parameters, range(4))
    whole = weak_points(instance, parameters, outcome)
    for polls in range(12):
        answers = iter([False] * polls)
        weak = weak_points(instance, parameters, outcome, cancel=lambda: next(answers, True))  # noqa: B023
        assert not weak.complete
        assert set(weak.damage) <= set(whole.damage)
