"""Capacities together with trips that have no route, prices and a reach."""

import math

import pytest

from solver import InputError, solve
from tests.capacity_brute_force import CapacityBruteForce, capacitated_decision_case
from tests.solver.checks import PULP_METHODS, check_optimal


def check_case(case, **options):
    truth = CapacityBruteForce(*case)
    if math.isinf(truth.optimum()):
        with pytest.raises(InputError, match="Too little capacity"):
            solve(*case, **options)
    else:
        check_optimal(solve(*case, gap=0, **options), truth)


@pytest.mark.parametrize("seed", range(40))
def test_auto_matches_brute_force(seed):
    check_case(capacitated_decision_case(seed))


@pytest.mark.parametrize("seed", range(40, 52))
def test_textbook_matches_brute_force(seed):
    check_case(capacitated_decision_case(seed, most_sites=4), **PULP_METHODS["dual"])
