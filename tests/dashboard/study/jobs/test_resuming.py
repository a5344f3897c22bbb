"""The page's own tasks obey a stop, and a solve goes on from what it had."""

from dataclasses import replace

import pytest

from dashboard.study.study import Study
from solver import solve
from solver.analysis import solve_further
from tests.solver.analysis.cases import rich_case


@pytest.mark.parametrize("seed", range(4))
def test_a_solve_that_is_stopped_again_keeps_the_earlier_plan_and_bound(seed):
    instance, parameters = rich_case(seed, towns=25)
    best = solve(instance, parameters)
    earlier = replace(best, lower_bound=0.9 * best.objective)
    again = solve_further(instance, parameters, earlier=earlier, cancel=lambda: True)
    assert (again.objective, again.lower_bound) == pytest.approx(
        (best.objective, earlier.lower_bound)
    )
    assert solve_further(instance, parameters, earlier=again).complete


def test_pricing_a_plan_whose_worst_case_is_hard_can_be_stopped():
    request = Study().changed(towns=300, k=35, goal="reach", within=30.0).request
    task = request.price_task(tuple(range(100)))
    assert not task.is_complete(task.work(progress=None, cancel=lambda: True))
