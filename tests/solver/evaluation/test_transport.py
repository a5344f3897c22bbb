import numpy as np
import pytest

from solver import Instance, Parameters
from solver.evaluation.capacitated import assess
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from tests.capacity_brute_force import CapacityBruteForce
from tests.solver.checks import close_to


@pytest.mark.parametrize("unit", [1, 0.1])
def test_ties_with_no_spare_room_and_very_unequal_demands(unit):
    """A tied detour through a tiny flow could go on for ever. The time limit makes that None."""
    for seed in range(500):
        rng = np.random.default_rng(seed)
        p = int(rng.integers(2, 16))
        costs = unit * rng.integers(0, 2 + seed % 3, (30, p))
        demand = rng.choice([1e-9, 0.1, 1 / 3, 1e3], 30)
        case = Instance.from_arrays(costs, demand, capacity=demand.sum() / p), Parameters(p=p, k=1)
        problem, plan = Problem.of(*case), tuple(range(p))
        with Tracker(problem, time_limit=300) as tracker:
            found = assess(problem, plan, tracker)
        assert found is not None
        if seed % 25 == 0:
            truth = CapacityBruteForce(*case)
            assert found.worst_cost == close_to(truth.scenario_cost(plan, found.strike))
