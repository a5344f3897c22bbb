from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.cases import known_optima, or_library, published_settings, reference_places, towns
from solver import Instance, Parameters, Status, evaluate, solve
from solver.compiled.simd import WIDTH
from solver.methods import regions
from solver.methods.heuristics import first_plan, native_model, start_plan
from solver.methods.regions import tuning
from solver.methods.regions.explorer import Explorer
from solver.methods.regions.incumbent import UPPER, incumbent_for, lower_upper_bound
from solver.model.problem import Problem
from solver.model.tracker import Tracker
from tests.brute_force import BruteForce
from tests.random_cases import decision_case, random_case, with_features, with_threats
from tests.shared_data import needs_shared_data

both_rules = pytest.mark.parametrize("by_sets", [False, True], ids=["regions", "sets"])


def threat_case(seed, most_sites=8):
    return with_threats(*(decision_case if seed % 2 else random_case)(seed, most_sites), seed)


def search(instance, parameters, *, swaps, gap=0.0, by_sets=None):
    problem = Problem.of(instance, parameters)
    with Tracker(problem, gap=gap) as tracker:
        regions.run(problem, tracker, swaps=swaps, by_sets=by_sets)
    return tracker


def scattered(count, seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2))
    costs = np.linalg.norm(points[:, None] - points[None], axis=2)
    return Instance.from_arrays(costs, rng.integers(1, 20, count), positions=points, planar=True)


def best_by_evaluation(instance, parameters):
    """`evaluate` places its circles by other code than the search, and counts the rim as inside."""
    plans = combinations(range(len(instance.sites)), parameters.p)
    return min(evaluate(instance, parameters, plan).objective for plan in plans)


@pytest.mark.parametrize("case", [random_case, decision_case, threat_case])
@pytest.mark.parametrize("first_seed", [0, 100])
def test_it_matches_brute_force_with_and_without_swaps(case, first_seed):
    for seed in range(first_seed, first_seed + 100):
        instance, parameters = case(seed)
        brute = BruteForce(instance, parameters)
        optimum = pytest.approx(brute.optimum(), rel=1e-8, abs=1e-9)
        for swaps, by_sets in ((False, False), (False, True), (True, None)):
            tracker = search(instance, parameters, swaps=swaps, by_sets=by_sets)
            plan = tracker.problem.ids(tracker.best.plan)
            assert tracker.proven, seed
            assert plan in set(brute.plans()), seed
            assert brute.objective(plan) == optimum, seed
            assert tracker.upper_bound == optimum, seed


@pytest.mark.parametrize("seed", range(40))
def test_a_loose_gap_leaves_a_true_bound(seed):
    """Stopped on a poor plan, the bound is not hidden behind the objective."""
    instance, parameters = random_case(seed, most_sites=10)
    parameters = replace(parameters, k=min(parameters.k, 2))
    tracker = search(instance, parameters, swaps=False, gap=0.3)
    assert tracker.lower_bound <= BruteForce(instance, parameters).optimum() * (1 + 1e-9)
    assert tracker.proven_gap <= 0.3


@both_rules
def test_it_matches_brute_force_on_deep_trees(by_sets):
    nodes = 0
    for seed, theta in enumerate([1, 0.5, 0, -1, -3] * 2):
        instance, parameters = scattered(11, seed), Parameters(4, 0.8, 2, theta)
        tracker = search(instance, parameters, swaps=False, by_sets=by_sets)
        assert tracker.upper_bound == pytest.approx(BruteForce(instance, parameters).optimum())
        nodes += tracker.iterations
    assert nodes > 100


@both_rules
@pytest.mark.parametrize("case", [random_case, decision_case, threat_case])
def test_no_node_cuts_off_the_best_plan(by_sets, case):
    """A good plan hides a wrong bound. So the cut-off is just above the optimum, with no plan."""
    for seed in range(100):
        instance, parameters = case(seed, most_sites=9)
        parameters = replace(parameters, k=min(parameters.k, 3))
        optimum = BruteForce(instance, parameters).optimum()
        explorer = explorer_below(instance, parameters, optimum * (1 + 1e-6) + 1e-9, by_sets)
        explorer.explore(1)
        while explorer.incumbent.bounds[UPPER] > optimum * (1 + 1e-6):
            assert len(explorer.bounds) > 0, seed
            assert explorer.lower_bound <= optimum * (1 + 1e-12), seed
            explorer.explore(1)


def explorer_below(instance, parameters, cutoff, by_sets):
    problem = Problem.of(instance, parameters)
    model = native_model(problem, Tracker(problem))
    plan = start_plan(problem, first_plan(model).tolist())
    explorer = Explorer(model, incumbent_for(model, 0.0, 0.0), plan, by_sets=by_sets)
    lower_upper_bound(explorer.incumbent, cutoff)
    return explorer


@pytest.mark.parametrize(
    ("p", "rho", "k", "theta"), [(8, 0.8, 2, 1), (7, 0.9, 3, -1), (9, 0.7, 2, -0.5), (5, 1, 3, 0.5)]
)
@pytest.mark.parametrize("features", [(), ("no_route", "budget"), ("within", "max_new")])
def test_the_two_rules_agree_on_mid_size_instances(p, rho, k, theta, features):
    case = scattered(20, seed=p), Parameters(p, rho, k, theta, protected=[3])
    case = with_features(*case, p, features)
    by_regions, by_sets = (search(*case, swaps=False, by_sets=rule) for rule in (False, True))
    assert by_sets.upper_bound == pytest.approx(by_regions.upper_bound, rel=1e-8)


@both_rules
@pytest.mark.parametrize(("k", "theta"), [(0, -1), (0, 0), (0, 1), (2, -0.5), (4, -1)])
def test_deep_trees_with_a_disaster_keep_the_best_plan(by_sets, k, theta):
    instance = scattered(10, seed=k)
    parameters = Parameters(5, 0.9, k, theta, protected=[3] * (theta == 1), disaster_radius=25)
    optimum = best_by_evaluation(instance, parameters)
    explorer = explorer_below(instance, parameters, optimum * (1 + 1e-6), by_sets)
    explorer.explore(1 << 40)
    assert explorer.incumbent.bounds[UPPER] == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("radius", [0, 0.5, 0.5**0.5, 1, 1.25**0.5])
@pytest.mark.parametrize("theta", [-1, 1])
def test_circles_whose_rims_pass_through_several_sites(radius, theta):
    """On a grid, with two sites at one point, and a cost within each town."""
    points = np.array([*product(range(3), repeat=2), (1, 1)], dtype=float)
    costs = np.linalg.norm(points[:, None] - points[None], axis=2) + 1
    instance = Instance.from_arrays(costs, np.arange(1, 11) ** 2, positions=points, planar=True)
    parameters = Parameters(8, 0.9, 0, theta, disaster_radius=radius)
    tracker = search(instance, parameters, swaps=False)
    assert tracker.proven
    assert tracker.upper_bound == pytest.approx(best_by_evaluation(instance, parameters))


@pytest.mark.parametrize("radius", [300, 5_000, 12_000, 19_000, 30_000])
def test_circles_across_the_poles_and_the_date_line(radius):
    points = np.array([(90, 0), (88, 170), (-90, 5), (0, 179), (1, -179), (-30, 20), (45, -90)])
    costs = scattered(7, seed=0).costs
    instance = Instance.from_arrays(costs, np.arange(1, 8), positions=points)
    parameters = Parameters(5, 0.9, 0, 0, disaster_radius=radius)
    optimum = best_by_evaluation(instance, parameters)
    tracker = search(instance, parameters, swaps=False)
    assert tracker.proven
    assert tracker.upper_bound == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("count", "parameters", "most_nodes"),
    [
        (300, Parameters(2, 0.9, 1, 0), 60),  # strikes at random
        (721, Parameters(7, 0.85, 3, 0), 800),  # targets that heed the gap
        (721, Parameters(within=60), 4_000),  # steps that stay stable among many equal sites
        (40, Parameters(16, 0.55, 4, -1), 600),  # the sites of large towns
        (40, Parameters(25, 0.85, 0, -0.75, disaster_radius=50), 600),  # clusters, of many sites
        (721, Parameters(15, 0.5, 0, -0.5, disaster_radius=30), 400),  # clusters
    ],
)
def test_each_device_keeps_its_trees_small(count, parameters, most_nodes):
    result = solve(towns(count), parameters, time_limit=120)
    assert result.status == Status.OPTIMAL
    assert result.iterations < most_nodes


def test_unequal_site_costs_are_part_of_the_ascent():
    plain = towns(100)
    prices = np.random.default_rng(0).integers(800, 1600, 100) * 5_000
    instance = Instance.from_arrays(plain.costs, plain.demand, opening_cost=prices)
    result = solve(instance, Parameters(12, 0.25, 0, 1, rate=1))
    assert result.status == Status.OPTIMAL
    assert result.iterations < 20


@pytest.mark.parametrize(
    ("count", "parameters", "by_sets"),
    [(150, Parameters(4, 0.75, 3, -0.5), False), (100, Parameters(12, 0.75, 2, -0.5), True)],
)
def test_the_race_takes_about_as_few_nodes_as_the_better_rule(count, parameters, by_sets):
    raced, alone = (
        search(towns(count), parameters, swaps=True, gap=1e-4, by_sets=rule)
        for rule in (None, by_sets)
    )
    assert raced.upper_bound == pytest.approx(alone.upper_bound, rel=2e-4)
    assert raced.iterations < 2 * alone.iterations


@pytest.mark.parametrize("theta", [1, -1])
def test_a_sample_of_the_clients_guides_the_search_but_not_its_bound(monkeypatch, theta):
    monkeypatch.setattr(tuning, "SAMPLE_GROUPS", 2)
    whole = scattered(150, seed=0)
    instance = Instance.from_arrays(whole.costs[:, :10], whole.demand, range(10))
    parameters = Parameters(5, 0.8, 2, theta)
    optimum = BruteForce(instance, parameters).optimum()
    explorer = explorer_below(instance, parameters, optimum * (1 + 1e-6), by_sets=True)
    solution = explorer.scratch.solution
    assert len(solution.sample) == 3
    assert solution.demand.sum() == pytest.approx(instance.demand.sum())
    explorer.explore(1)
    while explorer.incumbent.bounds[UPPER] > optimum * (1 + 1e-9):
        assert len(explorer.bounds) > 0
        assert explorer.lower_bound <= optimum * (1 + 1e-12)
        explorer.explore(1)
    assert explorer.incumbent.bounds[UPPER] == pytest.approx(optimum, rel=1e-9)


def test_the_ranking_lists_each_clients_nearest_partly_open_sites():
    parameters = Parameters(20, 0.75, 3, 0)
    explorer = explorer_below(towns(150), parameters, 4.6e7, by_sets=True)
    explorer.explore(1)
    solution, model = explorer.scratch.solution, explorer.model
    slots, ranks = solution.sizes
    assert 3 < ranks < slots
    costs = np.minimum(model.costs[solution.sites[:slots]], model.penalty)
    listed, labels = (
        table.reshape(len(table), -1, WIDTH)[:, :ranks].swapaxes(0, 1).reshape(ranks, -1)[:, :150]
        for table in (solution.ranking.cost, solution.ranking.slot)
    )
    assert (listed == np.sort(costs, axis=0)[:ranks, :150]).all()
    assert (costs[labels[:-1], np.arange(150)] == listed[:-1]).all()


def test_sets_prove_a_setting_with_many_failures_in_few_nodes():
    result = solve(towns(40), Parameters(20, 1, 2, -1))
    assert result.status == Status.OPTIMAL
    assert result.iterations < 500


def test_a_budget_is_part_of_the_bound():
    """A mere filter on whole plans would have to visit thousands."""
    parameters = Parameters(8, 0.25, 2, 1, existing=range(60, 68), max_new=3)
    result = solve(towns(100), parameters)
    assert result.status == Status.OPTIMAL
    assert result.iterations < 500


def test_a_path_that_runs_out_of_rows_branches_on_sites(monkeypatch):
    instance, parameters = scattered(24, seed=1), Parameters(7, 0.7, 2, -1)
    expected = search(instance, parameters, swaps=True).upper_bound
    monkeypatch.setattr(tuning, "SET_ROWS", 2)
    assert search(instance, parameters, swaps=False).upper_bound == pytest.approx(expected)


@pytest.mark.parametrize("impossible", [1e5, 1e9, 1e15])
def test_huge_costs_for_impossible_trips_leave_the_answer_exact(impossible):
    for seed in range(40):
        instance, parameters = random_case(seed)
        blocked = np.random.default_rng(seed).random(instance.costs.shape) < 0.15
        costs = np.where(blocked, impossible, instance.costs)
        instance = Instance.from_arrays(costs, instance.demand, instance.sites)
        found = search(instance, parameters, swaps=False).upper_bound
        assert found == pytest.approx(BruteForce(instance, parameters).optimum()), seed


@pytest.mark.parametrize(
    ("p", "rho", "k", "theta"), [(5, 0.3, 2, 1), (4, 0.5, 1, -1), (6, 0.2, 2, 0), (7, 0, 0, 0)]
)
def test_it_agrees_with_ccg_on_mid_size_instances(p, rho, k, theta):
    instance, parameters = scattered(22, seed=p), Parameters(p, rho, k, theta)
    expected = solve(instance, parameters, "ccg", gap=1e-6)
    assert expected.status == Status.OPTIMAL
    found = search(instance, parameters, swaps=False).upper_bound
    assert found == pytest.approx(expected.objective, rel=2e-6)


@both_rules
def test_depth_first_order_finds_the_same_optimum(monkeypatch, by_sets):
    instance, parameters = scattered(36, seed=1), Parameters(8, 0.7, 2, -1)
    expected = search(instance, parameters, swaps=True).upper_bound
    monkeypatch.setattr("solver.methods.regions.explorer._ROOMY_BYTES", (1, 1))
    assert search(instance, parameters, swaps=False, by_sets=by_sets).upper_bound == pytest.approx(
        expected
    )


@needs_shared_data
def test_it_matches_the_known_optima():
    quick = [case for case in known_optima() if len(case.instance.sites) <= 500]
    assert len(quick) == 9
    for case in quick:
        result = solve(case.instance, case.parameters, "regions", gap=1e-8)
        assert result.objective == pytest.approx(case.optimum, abs=0.01, rel=2e-8), case.name


@needs_shared_data
def test_targets_do_not_stall_on_dense_data():
    (case,) = (case for case in known_optima() if len(case.instance.sites) > 500)
    result = solve(case.instance, case.parameters, "regions", time_limit=120)
    assert result.status == Status.OPTIMAL
    assert result.objective == pytest.approx(case.optimum, rel=1e-4)
    assert result.iterations < 500


@needs_shared_data
@pytest.mark.parametrize("number", range(1, 11))
def test_it_proves_the_or_library_optima(number):
    case = or_library(number)
    result = solve(case.instance, case.parameters, "regions", gap=0)
    assert (result.objective, result.lower_bound) == (case.optimum, case.optimum)


@needs_shared_data
@pytest.mark.parametrize("gap", [1, 0.4, 0.2])
def test_a_stopped_run_has_a_bound_below_the_known_optimum(gap):
    problem = Problem.of(reference_places("daskin88.csv"), Parameters(10, 0.5, 2, 0))
    tracker = Tracker(problem, cancel=lambda: tracker.proven_gap <= gap)
    regions.run(problem, tracker, swaps=False)
    assert tracker.stop_reason == Status.CANCELLED
    assert not tracker.proven
    assert tracker.lower_bound <= 1194821.27 <= tracker.upper_bound + 0.01


def test_a_stop_in_the_middle_of_a_node_leaves_a_true_bound():
    instance, parameters = scattered(60, seed=2), Parameters(10, 0.5, 2, 0)
    optimum = solve(instance, parameters, gap=0).objective
    problem = Problem.of(instance, parameters)
    for seconds in (0, 0.01, 0.03, 0.06):
        with Tracker(problem, time_limit=seconds) as tracker:
            regions.run(problem, tracker, swaps=False)
        assert tracker.lower_bound <= optimum * (1 + 1e-9) <= tracker.upper_bound * (1 + 2e-9)


def test_no_time_still_gives_a_plan_and_no_claim():
    result = solve(towns(40), Parameters(), time_limit=0)
    assert (result.status, len(result.open)) == (Status.TIME_LIMIT, 8)
    assert result.gap > 1e-4


@needs_shared_data
def test_the_same_input_takes_the_same_path():
    case = next(case for case in published_settings() if "50 × 50, p 10, ϱ 0.5, k 2" in case.name)
    first, second = (solve(case.instance, case.parameters) for _ in range(2))
    assert first.iterations > 20
    assert (first.open, first.failed, first.iterations, first.lower_bound) == (
        second.open,
        second.failed,
        second.iterations,
        second.lower_bound,
    )


@pytest.mark.parametrize(("p", "k"), [(1, 1), (69, 1), (70, 1)])
def test_the_smallest_and_largest_plans(p, k):
    instance = scattered(70, seed=3)
    # Protection keeps the brute force short.
    parameters = Parameters(p, 0.5, k, 0.0, protected=range(8, 70))
    found = search(instance, parameters, swaps=False).upper_bound
    assert found == pytest.approx(BruteForce(instance, parameters).optimum())


def test_more_than_64_regions():
    """Pairs far apart: each gets one site, at its heavier town, whatever fails."""
    along = np.repeat(1000.0 * np.arange(70), 2) + np.tile([0, 1], 70)
    instance = Instance.from_arrays(np.abs(along[:, None] - along), np.tile([1, 2], 70))
    result = solve(instance, Parameters(70, 0.01, 1, 1.0, penalty=5), gap=0)
    assert (result.status, result.open) == (Status.OPTIMAL, tuple(range(1, 140, 2)))
    assert result.objective == pytest.approx(70 + 0.01 * 4)


@pytest.mark.parametrize("demand", [0, 1])
def test_every_place_at_one_point(demand):
    instance = Instance.from_arrays(np.full((12, 12), 3.0), np.full(12, demand))
    result = solve(instance, Parameters(4, 0.5, 2, -1))
    assert result.status == Status.OPTIMAL
    assert result.objective == pytest.approx(demand * 3 * (12 + 14) / 2)


def test_the_history_only_tightens():
    result = solve(scattered(60, seed=2), Parameters(10, 0.75, 3, 0))
    lower, upper = zip(*((row.lower_bound, row.upper_bound) for row in result.history), strict=True)
    assert len(lower) > 2
    assert list(lower) == sorted(lower)
    assert list(upper) == sorted(upper, reverse=True)
    assert (lower[-1], upper[-1]) == (result.lower_bound, result.objective)
