"""Maps on their own, opened from disk."""

from dataclasses import replace

import pytest

from dashboard.views.maps import Scene, standalone_map
from solver import Parameters, evaluate
from solver.analysis import by_group
from solver.analysis.hazards import fail_hazard
from solver.files import load_network
from solver.model.failure import Failure
from solver.model.geometry import straight_km
from solver.places import bundled_network
from solver.roads import find_roads, road_at, routes
from tests.dashboard.views.cases import depot_scenario, grid_scenario
from tests.shared_data import SHARED, needs_shared_data

pytestmark = pytest.mark.browser


@pytest.fixture
def show(page, tmp_path):
    """Draws a scene. Clicks end up in `window.clicks`, and any script error fails the test."""
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.add_init_script(
        "window.clicks = []; window.Streamlit = {setComponentValue: (one) => clicks.push(one)}"
    )

    def shown(scene):
        path = tmp_path / "map.html"
        path.write_text(standalone_map(scene), encoding="utf-8")
        page.goto(path.as_uri())
        page.locator(".plan-map[data-view]").wait_for()
        return page

    yield shown
    assert not faults


def spot(page, name):
    box = page.locator(f".mark[data-name='{name}']").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_scale_bar_is_true_and_a_click_gives_its_position(show):
    network = bundled_network(40)
    page = show(Scene(network, chosen=[0, 1], click_anywhere=True))
    west, east = spot(page, "Bratislava"), spot(page, "Košice")
    length, unit = page.locator(".scale").inner_text().split()
    per_pixel = float(length) / page.locator(".scale").bounding_box()["width"]
    distance = abs(complex(*east) - complex(*west)) * per_pixel
    points = network.places.points
    assert (distance, unit) == (
        pytest.approx(straight_km(points[:1], points[1:2]).item(), 0.02),
        "km",
    )
    page.mouse.click(*east)
    (click,) = page.evaluate("clicks")
    assert (click["latitude"], click["longitude"]) == pytest.approx(tuple(points[1]), abs=0.01)
    assert click["place"] == -1


def test_a_plane_with_separate_sites_shapes_and_moves(show):
    one = depot_scenario()
    page = show(Scene(one.network, one.outcome, today=[4, 6], click="Click a site"))
    labels = set(page.locator(".label").all_inner_texts())
    assert {"West depot", "East depot · new", "Site 3 · closes", "Isle · no route"} <= labels
    assert page.locator(".plan-map").get_attribute("data-areas") == "4"
    assert page.locator(".leaflet-overlay-pane path").count() == 0
    page.mouse.click(*spot(page, "East depot"))
    (click,) = page.evaluate("clicks")
    assert (click["place"], click["longitude"]) == (5, pytest.approx(3000, abs=10))
    assert "This site serves 200 people" in page.locator(".tip").inner_text()


def test_many_places_show_areas_and_a_groups_name_stays_text(show):
    one = grid_scenario()
    page = show(Scene(one.network, one.outcome, "failure"))
    assert "Area reassigned" in page.locator(".legend").inner_text()
    network = replace(one.network, unit="<i>u</i>")
    groups = by_group(one.outcome, ["<i>a</i>"] * 200 + ["b"] * 200, 5000)
    page = show(Scene(network, one.outcome, groups=groups))
    assert "<i>a</i>\n700 <i>u</i> · 100 %" in page.locator(".label.group").all_inner_texts()
    assert page.locator("i").count() == 0


@needs_shared_data
def test_pointing_shows_the_real_route_before_and_after_a_closure(show, tmp_path, monkeypatch):
    monkeypatch.setenv("ROBUST_PMEDIAN_ROAD_CACHE", str(tmp_path))
    folder = SHARED / "data" / "osm"
    network = load_network(
        folder / "liechtenstein-places.csv", roads=folder / "liechtenstein.osm.pbf"
    )
    names, parameters = network.places.names, Parameters(1, k=0)
    place, site, graph = names.index("Balzers"), names.index("Vaduz"), find_roads(network.roads)
    outcome = evaluate(network.instance, parameters, [site])
    (route,) = routes(graph, network.places, [(place, site)])
    hazard = Failure(roads=(road_at(graph, *route[2 * len(route) // 3]),))
    impact = fail_hazard(network, parameters, outcome, hazard)
    assert place in impact.delayed
    for view, kinds in (("normal", ["usual"]), ("failure", ["before", "after"])):
        page = show(Scene(network, impact.outcome, view, noted={place: ""}, hazard=hazard))
        page.mouse.move(*spot(page, names[place]))
        drawn = page.locator(".routes path:not(.casing)")
        assert drawn.evaluate_all("all => all.map((one) => one.classList[0])") == kinds
    assert page.locator(".mark.block").count() == 1
    assert page.locator(".atlas-extract").count() >= 3
    assert "© OpenStreetMap contributors" in page.locator(".legend").inner_text()
