"""The long check against the brute force: `python -m tests.exactness --count 20000 --seed 0`.

Each seed makes one small instance and runs one check on it, so `--count 1` repeats a failure.
"""

import argparse
import math
import multiprocessing
import re
import sys
import time
import traceback
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from solver import InputError, Iteration, apply_failure, evaluate, solve
from solver.analysis import replay, worst_failures
from solver.compiling import prepare
from solver.evaluation.plans import outcome_of
from solver.methods import regions
from solver.methods.first_answer import first_plan
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from tests.brute_force import BruteForce
from tests.capacity_brute_force import CapacityBruteForce, capacitated_case
from tests.random_cases import random_case, with_features, with_threats
from tests.solver.checks import (
    PULP_METHODS,
    check_costs,
    check_fewest,
    check_fortification,
    check_honest,
    check_optimal,
    check_short_trips,
    close_to,
)


def solved(case, oracle, rng, **options):
    truth = oracle(*case)
    if math.isinf(truth.optimum()):
        with pytest.raises(InputError):
            solve(*case, **options)
    else:
        check_optimal(solve(*case, gap=0, **options), truth)


def stopped(case, oracle, rng, **options):
    """By a cancel at some poll, by a time limit, or by a wide gap."""
    truth, polls = oracle(*case), iter(range(int(rng.choice([0, 1, 2, 4, 8, 16, 40]))))
    optimum = truth.optimum()
    if math.isinf(optimum):
        return solved(case, oracle, rng, **options)
    stop = [
        {"cancel": lambda: next(polls, None) is None, "gap": 0},
        {"time_limit": rng.choice([0, 0.0005, 0.002, 0.01]), "gap": 0},
        {"gap": rng.choice([0.01, 0.1, 0.5])},
    ][rng.integers(3)]
    result = solve(*case, **stop, **options)
    if result.worst_proven:
        check_honest(result, truth, optimum)
    else:
        assert result.open in truth.plans()
        assert result.lower_bound <= optimum * (1 + 1e-9)
        assert result.scenario_cost * (1 - 1e-9) <= truth.worst_cost(result.open)
        assert truth.worst_cost(result.open) <= result.worst_cost * (1 + 1e-9)
    if result.status == "optimal":
        assert result.objective * (1 - stop["gap"] - 1e-7) <= optimum
    return None


def without_swaps(case, oracle, rng):
    """The swaps usually find the optimum at once, which would hide a bound that is too high."""
    problem, optimum = Problem.of(*case), oracle(*case).optimum()
    most = rng.choice([1, 3, 10, math.inf])
    tracker = Tracker(problem, gap=0, cancel=lambda: tracker.iterations >= most)
    regions.run(problem, tracker, swaps=False)
    assert tracker.lower_bound <= optimum * (1 + 1e-9)
    assert not tracker.proven or tracker.upper_bound == close_to(optimum)
    assert tracker.proven or most < math.inf


def ties(case, oracle, rng):
    case = _on_reach(case, rng)
    check_short_trips(solve(*case, gap=0), oracle(*case))


def evaluated(case, oracle, rng):
    truth = oracle(*case)
    if plan := _some_plan(truth, rng):
        failed = rng.permutation(truth.sites)[: rng.integers(4)].tolist()
        outcome = evaluate(*case, plan, failed)
        check_costs(outcome, truth)
        assert outcome.scenario_cost == close_to(truth.scenario_cost(plan, failed))
        listed = [one.cost for one in worst_failures(*case, plan, 1).sets]
        assert max([*listed, truth.scenario_cost(plan, ())]) == close_to(outcome.worst_cost)


def threatened(case, oracle, rng):
    """A plan's worst threat is a failure that costs just that, and is found again from a step."""
    truth = oracle(*case)
    if plan := _some_plan(truth, rng):
        outcome = evaluate(*case, plan)
        check_costs(outcome, truth)
        again = apply_failure(*case, outcome, outcome.worst_threat)
        assert (again.failed, again.scenario_cost) == (outcome.failed, close_to(outcome.worst_cost))
        check_costs(replay(*case, Iteration(1, 0, 0, 0, plan, outcome.failed, 0)), truth)
        check_costs(outcome_of(problem := Problem.of(*case), first_plan(problem, 0.01)), truth)


def fewest(case, oracle, rng, **options):
    instance, parameters = _on_reach(case, rng)
    parameters = replace(parameters, k=parameters.k % 3)
    check_fewest(instance, parameters, rng.choice([1, 1, 0.9, 0.75, 0.5]), oracle, **options)


def fortified(case, oracle, rng):
    if plan := _some_plan(oracle(*case), rng):
        check_fortification(*case, plan, oracle)


# Each check with its share of the seeds, the most sites, and whether there are capacities.
CHECKS = {
    "regions": (solved, 300, 8, False),
    "regions, no swaps": (without_swaps, 200, 9, False),
    "regions, stopped": (stopped, 120, 8, False),
    "ccg": (partial(solved, method="ccg"), 60, 7, False),
    "ccg, stopped": (partial(stopped, method="ccg"), 25, 7, False),
    "textbook dual": (partial(solved, **PULP_METHODS["dual"]), 15, 5, False),
    "textbook kkt": (partial(solved, **PULP_METHODS["kkt"]), 5, 4, False),
    "textbook, stopped": (partial(stopped, method="textbook"), 10, 5, False),
    "ties on reach": (ties, 40, 7, False),
    "evaluate": (evaluated, 50, 8, False),
    "fewest": (fewest, 40, 7, False),
    "fewest, ccg": (partial(fewest, method="ccg"), 5, 6, False),
    "fortify": (fortified, 30, 6, False),
    "capacities": (solved, 70, 5, True),
    "capacities, stopped": (stopped, 35, 5, True),
    "capacities, ccg": (partial(solved, method="ccg"), 10, 5, True),
    "capacities, textbook": (partial(solved, method="textbook"), 5, 4, True),
    "capacities, evaluate": (evaluated, 10, 5, True),
    "capacities, fewest": (fewest, 6, 4, True),
    "capacities, fortify": (fortified, 4, 4, True),
}
# These checks add a random choice of a radius, events and a rate.
CHECKS |= {
    "threats": (solved, 200, 8, False),
    "threats, no swaps": (without_swaps, 150, 9, False),
    "threats, stopped": (stopped, 60, 8, False),
    "threats, ccg": (partial(solved, method="ccg"), 100, 7, False),
    "threats, ccg, stopped": (partial(stopped, method="ccg"), 25, 7, False),
    "threats, ties on reach": (ties, 20, 7, False),
    "threats, evaluate": (threatened, 60, 8, False),
    "threats, fewest": (fewest, 20, 6, False),
    "threats, capacities": (solved, 50, 5, True),
    "threats, capacities, stopped": (stopped, 15, 5, True),
    "threats, capacities, evaluate": (threatened, 15, 5, True),
    "rate, textbook": (partial(solved, method="textbook"), 10, 5, False),
    "rate, capacities, textbook": (partial(solved, method="textbook"), 5, 4, True),
}
_DRAWN = [name for name, (_, share, _, _) in CHECKS.items() for _ in range(share)]


def check_seed(seed, only=""):
    """The check's name, its seconds, and what went wrong, if anything did."""
    started, rng = time.perf_counter(), np.random.default_rng([seed, 3])
    drawn = [name for name in _DRAWN if re.search(only, name)]
    name = drawn[rng.integers(len(drawn))]
    check, _, most_sites, limited = CHECKS[name]
    case = (capacitated_case if limited else random_case)(seed, most_sites)
    if rng.random() < 0.8:
        case = with_features(*case, seed)
    if name.startswith(("threats", "rate")):
        case = with_threats(*case, seed, ["rate"] if name.startswith("rate") else None)
    fault = None
    try:
        check(case, CapacityBruteForce if limited else BruteForce, rng)
    except (Exception, pytest.fail.Exception):
        fault = f"Seed {seed}, {name}: {case[1]}\n{traceback.format_exc(-3)}"
    return name, time.perf_counter() - started, fault


def _on_reach(case, rng):
    instance, parameters = case
    trips = np.append(instance.costs[np.isfinite(instance.costs)], 0)
    return instance, replace(
        parameters, rate=None, within=np.quantile(trips, rng.uniform(0.2, 0.9))
    )


def _some_plan(truth, rng):
    plans = [plan for plan in truth.plans() if math.isfinite(truth.normal_cost(plan))]
    return plans[rng.integers(len(plans))] if plans else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="instances (default: 20,000)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--only", default="", help="the checks whose names match this pattern")
    arguments = parser.parse_args()
    prepare()
    runs, seconds, faults = Counter(), Counter(), Counter()
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    check = partial(check_seed, only=arguments.only)
    with multiprocessing.get_context("spawn").Pool(arguments.processes) as pool:
        for name, spent, fault in pool.imap_unordered(check, seeds, chunksize=10):
            runs[name] += 1
            seconds[name] += spent
            if fault:
                faults[name] += 1
                print(fault, flush=True)
            if runs.total() % 1000 == 0:
                print(f"{runs.total():,} done, {faults.total()} wrong", file=sys.stderr)
    for name in filter(runs.get, CHECKS):
        print(f"{name:30} {runs[name]:7,} runs {faults[name]:5} wrong {seconds[name]:7.1f} s")
    print(f"{runs.total():,} instances from seed {arguments.seed}: {faults.total()} wrong")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
