from dataclasses import replace

from solver import Parameters, evaluate
from solver.analysis import Moves, compare, relative_change
from solver.places import bundled_network
from solver.scenarios import Scenario
from tests.scenario_cases import line_scenario, network_of
from tests.solver.analysis.cases import brute_force, close, feasible_plans, make_case, over_cases


@over_cases(15, 3)
def test_differences_are_those_of_brute_force(case):
    instance, parameters = make_case(case)
    brute = brute_force(instance, parameters)
    plans = feasible_plans(brute)
    first, last = plans[0], plans[-1]
    found = compare(
        *(
            Scenario("", network_of(instance), parameters, evaluate(instance, parameters, plan))
            for plan in (first, last)
        )
    )
    assert found.same_data
    assert set(found.moves.closed) == set(first) - set(last)
    assert set(found.moves.opened) == set(last) - set(first)
    for share, cost in (
        (found.normal_change, brute.normal_cost),
        (found.worst_change, brute.worst_cost),
    ):
        if cost(first):
            assert share == close(cost(last) / cost(first) - 1)
        else:
            assert share == (None if cost(last) else 0)


def test_places_are_matched_across_different_data():
    def scenario(towns, open):
        network = bundled_network(towns, "straight")
        return Scenario("", network, Parameters(), evaluate(network.instance, Parameters(), open))

    found = compare(scenario(10, [0, 1]), scenario(20, [0, 15]))
    assert found.moves == Moves(kept=(0,), closed=(1,), opened=(15,))
    assert (found.same_data, found.same_unit) == (False, True)


def test_costs_in_different_units_are_not_compared():
    first = line_scenario()
    found = compare(first, replace(first, network=replace(first.network, unit="min")))
    assert (found.same_unit, found.normal_change, found.worst_change) == (False, None, None)


def test_rounding_is_no_change():
    assert relative_change(0.3, 0.1 + 0.2) == 0
    assert relative_change(0, 0) == 0
    assert relative_change(0, 1) is None
