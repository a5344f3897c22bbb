"""The first screen: its sliders, its map and its advanced settings."""

import itertools
import re

import numpy as np
import pytest

from solver.places import bundled_network, with_capacity
from tests.browser.expected import NETWORK, assert_drawn, best, names

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser


def test_the_first_screen_shows_the_published_example(new_app):
    app, plan = new_app(), best()
    assert_drawn(app.map(), plan)
    for name in names(plan.open):
        expect(app.sentence).to_contain_text(name)
        expect(app.map().frame.locator(".label", has_text=name)).to_be_visible()
    expect(app.figures).to_contain_text(
        f"{plan.normal_cost / NETWORK.instance.demand.sum():.3g} min"
    )
    expect(app.figures).to_be_in_viewport(ratio=1)  # only with the style sheet in force
    moved = (plan.scenario.site != plan.normal.site) & (plan.scenario.amount > 0)
    assert app.map().count("reassigned") == moved.sum() > 0
    town = int(np.flatnonzero(moved)[0])
    tooltip = app.map().tooltip(NETWORK.places.names[town])
    assert f"Demand: {NETWORK.instance.demand[town]:,.0f} people" in tooltip
    assert f"Reassigned to {NETWORK.places.names[plan.scenario.site[town]]}" in tooltip
    for meaning in ("Open site", "Failed site", "Reassigned", "Usual trip", "GeoNames"):
        expect(app.map().frame.locator(".legend")).to_contain_text(meaning)
    expect(app.page.locator(".table tr")).to_have_count(1 + 8)
    expect(app.page.locator(".credits")).to_contain_text("GeoNames")
    expect(app.status).to_have_text(re.compile(r"Proven optimal · confirmed by C&CG in \d+ iter"))
    expect(app.status).to_have_attribute("title", re.compile("a second exact method"))

    app.choose("Side by side")
    assert_drawn(app.map(1), plan)
    expect(app.map(0).marks("open")).to_have_count(8)
    assert app.map(0).count("reassigned") == 0
    # The first map is now half as wide, and must still show every site.
    for mark in app.map(0).marks("open").all():
        expect(mark).to_be_in_viewport()


def test_each_slider_solves_again_and_keeps_the_view(new_app):
    app = new_app()
    app.map().frame.get_by_role("button", name="Zoom in").click()
    view, settings = app.map().view(), {}
    for slider, value in ("k", 1), ("theta", -1), ("rho", 0.5), ("p", 5):
        app.settle().hold(slider, value)
        painted = app.map().timer(f"{slider}={value}")
        app.page.mouse.up()
        painted()
        settings[slider] = value
        assert_drawn(app.map(), best(**settings))
    assert app.map().view() == pytest.approx(view, abs=0.01)

    app.settle().drag("disaster_radius", 12)
    expect(app.sentence).to_contain_text("regional disaster of 60 km")
    app.settle().drag("disaster_radius", 0)
    expect(app.sentence).not_to_contain_text("disaster")

    app.settle().drag("towns", 0)
    expect(app.map().element).to_have_attribute("data-towns", "10")
    app.page.get_by_text("Advanced").click()
    app.pick("Cost of a trip", "Straight-line km")
    expect(app.figures).to_contain_text(" km")
    few = bundled_network(10, "straight")
    assert_drawn(app.map(), best(few, **settings), few)


def test_panning_tells_the_server_nothing_and_moves_both_maps(new_app):
    app = new_app("view=both")
    expect(app.status).to_contain_text("confirmed")
    app.map(1).wait_for("p=8")
    before = app.settle().map(1).view()
    app.page.evaluate(
        "() => { window.sent = 0; const send = WebSocket.prototype.send;"
        " WebSocket.prototype.send = function (data) { sent++; send.call(this, data); }; }"
    )
    app.map(0).frame.get_by_role("button", name="Zoom in").click()
    app.map(0).element.hover()
    app.page.mouse.down()
    app.map(0).element.hover(position={"x": 150, "y": 150})
    app.page.mouse.up()
    app.page.wait_for_timeout(1000)  # A message would be sent some time after the move.
    assert app.map(1).view()[0] > before[0]
    assert app.map(1).view() == pytest.approx(app.map(0).view(), abs=0.02)
    assert app.page.evaluate("sent") == 0
    app.choose("Normal day")
    assert app.page.evaluate("sent") > 0


def test_capacities_show_utilisation_and_split_demand(new_app):
    network = with_capacity(bundled_network(10), 350_000)
    plan = best(network, p=4, k=1, theta=0.0)
    app = new_app("towns=10&p=4&k=1&theta=0&capacity=350000").settle()
    assert_drawn(app.map(), plan, network)
    expect(app.map().frame.locator(".label.open").first).to_contain_text("% full")
    assert app.map().count("unserved") == (plan.scenario.unserved > 0).sum() > 0
    app.choose("Normal day")
    expect(app.map().element).to_have_attribute("data-view", "normal")
    assert (
        app.map().tooltip("Bratislava").count("Served from") == (plan.normal.client == 0).sum() > 1
    )
    expect(app.page.locator(".table")).to_contain_text("Utilisation")


@pytest.mark.parametrize(("width", "height", "theme"), [(1280, 720, "dark"), (390, 844, "light")])
def test_labels_do_not_overlap_and_nothing_sticks_out(new_app, width, height, theme):
    size = {"width": width, "height": height}
    app = new_app("p=12&k=1", viewport=size, color_scheme=theme).settle()
    app.map().wait_for("p=12")
    boxes = (
        app.map()
        .frame.locator(".label, .legend, .map-title")
        .evaluate_all("all => all.map(one => one.getBoundingClientRect().toJSON())")
    )
    assert len(boxes) >= 10
    for one, other in itertools.combinations(boxes, 2):
        across = min(one["right"], other["right"]) - max(one["left"], other["left"])
        down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
        assert across <= 0 or down <= 0
    assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")
    assert app.map().frame.locator("html.dark").count() == (theme == "dark")
    if width > 1000:
        box = app.figures.bounding_box()
        assert box["y"] + box["height"] <= height


def test_advanced_settings_take_effect(new_app):
    app = new_app("towns=10&p=3")
    app.page.get_by_text("Advanced").click()
    app.page.get_by_role("textbox", name="Cost of going unserved").fill("60")
    app.map().element.click(position={"x": 30, "y": 200})  # in place of Enter
    app.page.wait_for_url(re.compile("penalty=60"))
    app.pick("Method", "C&CG")
    app.page.wait_for_url(re.compile("method=ccg"))
    expect(app.status).to_have_text("Proven optimal")
    few = bundled_network(10)
    plan = best(few, p=3, penalty=60)
    assert_drawn(app.map(), plan, few)
    assert app.map().count("unserved") == (plan.scenario.unserved > 0).sum() > 0

    # A blank picture stands in for the server of street tiles.
    blank = "data:image/gif;base64,R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw=="
    app.map().element.evaluate("(_, url) => { map.planMap.streets.setUrl(url); }", blank)
    tiles = app.map().frame.locator(".leaflet-tile")
    expect(tiles).to_have_count(0)
    app.page.get_by_text("Street map").click()
    expect(tiles.first).to_be_attached()
