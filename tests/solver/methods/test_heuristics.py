from itertools import product

import numpy as np
import pytest

from solver import evaluate
from solver.methods.heuristics import swap_search
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from tests.brute_force import BruteForce
from tests.random_cases import random_case


@pytest.mark.parametrize("first_seed", range(0, 600, 200))
def test_the_worst_case_matches_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 200):
        instance, parameters = random_case(seed, most_sites=12)
        brute = BruteForce(instance, parameters)
        plan = np.random.default_rng(seed).permutation(instance.sites)[: parameters.p].tolist()
        outcome = evaluate(instance, parameters, plan)
        worst = pytest.approx(brute.worst_cost(plan))
        assert outcome.normal_cost == pytest.approx(brute.normal_cost(plan)), seed
        assert outcome.worst_cost == worst, seed
        assert brute.scenario_cost(plan, outcome.failed) == worst, seed
        assert outcome.scenario.cost == worst, seed
        assert len(outcome.failed) <= parameters.k, seed
        assert not set(outcome.failed) & set(parameters.protected), seed


def test_no_single_swap_improves_on_the_swap_search():
    for seed in range(200):
        instance, parameters = random_case(seed)
        brute, problem = BruteForce(instance, parameters), Problem.of(instance, parameters)
        with Tracker(problem) as tracker:
            best = swap_search(problem, tracker)[-1]
        plan, valid = set(problem.ids(best.plan)), set(brute.plans())
        assert best.objective == pytest.approx(brute.objective(plan)), seed
        neighbours = {tuple(sorted(plan - {a} | {b})) for a, b in product(plan, brute.sites)}
        assert min(map(brute.objective, neighbours & valid)) == pytest.approx(best.objective), seed
