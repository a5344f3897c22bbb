"""Events on the page: drawn, named or uploaded, as a what-if and as a threat."""

import json
from dataclasses import replace

import pytest
import shapely
import streamlit as st

from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver import Event, Parameters, evaluate, solve
from solver.places import bundled_network
from tests.dashboard.page.running import change, click, edit, enter, opened, settled, study, text
from tests.road_maps import Map, about, at, own_road_cache  # noqa: F401

TOWNS = bundled_network(12)
SETTING = "towns=12&p=4&k=0&rho=0.5&theta=0"
PARAMETERS = Parameters(p=4, k=0, rho=0.5, theta=0)
# The west of Slovakia.
CORNERS = [(47.9, 16.9), (48.6, 16.9), (48.6, 17.8), (47.9, 17.8)]
WEST = tuple(TOWNS.places.names.index(name) for name in ("Bratislava", "Trnava"))


@pytest.fixture
def told(monkeypatch):
    """The messages that have popped up. The next run would hide them from the test."""
    messages = []
    monkeypatch.setattr(st, "toast", lambda text, **_: messages.append(text))
    return messages


def named(app, name, button):
    next(one for one in app.text_input if one.label == "Name").set_value(name)
    return click(app, button)


def test_a_drawn_area_is_a_what_if_until_the_plan_is_made_against_it(screen, told):
    app = settled(opened(f"{SETTING}&question=what-if&tool=area"))
    classic = screen.maps[0].outcome.open
    for corner in [*CORNERS, CORNERS[-1], (49, 22)]:
        screen.click(app, corner)
    click(app, "Undo corner")
    assert screen.maps[0].sketch == CORNERS
    named(app, "x" * 81, "Save the area")
    assert app.warning and not study(app).events and screen.maps[0].sketch == CORNERS

    named(app, "*Flood*", "Save the area")
    shown = screen.maps[0].outcome
    assert (shown.open, shown.shown.event.area, shown.failed) == (classic, WEST, (0,))
    assert "“*Flood*” would be worse" in text(change(app, question="weak-points"), "sentence")

    click(app, "Plan for it")
    best = solve(replace(TOWNS.instance, events=[Event("Flood", WEST)]), PARAMETERS)
    assert screen.maps[0].outcome.objective == pytest.approx(best.objective)
    assert best.open != classic and "opens" in told[-1]


def test_an_event_on_the_bundled_towns_follows_their_number(screen):
    def towns(count):
        next(one for one in app.select_slider if one.label == "Number of towns").set_value(count)
        return study(settled(app.run()))

    app = settled(opened(f"{SETTING}&question=what-if&tool=area"))
    for corner in CORNERS:
        screen.click(app, corner)
    named(app, "Flood", "Save the area")
    more = towns(40)
    inside = {more.network.places.names[row] for row in more.events[0].area}
    assert inside == {"Bratislava", "Trnava", "Pezinok", "Senec", "Dunajská Streda"}
    assert (more.title, more.network.places.count) == (bundled_network(40).title, 40)
    change(app, forbidden=[more.network.places.ids[-1]])
    assert towns(10).network.places.count == 40 and "Cannot open" in app.warning[0].value
    change(app, forbidden=[])
    assert towns(10).events[0].area == WEST


def test_sites_that_are_down_become_a_named_group(screen):
    app = settled(opened(f"{SETTING}&question=what-if"))
    named(change(app, failed=[TOWNS.places.ids[row] for row in WEST]), "", "Save the group")
    assert study(app).events == (Event("Group 1", WEST),)
    assert study(app).network.instance.events == ()
    enter(app, "toggle", "Plan against it", True)
    assert study(app).network.instance.events == study(app).events


def test_a_hazard_map_is_previewed_split_and_removed_and_a_bad_one_changes_nothing(screen):
    def upload(*boxes):
        features = [
            {"properties": {"kind": kind}, "geometry": shapely.box(*box).__geo_interface__}
            for kind, box in zip(("Flood", "Fire"), boxes, strict=False)
        ]
        content = json.dumps({"features": features}).encode()
        enter(app, "file_uploader", "Hazard map", ("zones.geojson", content, ""))

    app = click(settled(opened(f"{SETTING}&question=what-if&tool=event")), "Add a hazard map")
    before = study(app)
    upload((100, 10, 101, 11))
    assert "far from the places" in app.error[0].value and study(app) == before
    click(app, "Cancel")
    upload((16.9, 47.9, 17.8, 48.6), (21, 48.5, 21.5, 48.9))
    enter(app, "selectbox", "Events", "kind")
    assert [event.name for event in screen.maps[0].areas] == ["Flood", "Fire"]
    assert study(app) == before
    click(app, "Add to the study")
    assert [event.area for event in study(app).events] == [WEST, (1,)]
    assert not any(button.label == "Add to the study" for button in app.button)
    click(click(app, "Remove"), "Remove")
    assert study(app).data is None


def test_weak_points_tries_a_disaster_and_plans_for_it(screen, told):
    app = settled(opened(f"{SETTING}&question=weak-points&radius=60"))
    robust = replace(PARAMETERS, disaster_radius=60)
    struck = screen.maps[0].outcome
    assert struck.scenario_cost == pytest.approx(
        evaluate(TOWNS.instance, robust, struck.open).worst_cost
    )
    click(app, "Plan for it")
    assert screen.maps[0].outcome.objective == pytest.approx(
        solve(TOWNS.instance, robust).objective
    )
    assert "opens" in told[-1]
    assert not any(button.label == "Plan for it" for button in app.button)


def test_weak_points_ranks_roads_and_a_click_closes_one(screen):
    roads = Map()
    roads.way((0, 0), (4, 0), (10, 0), name="Main Street")
    roads.way((10, 0), (10, 3), name="Dead End")
    network = roads.network((0, 0), (4, 0), (10, 0), (10, 3))
    settings = Settings(p=2, k=1, kept=("P0", "P2"), plan="kept", question="weak-roads")
    app = edit(opened("towns=5&p=2&question=compare"), lambda _: Study("", network, settings))
    assert text(app, "sentence").startswith("Dead End is the most critical road")
    assert screen.maps[0].outcome.scenario.unserved.tolist() == [0, 0, 0, 1]
    click(app, "Main Street")
    assert screen.maps[0].outcome.scenario.unit_cost == about([0, 6, 0, 3])
