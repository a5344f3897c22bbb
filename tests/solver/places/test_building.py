from dataclasses import replace

import numpy as np
import pytest

from solver import InputError
from solver.places import build_network, bundled_network, with_capacity
from solver.places.building import edited
from solver.places.limits import check_size

NO_LIMITS = [np.inf] * 3


def with_edits(network, demand, candidate, capacity):
    values = {"demand": np.array(demand, float), "capacity": np.array(capacity, float)}
    return edited(network, replace(network.places, candidate=np.array(candidate, bool), **values))


def test_edits_reach_the_instance_and_leave_the_original_alone():
    towns = bundled_network(3)
    changed = with_edits(towns, [1, 2, 3], [True, False, True], [np.inf, 5, 7])
    assert changed.instance.demand.tolist() == [1, 2, 3]
    assert changed.instance.sites.tolist() == [0, 2]
    assert changed.instance.capacity.tolist() == [np.inf, 7]
    assert np.array_equal(changed.instance.costs, towns.instance.costs[:, [0, 2]])
    assert changed.bundled is None
    assert towns.instance.demand[0] > 400_000
    assert with_edits(changed, [1, 1, 1], [1, 1, 1], NO_LIMITS).title == f"{towns.title}, edited"


@pytest.mark.parametrize(
    ("demand", "candidate", "capacity", "message"),
    [
        ([1, np.nan, 1], [1, 1, 1], NO_LIMITS, "demand of Košice"),
        ([1, 1, 1], [1, 1, 1], [-1, 1, 1], "capacity of Bratislava"),
        ([0, 0, 0], [1, 1, 1], NO_LIMITS, "Every demand is 0"),
        ([1, 1, 1], [0, 0, 0], NO_LIMITS, "no candidate site"),
    ],
)
def test_impossible_edits_are_refused(demand, candidate, capacity, message):
    with pytest.raises(InputError, match=message):
        with_edits(bundled_network(3), demand, candidate, capacity)


def test_one_capacity_for_all_can_be_set_and_lifted():
    towns = bundled_network(3)
    limited = with_capacity(towns, 500)
    assert limited.instance.capacity.tolist() == [500] * 3
    assert limited.digest != towns.digest == with_capacity(limited, None).digest


def test_driving_is_refused_outside_slovakia():
    places = replace(bundled_network(2).places, longitude=np.array([17.1, 2.35]))
    with pytest.raises(InputError, match=r"only in Slovakia, and 'Košice'.*straight-line"):
        build_network(places, "driving", "moved")


def test_the_limits_admit_what_planners_bring():
    check_size(6259, 6259, "square")
    check_size(100_000, 500, "tall")
    with pytest.raises(InputError, match="limit is 50,000,000"):
        check_size(7072, 7072, "square")
