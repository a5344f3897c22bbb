"""Regional disasters, events and money, against the brute force and on cases done by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver import Event, Failure, InputError, Instance, Parameters, apply_failure, evaluate, solve
from solver.evaluation import threats
from solver.model import geometry
from solver.model.geometry import covered_sets
from tests.brute_force import BruteForce
from tests.circle_brute_force import coverable
from tests.exactness import check_seed
from tests.random_cases import random_case, with_threats
from tests.solver.checks import close_to

AT = np.array([0.0, 10, 30, 70])
COSTS, DEMAND = abs(AT[:, None] - AT), [40, 10, 20, 30]
POSITIONS = np.column_stack([0 * AT, AT])


def road(**more):
    return Instance.from_arrays(COSTS, DEMAND, positions=POSITIONS, planar=True, **more)


@pytest.mark.parametrize(
    ("check", "count"),
    [
        ("^threats, ccg$", 25),
        ("^threats, evaluate", 25),
        ("^threats, capacities$", 10),
        ("^threats, capacities, evaluate", 5),
        ("^threats.*stopped", 15),
        ("^threats, (ties|fewest)", 15),
        ("^rate", 4),
    ],
)
def test_every_combination_agrees_with_the_brute_force(check, count):
    assert [fault for seed in range(count) if (fault := check_seed(seed, check)[2])] == []


def test_both_geometries_find_the_same_sets():
    for seed in range(40):
        instance, parameters = with_threats(*random_case(seed, 12), seed, ["radius"])
        points, radius = instance.positions, parameters.disaster_radius
        found = set(map(frozenset, covered_sets(points, instance.planar, radius)))
        assert found == coverable(dict(enumerate(points)), radius, instance.planar) - {frozenset()}


@pytest.mark.parametrize(("radius", "failed"), [(4.99, (3,)), (5, (0, 1))])
def test_a_site_on_the_rim_is_struck(radius, failed):
    outcome = evaluate(road(), Parameters(k=0, theta=0, disaster_radius=radius), [0, 1, 3])
    assert (outcome.failed, outcome.worst_threat.kind) == (failed, "disaster")
    assert outcome.worst_threat.circle.radius == radius


def test_a_circle_that_takes_fewer_sites_can_be_the_worst():
    """A circle over both sites would take the large town's demand away with its site."""
    instance = Instance.from_arrays(COSTS + 5, [40, 0, 1, 0], positions=POSITIONS, planar=True)
    outcome = evaluate(instance, Parameters(k=0, theta=0.99, disaster_radius=100), [0, 1])
    assert (outcome.failed, outcome.worst_cost) == ((1,), 40 * 5 + 35)


def test_an_event_scales_its_whole_area_and_leaves_m_alone():
    flood = Event("Flood", [0, 1], costs=np.where(COSTS > 35, 1000, COSTS))
    parameters = Parameters(k=0, theta=0.5)
    outcome = evaluate(road(events=[flood]), parameters, [0, 2])
    assert (outcome.worst_threat, outcome.failed) == (Failure(event=flood), (0,))
    assert outcome.scenario.demand.tolist() == [20, 5, 20, 30]
    assert outcome.scenario.unserved.tolist() == [0, 0, 0, 30]
    assert outcome.worst_cost == 20 * 30 + 5 * 20 + 30 * 140
    safe = replace(parameters, protected=[0])
    what_if = apply_failure(road(), safe, evaluate(road(), safe, [0, 2]), Failure(event=flood))
    assert (what_if.failed, what_if.scenario_cost) == ((), 5 * 10 + 30 * 140)
    assert apply_failure(road(), safe, what_if, None).scenario_cost == what_if.worst_cost == 1300


def test_the_site_cost_counts_todays_sites_and_the_budget_does_not():
    parameters = Parameters(p=2, k=0, rate=0.1, existing=[0], budget=5)
    result = solve(road(opening_cost=[100, 1, 5, 6]), replace(parameters, required=[0]))
    assert (result.open, result.site_cost, result.objective) == ((0, 2), 105, close_to(235))


def test_the_digest_follows_positions_and_every_part_of_an_event():
    events = [Event("A", [0]), Event("B", [0]), Event("A", [1]), Event("A", [0], COSTS)]
    instances = [Instance.from_arrays(COSTS, DEMAND), road(), *(road(events=[e]) for e in events)]
    instances.append(Instance.from_arrays(COSTS, DEMAND, positions=POSITIONS))
    assert len({one.digest for one in instances}) == len(instances)
    assert road(events=[Event("A", [0], COSTS)]).digest == instances[-2].digest


def test_an_event_keeps_its_own_copy_of_writable_trips():
    trips = COSTS.copy()
    event = Event("Flood", [], trips)
    trips[0, 1] = 0
    assert event.costs[0, 1] == 10
    assert Event("Again", [], event.costs).costs is event.costs


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Event(" ", [0]), "name"),
        (lambda: Event("Flood", [0.5]), "area of 'Flood' is 0.5"),
        (lambda: Event("Flood", [True, False]), "area of 'Flood' is True"),
        (lambda: Event("Flood", [0], -COSTS), "negative"),
        (lambda: road(events=[Event("Flood", [4])]), "holds 4, which is no client row"),
        (lambda: road(events=[Event("Flood", [0], COSTS[:2])]), r"shape \(2, 4\)"),
        (lambda: road(events=[Event("Flood", [0]), Event("Flood", [1])]), "Two events"),
        (lambda: road(events=Event("Flood", [0])), "list of events"),
        (lambda: Instance.from_arrays(COSTS, DEMAND, positions=POSITIONS[:3]), r"shape \(3, 2\)"),
        (lambda: Instance.from_arrays(COSTS, DEMAND, positions=POSITIONS + 91), "latitude from"),
        (lambda: Instance.from_arrays(COSTS, DEMAND, positions=POSITIONS * math.nan), "nan"),
        (
            lambda: solve(Instance.from_arrays(COSTS, DEMAND), Parameters(2, disaster_radius=1)),
            "no positions",
        ),
        (lambda: solve(road(), Parameters(2, rate=1)), "no opening costs"),
        (lambda: solve(road(opening_cost=1), Parameters(2, rate=1e308)), "too large"),
        (lambda: Parameters(rate=1, within=30), "rate and within"),
        (lambda: solve(road(), Parameters(2, disaster_radius=1), "textbook"), "regional disaster"),
        (lambda: solve(road(events=[Event("A", [0])]), Parameters(2), "textbook"), "events"),
        (lambda: evaluate(road(), Parameters(), [0], time_limit=-1), "time_limit is -1"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()


@pytest.mark.parametrize("capacity", [None, 4])
@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"cancel": lambda: True}])
def test_a_hopeless_worst_case_can_be_stopped(capacity, stop):
    points = np.random.default_rng(0).uniform(0, 100, (300, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    instance = Instance.from_arrays(costs, np.ones(300), capacity=capacity)
    outcome = evaluate(instance, Parameters(k=35, theta=0, within=15), range(100), **stop)
    assert not outcome.worst_proven
    assert outcome.normal_cost < outcome.scenario_cost < outcome.worst_cost < np.inf


@pytest.mark.parametrize(
    "patience", [(threats, "_CIRCLES_BEFORE_STOPPING"), (geometry, "_MANY_SETS")]
)
def test_a_stop_among_the_circles_leaves_true_bounds(patience, monkeypatch):
    monkeypatch.setattr(*patience, 1)
    unproven = 0
    for seed in range(40):
        case = with_threats(*random_case(seed), seed, ["radius", "events"])
        truth = BruteForce(*case)
        plan = next(truth.plans())
        outcome, worst = evaluate(*case, plan, cancel=lambda: True), truth.worst_cost(plan)
        assert outcome.scenario_cost * (1 - 1e-9) <= worst <= outcome.worst_cost * (1 + 1e-9)
        assert not outcome.worst_proven or outcome.worst_cost == close_to(worst)
        unproven += not outcome.worst_proven
    assert unproven > 5
