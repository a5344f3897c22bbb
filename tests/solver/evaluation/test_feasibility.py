import numpy as np
import pytest

from solver import InputError, Instance, Parameters, evaluate, solve
from tests.solver.checks import PULP_METHODS


def towns(capacity):
    return Instance.from_arrays(1 - np.eye(4), [4000, 3000, 2000, 1000], capacity=capacity)


@pytest.mark.parametrize(
    ("capacity", "rules", "facts", "remedy"),
    [
        (
            4000,
            {},
            "With p = 2, the open sites can hold at most 8,000, but demand is 10,000: 2,000 short",
            "Raise p to 3, or the capacities to 5,000 a site.",
        ),
        (
            2000,
            {},
            "at most 4,000, but demand is 10,000: 6,000 short",
            "Raise the capacities to 5,000 a site: even all 4 allowed sites hold only 8,000.",
        ),
        ([6000, 6000, 500, 500], {"required": [3]}, "rules in force", "Raise p to 3"),
        ([np.inf, 10, 20, 30], {"forbidden": [0]}, "at most 50,", "all 3 allowed sites"),
    ],
)
def test_too_little_capacity_is_explained_before_solving(capacity, rules, facts, remedy):
    with pytest.raises(InputError) as refusal:
        solve(towns(capacity), Parameters(p=2, **rules), progress=pytest.fail)
    assert facts in str(refusal.value)
    assert remedy in str(refusal.value)


def test_a_given_plan_that_is_too_small_is_explained():
    with pytest.raises(InputError, match="open site holds 4,000, but demand is 10,000: 6,000"):
        evaluate(towns(4000), Parameters(), [0])


@pytest.mark.parametrize("demand", [1, 0.1, 10, 100, 7e6])
def test_the_advised_capacity_is_enough(demand):
    def solve_with(capacity):
        instance = Instance.from_arrays(1 - np.eye(3), [demand, 0, 0], capacity=capacity)
        return solve(instance, Parameters(p=3))

    with pytest.raises(InputError) as refusal:
        solve_with(0)
    advised = str(refusal.value).split("capacities to ")[1].split()[0]
    assert solve_with(float(advised.replace(",", ""))).status == "optimal"


@pytest.mark.parametrize("name", PULP_METHODS)
def test_a_plan_short_by_a_hair_is_not_chosen(name):
    """It is within the tolerance of a MIP solver."""
    instance = towns([5000 - 1e-5, 5000, 5000, 0])
    assert solve(instance, Parameters(p=2, k=0), **PULP_METHODS[name]).open == (1, 2)


def priced_towns():
    capacity, opening_cost = [9000, 6000, 4000, 3000], [50, 30, 20, 5]
    return Instance.from_arrays(
        1 - np.eye(4), [4000, 3000, 2000, 1000], None, capacity, opening_cost
    )


def test_a_budget_that_buys_too_little_room_is_explained():
    with pytest.raises(InputError) as refusal:
        solve(priced_towns(), Parameters(p=2, budget=40))
    assert str(refusal.value) == (
        "Too little capacity. With p = 2 and the budget at 40, the open sites can hold at most "
        "9,000, but demand is 10,000: 1,000 short. Raise the budget to 50, or the capacities to "
        "5,000 a site."
    )
    assert solve(priced_towns(), Parameters(p=2, budget=50)).open == (1, 2)


def test_too_few_new_sites_are_explained():
    with pytest.raises(InputError, match=r"max_new at 0.*3,000 short\. Raise max_new to 1,"):
        solve(priced_towns(), Parameters(p=2, existing=[2, 3], max_new=0))


def test_room_that_demand_cannot_reach_is_explained():
    costs = [[0, np.inf], [np.inf, 0]]

    def islands(capacity):
        return Instance.from_arrays(costs, [8, 2], capacity=capacity)

    with pytest.raises(InputError, match=r"holds 12, .* 2 finds no room.* each capacity by 2\."):
        solve(islands(6), Parameters(p=2))
    with pytest.raises(InputError, match="demand of 10 that has a route there, 2 finds no room"):
        evaluate(islands(6), Parameters(), [0, 1])
    assert solve(islands(8), Parameters(p=2)).status == "optimal"
    assert solve(islands(6), Parameters(p=1)).open == (1,)
