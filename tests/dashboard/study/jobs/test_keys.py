"""A job's key follows from its function and all its inputs."""

from dataclasses import fields, replace
from functools import partial

import numpy as np
import pytest

from dashboard.study.jobs.keys import key_of
from dashboard.study.study import Study
from solver import Instance
from solver.analysis import cost_by_k, cost_by_p


def test_values_that_differ_have_different_keys_and_equal_ones_the_same():
    def values():
        numbers = np.arange(6.0)
        return [
            *(None, 0, 0.5, "0", b"0", (), (0,), ((0,),), (0, 1), (1, 0), ("a", "b"), ("ab",)),
            *(numbers, numbers[::-1], numbers.reshape(2, 3), numbers.astype(int)),
            *({"a": 1}, {"a": 2}, frozenset({1, 2}), cost_by_p, cost_by_k),
            *(partial(cost_by_p, 1), partial(cost_by_p, 2), partial(cost_by_p, values=1)),
        ]

    keys = list(map(key_of, values()))
    assert len(set(keys)) == len(keys)
    assert keys == list(map(key_of, values()))


@pytest.mark.parametrize("value", [lambda: 1, object(), {1}])
def test_what_could_hide_an_input_is_refused(value):
    with pytest.raises(TypeError, match="No cache key"):
        key_of(partial(cost_by_p, value))


def test_every_array_of_an_instance_counts():
    instance = Study().changed(capacity=9e6).network.instance
    instance = replace(instance, opening_cost=instance.demand)
    for name in (one.name for one in fields(Instance)):
        if isinstance(array := getattr(instance, name), np.ndarray):
            assert key_of(replace(instance, **{name: array + 1})) != key_of(instance), name


def test_visitors_with_other_sites_today_share_a_solve_but_not_a_curve():
    first, second = (Study().request.varied(existing=sites) for sites in ((0, 1), (2, 3)))
    assert first.solve_task().key == second.solve_task().key
    assert first.search_task(cost_by_p).key != second.search_task(cost_by_p).key
