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
