"""A circle and closed roads are part of the study's failure, wherever that goes."""

import json
import re
import shutil
from dataclasses import replace
from itertools import product
from urllib.parse import urlencode

import numpy as np
import pytest

from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver import Parameters, solve
from solver.analysis import fail_sites
from solver.model.geometry import straight_km
from solver.places import bundled_network
from solver.roads import cache
from solver.scenarios import dump_scenarios, load_scenarios
from tests.dashboard.page.running import (
    change,
    click,
    edit,
    memory,
    opened,
    save,
    settled,
    study,
    text,
)
from tests.road_maps import Map, about, at, own_road_cache  # noqa: F401

TOWNS = bundled_network(10)
BRATISLAVA = tuple(TOWNS.places.points[0].tolist())


def trips(service):
    """By place, and infinite for one that is not served."""
    minutes = np.full(len(service.demand), np.inf)
    minutes[service.client] = service.unit_cost
    return minutes


def reloaded(app):
    return settled(opened(urlencode(memory(app).workspace.address, doseq=True)))


@pytest.fixture
def valley():
    """Sites at km 0 and 10 of Main Street, a place at km 4, and one on a dead end off km 10."""
    roads = Map()
    roads.way((0, 0), (4, 0), (10, 0), (12, 0), name="Main Street")
    roads.way((10, 0), (10, 3), name="Dead End")
    network = roads.network((0, 0), (4, 0), (10, 0), (10, 3))
    settings = Settings(p=2, k=1, kept=("P0", "P2"), plan="kept", question="what-if", tool="road")
    return edit(opened("towns=5&p=2&question=compare"), lambda _: Study("", network, settings))


def test_a_click_closes_a_road_and_another_opens_it(screen, valley):
    app = screen.click(valley, at(2, 0.05))
    assert trips(screen.maps[0].outcome.scenario) == about([0, 6, 0, 3])
    assert text(app, "sentence").startswith("If Main Street is closed, the average trip grows")
    screen.click(app, at(10, 1))
    assert "Cut off from every working site: P3 (1 unit)." in text(app, "note")
    assert [road.name for road in screen.maps[0].outcome.shown.roads] == ["Main Street", "Dead End"]
    # The rest travel 0, 4 and 0 on a normal day. With P3 the average would be 1.75.
    assert re.search(r"rest, the average trip grows from 1\.3\d to 2", text(app, "sentence"))

    screen.click(app, at(1, 0))
    assert trips(screen.maps[0].outcome.scenario) == about([0, 4, 0, np.inf])
    assert "no road at that spot" in screen.click(app, at(2, 2)).warning[0].value
    memory(app).workspace.undo()
    app = reloaded(app)
    assert trips(screen.maps[0].outcome.scenario) == about([0, 6, 0, np.inf])
    app.multiselect[0].unselect("2. Dead End").run()
    assert [road.name for road in screen.maps[0].outcome.shown.roads] == ["Main Street"]
    click(app, "Back to the worst case")
    assert not screen.maps[0].outcome.shown.roads


def test_saved_closures_need_no_extract(screen, valley, tmp_path):
    app = change(screen.click(valley, at(2, 0)), existing=("P0",), failed=("P2",))
    app = change(save(app, "Landslide"), closed=(), failed=(), question="compare")
    shutil.rmtree(tmp_path / "road-cache")
    cache._recent.clear()
    alone = about([0, np.inf, np.inf, np.inf])

    (scenario,) = load_scenarios(dump_scenarios(study(app).scenarios))
    assert trips(scenario.outcome.scenario)[[0, 1, 3]] == about([0, np.inf, np.inf])
    assert trips(scenario.today.scenario)[[0, 1, 3]] == about([0, np.inf, np.inf])

    app = reloaded(app)
    change(click(app, "Reopen"), theta=0.0, question="plan")
    assert [trips(scene.outcome.scenario) for scene in screen.maps] == [alone, alone]
    assert "no longer on this machine" in app.warning[0].value

    change(app, question="what-if", plan="kept", kept=("P0", "P3"), failed=())
    assert not screen.maps[0].outcome.shown.roads
    assert text(app, "sentence").startswith("With every site working")


def test_a_circle_can_close_its_roads(screen, valley):
    app = screen.click(change(valley, tool="circle", radius=1.0), at(2, 0))
    assert trips(screen.maps[0].outcome.scenario) == about([0, 4, 0, 3])
    next(one for one in app.toggle if one.label == "Close its roads").set_value(True).run()
    assert trips(screen.maps[0].outcome.scenario) == about([0, 6, 0, 3])


def test_a_circle_is_linked_saved_reopened_presented_and_exported(screen):
    app = screen.click(settled(opened("towns=10&p=4&k=1&question=what-if&tool=circle")), BRATISLAVA)
    circle = screen.maps[0].outcome.shown.circle
    assert (screen.maps[0].outcome.failed, circle.radius) == ((0,), 30)
    app = change(reloaded(app), everyone=True)
    assert screen.maps[0].outcome.scenario.demand.sum() == TOWNS.instance.demand.sum()
    features = json.loads(screen.download(app, "geojson"))["features"]
    assert [one for one in features if one["properties"].get("radius") == 30]

    click(save(app, "Flood"), "Back to the worst case")
    click(change(app, slide=0, question="compare"), "Reopen")
    assert (screen.maps[0].outcome.shown.circle, study(app).settings.failed) == (circle, ())
    assert "circle of 30 km radius" in text(change(app, question="who-suffers"), "plain")


def test_no_circle_on_a_grid_is_worse_than_the_worst_place(screen):
    app = settled(opened("towns=10&p=5&k=1&theta=0&question=what-if&tool=circle&radius=70"))
    click(app, "Find the worst place")
    assert "No circle of this radius" in text(app, "note")
    parameters = Parameters(p=5, k=1, theta=0)
    plan = solve(TOWNS.instance, parameters)
    grid = np.array(list(product(np.arange(47, 50.5, 0.05), np.arange(16, 23, 0.05))))
    inside = np.unique(straight_km(grid, TOWNS.places.points[list(plan.open)]) <= 70, axis=0)
    strikes = (np.array(plan.open)[row].tolist() for row in inside)
    worst = max(fail_sites(TOWNS.instance, parameters, plan, one).scenario_cost for one in strikes)
    assert screen.maps[0].outcome.scenario_cost == pytest.approx(worst)
    assert "No circle" not in text(change(app, radius=20.0), "note")


def test_other_places_lose_the_hazard_and_the_same_places_keep_it():
    before = Study(data=TOWNS, settings=Settings(circle=BRATISLAVA, radius=5))
    assert before.with_data(replace(TOWNS, title="Again")).failure
    assert not before.with_data(bundled_network(6, country="hungary")).failure
    assert not before.changed(circle=(4000.0, 0.0)).failure
