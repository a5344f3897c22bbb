import math
from itertools import combinations

import pytest

from solver import InputError, evaluate
from solver.analysis import who_suffers
from solver.analysis.groups import by_group
from solver.analysis.longest import longest_trip
from tests.capacity_brute_force import capacitated_case
from tests.random_cases import decision_case
from tests.scenario_cases import line_scenario, random_scenario


def trips_made(instance, parameters, plan, failed):
    """{client: (demand, trip)} for all who are counted. The unserved have an infinite trip."""
    penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
    limit = math.inf if failed is None else max(penalty, parameters.within or 0)
    columns = [j for j, site in enumerate(instance.sites) if site in set(plan) - set(failed or ())]
    found = {}
    for client, demand in enumerate(instance.demand):
        counted = demand * (1 - parameters.theta) if client in (failed or ()) else demand
        trip = min((instance.costs[client, j] for j in columns), default=math.inf)
        if counted > 0:
            found[client] = counted, trip if trip <= limit else math.inf
    return found


@pytest.mark.parametrize("seed", range(150))
def test_the_longest_trip_is_that_of_trying_every_failure(seed):
    instance, parameters = decision_case(seed)
    plan = instance.sites[: parameters.p].tolist()
    exposed = [site for site in instance.sites if site not in parameters.protected]
    failures = [one for k in range(1, parameters.k + 1) for one in combinations(exposed, k)]
    every = [
        trip
        for failed in [None, *failures]
        for _, trip in trips_made(instance, parameters, plan, failed).values()
    ]
    found = longest_trip(instance, parameters, evaluate(instance, parameters, plan))
    made = [trip for trip in every if trip < math.inf]
    if not made:
        assert found is None
        return
    assert found.trip == max(made)
    assert trips_made(instance, parameters, plan, found.failed or None)[found.client][1] == max(
        made
    )
    assert found.strands == (math.inf in every) or parameters.penalty is not None
    assert math.inf in every or not found.strands


@pytest.mark.parametrize("seed", range(40))
def test_groups_add_up_their_own_places(seed):
    one = random_scenario(seed, decision_case)
    instance, parameters = one.network.instance, one.parameters
    labels = ["ab"[row % 3 == 0] for row in range(len(instance.demand))]
    found = by_group(one.outcome, labels)
    made = trips_made(instance, parameters, one.open, one.failed)
    assert sum(group.normal.demand for group in found.groups) == pytest.approx(sum(instance.demand))
    for group in found.groups:
        own = [made[client] for client in made if labels[client] == group.label]
        served = [(demand, trip) for demand, trip in own if trip < math.inf]
        within = sum(demand for demand, trip in own if trip <= found.limit)
        share = within / sum(demand for demand, _ in own) if own else None
        assert group.scenario_share == pytest.approx(share)
        assert group.scenario.longest == max((trip for _, trip in served), default=None)
        assert group.scenario.travel == pytest.approx(sum(a * b for a, b in served))


@pytest.mark.parametrize("seed", range(5))
def test_one_group_is_the_whole_even_when_demand_is_split(seed):
    outcome = random_scenario(seed, capacitated_case).outcome
    whole = who_suffers(outcome)
    (group,) = by_group(outcome, [""] * len(outcome.normal.demand)).groups
    assert group.normal_share == pytest.approx(whole.normal_share)
    assert group.scenario.average == pytest.approx(whole.scenario.average)


def test_groups_need_a_label_for_each_client():
    with pytest.raises(InputError, match="2 entries, but there are 4 clients"):
        by_group(line_scenario().outcome, ["a", "b"])
