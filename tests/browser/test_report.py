"""The report, opened from disk with no network."""

import re

import pytest

from dashboard.views.exports import export
from solver import Parameters, solve
from solver.places import bundled_network
from solver.scenarios import Scenario
from tests.scenario_cases import AWKWARD_NAMES, awkward_scenario, line_scenario

pytestmark = pytest.mark.browser


@pytest.fixture
def open_report(new_page, tmp_path):
    """Gives the page and its first two drawn maps. Any error or request fails the test."""
    faults = []

    def opened(scenario, **options):
        path = tmp_path / "report.html"
        path.write_bytes(export(scenario, "html"))
        page = new_page(offline=True, **options)
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda one: one.url == path.as_uri() or faults.append(one.url))
        page.goto(path.as_uri())
        maps = [frame.locator(".plan-map[data-view]") for frame in page.frames[1:]]
        assert [one.get_attribute("data-view") for one in maps][:2] == ["normal", "failure"]
        return page, maps[:2]

    yield opened
    assert not faults


def test_the_published_example_is_complete_and_prints(open_report):
    network, parameters = bundled_network(40), Parameters()
    result = solve(network.instance, parameters)
    page, (normal, failure) = open_report(Scenario("Example", network, parameters, result))
    names = network.places.names

    assert page.locator(".headline").inner_text().startswith("Open Bratislava")
    assert "Proven optimal" in page.locator("#assumptions").inner_text()
    assert {names[site] for site in result.open} <= set(normal.locator(".label").all_inner_texts())
    assert set(failure.locator(".label.failed").all_inner_texts()) == {
        names[site] for site in result.failed
    }
    assert int(failure.get_attribute("data-reassigned")) > 0
    assert page.locator("figure svg").count() == 4
    assert page.locator("#sites tbody tr").count() == 8
    assert page.locator("#weak-points tbody tr").count() == 10
    assert "Estimated driving minutes" in page.locator("#assumptions").inner_text()
    assert "GeoNames" in page.locator("#credits").inner_text()

    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 8
    page.emulate_media(media="print")
    assert page.evaluate("document.body.scrollWidth") <= 180 / 25.4 * 96


def test_capacities_show_on_a_phone(open_report):
    limited = line_scenario(capacity=600, failed=[3])
    page, (_, failure) = open_report(limited, viewport={"width": 390, "height": 800})
    assert "400 people (40\xa0%) cannot be served" in page.locator("#failure").inner_text()
    assert "In the worst case Ash fails" in page.locator("#failure").inner_text()
    assert "Utilisation" in page.locator("#sites").inner_text()
    assert failure.get_attribute("data-unserved") == "2"
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_names_stay_text(open_report):
    scenario = awkward_scenario()
    page, (normal, _) = open_report(scenario)
    assert page.title() == page.locator("h1").inner_text() == scenario.name
    assert set(page.locator("#sites td:first-child").all_inner_texts()) == set(AWKWARD_NAMES)
    assert set(AWKWARD_NAMES) <= set(page.locator("#weak-points svg text").all_text_contents())
    assert set(AWKWARD_NAMES) <= set(normal.locator(".label").all_text_contents())
    assert page.locator("script, i, :not(.figures div) > b").count() == 0
