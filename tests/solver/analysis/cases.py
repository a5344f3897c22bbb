"""Seeded problems with their brute force, and a line of towns to check by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import Instance, Parameters
from tests.brute_force import BruteForce
from tests.capacity_brute_force import CapacityBruteForce, capacitated_case
from tests.random_cases import random_case, with_features, with_threats


def over_cases(plain, capacitated):
    """Runs a test on that many cases of each kind. It receives `case`, for `make_case`."""
    cases = [(False, seed) for seed in range(plain)] + [(True, seed) for seed in range(capacitated)]
    names = [f"{'capacity' if limited else 'plain'}-{seed}" for limited, seed in cases]
    return pytest.mark.parametrize("case", cases, ids=names)


def make_case(case):
    limited, seed = case
    return capacitated_case(seed, 5) if limited else random_case(seed, 7)


def mixed_case(case):
    """Every other one has a mix of budgets, today's sites, reach and trips with no route."""
    plain, seed = make_case(case), case[1]
    if seed % 2 and feasible_plans(brute_force(*(featured := with_features(*plain, seed)))):
        return featured
    return plain


def threat_case(case, features=None):
    """A mixed case with a disaster, events or a rate, or several of them."""
    return with_threats(*mixed_case(case), case[1], features)


def brute_force(instance, parameters, **changes):
    kind = BruteForce if instance.capacity is None else CapacityBruteForce
    return kind(instance, replace(parameters, **changes))


def feasible_plans(brute):
    return [plan for plan in brute.plans() if math.isfinite(brute.normal_cost(plan))]


def some_plan(brute, case):
    plans = feasible_plans(brute)
    return plans[case[1] % len(plans)]


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-7)


def line_of_towns(capacity=None):
    """Towns 0 to 3 at km 0, 10, 30 and 70, with demands 4, 1, 2 and 3."""
    position = np.array([0, 10, 30, 70])
    return Instance.from_arrays(abs(position[:, None] - position), [4, 1, 2, 3], capacity=capacity)


def rich_case(seed, towns=10, capacity=None):
    """A problem whose trade-off curve usually has several pieces."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (towns, 2))
    demand = rng.integers(1, 100, towns)
    instance = Instance.from_arrays(
        np.linalg.norm(points[:, None] - points, axis=2),
        demand,
        capacity=None if capacity is None else capacity * demand.sum(),
    )
    return instance, Parameters(p=3, k=1 + seed % 2, theta=seed % 3 - 1)
