"""Moves, reach and the fewest sites, with real clicks on charts and controls."""

import pytest

from solver import Parameters, solve
from solver.places import bundled_network

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.browser

NETWORK = bundled_network(10)
TODAY = (0, 3, 4)


def test_a_point_of_the_curve_of_moves_becomes_the_proposal(new_app):
    sites = "&".join(f"open={NETWORK.places.ids[row]}" for row in TODAY)
    app = new_app(f"towns=10&p=3&k=1&question=moves&{sites}")
    points = app.settle().page.locator("[aria-label*='New sites allowed: 1'][aria-label*='Open:']")
    points.last.click(force=True)
    expect(app.page.locator(".st-key-rules")).to_contain_text("At most 1 new site.")
    app.settle().go("Plan", "Today's network")
    best = solve(NETWORK.instance, Parameters(3, k=1, existing=TODAY, max_new=1))
    (new,) = set(best.open) - set(TODAY)
    expect(app.sentence).to_contain_text(f"The proposal opens {NETWORK.places.names[new]},")
    expect(app.page.get_by_role("radio", name="Move", exact=True)).to_be_checked()


def test_the_fewest_sites_survive_a_reload_once_adopted(new_app):
    app = new_app("towns=10&k=1&question=fewest&within=40&share=1")
    expect(app.sentence).to_contain_text("No number of sites")
    app.page.get_by_role("button", name="Ask for").click()
    app.page.get_by_role("button", name="Plan with").click()
    expect(app.sentence).to_contain_text("This plan opens")
    said = app.settle().sentence.inner_text()
    app.page.reload()
    expect(app.sentence).to_have_text(said)
    expect(app.page.get_by_label("Reach (min)")).to_have_value("40")
