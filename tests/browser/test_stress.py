"""Closing a road and placing a circle, by real clicks."""

import pytest

from tests.browser.road_study import click_at, closing_roads
from tests.shared_data import needs_shared_data

expect = pytest.importorskip("playwright.sync_api").expect

# The only road to Malbun.
VALLEY_ROAD = (47.1106, 9.5943)


@needs_shared_data
def test_a_click_on_the_only_road_cuts_a_village_off(page):
    with closing_roads(page) as app:
        expect(app.map().frame.locator(".legend")).to_contain_text("OpenStreetMap")
        click_at(app, VALLEY_ROAD)
        expect(page.locator(".st-key-sentence")).to_contain_text("working site: Malbun")
        app.map().marks("block").wait_for()

        page.reload()
        app.map().marks("block").wait_for()
        app.settle().map().tooltip("Malbun")
        expect(app.map().frame.locator(".routes .before")).to_have_count(1)
        expect(app.map().frame.locator(".routes .after")).to_have_count(0)
        click_at(app, VALLEY_ROAD)
        expect(app.sentence).to_contain_text("In the worst case")


def test_a_circle_is_placed_and_then_moved_to_the_worst_place(new_app):
    app = new_app("question=what-if&tool=circle&theta=0&radius=20")
    app.map().wait_for("p=8")
    app.settle().map().click("Košice")
    expect(app.sentence).to_contain_text("20 km radius and Košice fails")
    app.settle().button("Find the worst place").click()
    expect(app.page.locator(".st-key-sentence")).to_contain_text("No circle of this radius")
    assert len(app.query()["circle"][0].split(",")) == 2
