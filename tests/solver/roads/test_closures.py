"""Closed roads, and the routes around them."""

import json
import random
from dataclasses import replace
from itertools import pairwise, product
from math import dist, inf

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from solver import InputError, Parameters, evaluate
from solver.analysis import critical_roads
from solver.analysis.hazards import fail_hazard, impact_of
from solver.model.failure import Circle, Failure
from solver.places import with_capacity
from solver.roads import detour_minutes, find_roads, open_roads, road_at, routes
from solver.scenarios import Scenario, dump_scenarios, load_scenarios
from tests.road_maps import DEGREES_PER_KM, Map, about, at, places_at

SETTINGS = Parameters(p=2, k=1, theta=0)


@pytest.fixture
def valley():
    """Sites P0 and P1. P2 has a long way round to P0; P3 lies up a dead end.

    . . . .   P3
    .     .   |
    P0 -- P2 -+-------- P1
    """
    roads = Map()
    roads.way((0, 0), (1, 0), name="Mill Lane, <b>Ž</b>")
    roads.way((1, 0), (2, 0), name="Mill Lane, <b>Ž</b>")
    roads.way((0, 0), (0, 3), (2, 3), (2, 0))
    roads.way((-1, 0), (0, 0))
    roads.way((2, 0), (3, 0), (9, 0), ref="B 7", name=None)
    roads.way((3, 0), (3, 2))
    network = roads.network((0, 0), (9, 0), (2, 0), (3, 2))
    return network, find_roads(network.roads), evaluate(network.instance, SETTINGS, [0, 1])


def test_closing_roads_reassigns_and_cuts_off(valley):
    network, graph, plan = valley
    lane, dead_end = road_at(graph, *at(0.5, 0.05)), road_at(graph, *at(3, 1))
    assert (lane.name, len(lane.shape), dead_end.name) == ("Mill Lane, <b>Ž</b>", 2, "")
    assert road_at(graph, *at(6, 0)).name == "B 7"
    assert road_at(graph, *at(6, 2)) is None

    impact = fail_hazard(network, SETTINGS, plan, Failure(roads=(lane, dead_end)))
    assert impact.detours == about([[0, 15], [15, 0], [8, 7], [inf, inf]])
    assert (impact.cut_off, impact.reassigned, impact.delayed) == ((3,), (2,), (2,))
    # M is still twice the normal day's longest trip of 9 minutes.
    assert impact.outcome.scenario_cost == pytest.approx(7 + 18, abs=0.1)
    assert (impact.outcome.failed, impact.outcome.normal_cost) == ((), plan.normal_cost)
    assert impact.hazard.toggled(road_at(graph, *at(1.5, 0))) == Failure(roads=(dead_end,))

    around, none = routes(graph, network.places, [(2, 0), (3, 0)], impact.hazard)
    corners = [at(*spot) for spot in [(2, 0), (2, 3), (0, 3), (0, 0)]]
    assert np.array(around) == pytest.approx(np.array(corners), abs=1e-5)
    assert none is None


def test_closures_obey_capacities(valley):
    network, graph, _ = valley
    network = with_capacity(network, 2)
    plan = evaluate(network.instance, SETTINGS, [0, 1])
    impact = fail_hazard(network, SETTINGS, plan, Failure(roads=(road_at(graph, *at(6, 0)),)))
    assert impact.outcome.scenario.unserved.tolist() == [0, 0, 0, 1]
    assert impact.cut_off == ()


def test_a_circle_strikes_sites_and_may_close_its_roads(valley):
    network, _, plan = valley
    circle = Circle(*at(9, 0.5), 1)
    struck = fail_hazard(network, SETTINGS, plan, Failure(circle))
    assert (struck.outcome.failed, struck.reassigned, struck.detours) == ((1,), (1,), None)
    flooded = fail_hazard(network, SETTINGS, plan, Failure(replace(circle, closes_roads=True)))
    assert (flooded.outcome.failed, flooded.cut_off) == ((1,), (1,))
    # This one holds no site and no node, and only crosses a road.
    crossing = fail_hazard(network, SETTINGS, plan, Failure(Circle(*at(6, 0.9), 1, True)), [0])
    assert crossing.cut_off == (0, 2, 3)


def test_a_place_on_a_closed_road_leaves_by_its_own_side():
    roads = Map()
    roads.way((0, 0), (10, 0))
    graph, places = open_roads(roads.upload()), places_at((0, 0), (2, 0), (4, 0), (7, 0), (10, 0))
    for hazard in (
        Failure(roads=(road_at(graph, *at(5, 0)),)),
        Failure(Circle(*at(5, 0), 0.9, True)),
    ):
        minutes = detour_minutes(graph, places, [1, 4], hazard)
        assert about([[2, 0, 2, inf, inf], [inf, inf, inf, 3, 0]]) == minutes.T


def test_both_sides_of_a_dual_carriageway_close():
    roads = Map()
    roads.way((0, 0), (1, 0.01), (4, 0.01), (5, 0), oneway="yes", ref="A1")
    roads.way((5, 0), (4, -0.01), (1, -0.01), (0, 0), oneway="yes", ref="A1")
    graph = open_roads(roads.upload())
    hazard = Failure(roads=(road_at(graph, *at(2, 0.02)),))
    minutes = detour_minutes(graph, places_at((0, 0), (5, 0)), [0, 1], hazard)
    assert minutes.tolist() == [[0, inf], [inf, 0]]


def test_a_saved_closure_opens_without_the_extract(valley, monkeypatch):
    network, graph, plan = valley
    hazard = Failure(Circle(*at(9, 0), 1), (road_at(graph, *at(3, 1)),))
    assert Failure.from_json(json.loads(json.dumps(hazard.to_json()))) == hazard
    for damaged in None, {}, {"circle": {"radius": 1}, "roads": []}, {"circle": None, "roads": [1]}:
        with pytest.raises(InputError, match="damaged"):
            Failure.from_json(damaged)
    impact = fail_hazard(network, SETTINGS, plan, hazard)
    saved = Scenario(
        "Flood", network, SETTINGS, impact.outcome, hazard=hazard, detours=impact.detours
    )
    text = dump_scenarios([saved])

    monkeypatch.setenv("ROBUST_PMEDIAN_ROAD_CACHE", "none")
    monkeypatch.setattr("solver.roads.cache._recent", {})
    (opened,) = load_scenarios(text)
    assert opened.outcome.scenario_cost == pytest.approx(impact.outcome.scenario_cost)
    assert impact_of(opened.network, opened.outcome).cut_off == (3,)
    with pytest.raises(InputError, match="Load it again"):
        fail_hazard(opened.network, SETTINGS, opened.outcome, hazard)


@pytest.mark.parametrize("seed", range(4))
def test_minutes_and_routes_equal_floyd_warshall_on_random_streets(seed):
    """Every block is cut in four here, so that places and closures partway along it are nodes."""
    chance, roads, arcs, quarters = random.Random(seed), Map(), set(), []
    for x, y, (east, north) in product(range(5), range(5), [(1, 0), (0, 1)]):
        if chance.random() < 0.85:
            spots = [(x + east * step / 4, y + north * step / 4) for step in range(5)]
            oneway = chance.choice(["no", "no", "no", "yes", "-1"])
            roads.way(spots[0], spots[4], oneway=oneway)
            quarters += pairwise(spots)
            arcs |= {pair for pair in pairwise(spots) if oneway != "-1"}
            arcs |= {pair for pair in pairwise(spots[::-1]) if oneway != "yes"}
    nodes = sorted({spot for pair in quarters for spot in pair})
    spots, graph = chance.sample(nodes, 25), open_roads(roads.upload())
    shut = chance.sample(quarters, 4)
    hazard = Failure(roads=[road_at(graph, *at(*np.mean(pair, axis=0))) for pair in shut])
    weights = np.zeros((len(nodes), len(nodes)))
    for start, end in arcs - set(shut) - {pair[::-1] for pair in shut}:
        weights[nodes.index(start), nodes.index(end)] = 0.25
    rows = [nodes.index(spot) for spot in spots]
    expected = floyd_warshall(weights)[np.ix_(rows, rows)]

    places = places_at(*spots)
    assert detour_minutes(graph, places, range(25), hazard) == pytest.approx(expected, rel=0.04)
    lines = routes(graph, places, product(range(25), repeat=2), hazard)
    km = [sum(dist(*step) for step in pairwise(line)) if line else inf for line in lines]
    assert np.array(km) / DEGREES_PER_KM == pytest.approx(expected.ravel(), abs=0.02)


def test_a_detour_can_take_a_place_out_of_reach(valley):
    network, graph, _ = valley
    parameters = replace(SETTINGS, within=6)
    plan = evaluate(network.instance, parameters, [0, 1])
    hazard = Failure(roads=(road_at(graph, *at(0.5, 0)),))
    outcome = fail_hazard(network, parameters, plan, hazard).outcome
    assert (outcome.normal_cost, outcome.scenario_cost) == (0, 2)
    assert outcome.scenario.unit_cost == about([0, 0, 7, 8])


@pytest.mark.parametrize(("seed", "within"), [(0, None), (1, None), (2, 3), (3, None)])
def test_the_ranking_of_roads_equals_closing_each_in_turn(seed, within):
    chance, roads, middles = random.Random(seed), Map(), {}
    for x, y, (east, north) in product(range(4), range(4), [(1, 0), (0, 1)]):
        if chance.random() < 0.8:
            name, speed = f"Street {len(middles)}", str(chance.randint(40, 90))
            oneway = chance.choice(["no", "no", "no", "yes"])
            roads.way((x, y), (x + east, y + north), name=name, maxspeed=speed, oneway=oneway)
            middles[name] = at(x + east / 2, y + north / 2)
    network = roads.network(*chance.sample(sorted(roads.nodes), 10))
    graph, parameters = find_roads(network.roads), replace(SETTINGS, within=within)
    plan = evaluate(network.instance, parameters, [0, 1])
    costs = {
        name: fail_hazard(network, parameters, plan, Failure(roads=[road_at(graph, *middle)]))
        for name, middle in middles.items()
    }
    costs = {name: impact.outcome.scenario_cost for name, impact in costs.items()}
    worst = sorted({cost for cost in costs.values() if cost > plan.normal_cost + 1e-6})[::-1]

    found = critical_roads(network, parameters, plan, 3)
    assert found.complete and found.roads
    assert [one.cost for one in found.roads] == pytest.approx(
        [costs[one.road.name] for one in found.roads]
    )
    assert sorted({one.cost for one in found.roads})[::-1] == pytest.approx(
        worst[: len({one.cost for one in found.roads})]
    )
    assert len(found.roads) >= min(3, len(worst))
    assert not critical_roads(network, parameters, plan, cancel=lambda: True).complete
