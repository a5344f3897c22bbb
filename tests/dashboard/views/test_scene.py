from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from dashboard.views.maps import Scene, standalone_map
from dashboard.views.maps.lines import unpacked_line
from dashboard.views.maps.scene import places_data, plan_data
from dashboard.views.maps.still import svg
from dashboard.views.maps.symbols import colours
from solver import Event, Instance, Parameters, evaluate
from solver.analysis.groups import by_group
from solver.model.failure import Circle, Failure
from solver.model.geometry import straight_km
from solver.places import build_network, bundled_network
from solver.places.projection import map_points
from tests.dashboard.views.cases import depot_scenario, grid_scenario, plane

# Three towns on a line, at 0, 1 and 3.
LINE = replace(
    bundled_network(3),
    instance=Instance.from_arrays([[0, 1, 3], [1, 0, 2], [3, 2, 0]], [10, 20, 30]),
)
FIRST_FAILS = evaluate(LINE.instance, Parameters(p=2, theta=0.5, penalty=2.5), [0, 2], [0])


def test_a_failure_scene_marks_who_moves_and_who_is_unserved():
    data = plan_data(Scene(LINE, FIRST_FAILS, "failure"))
    assert data["flows"] == {
        "client": [1, 2],
        "site": [2, 2],
        "amount": [20, 30],
        "cost": [2, 0],
        "moved": [1, 0],
    }
    assert (data["failed"], data["unserved"], data["demand"]) == ([0], {0: 5}, {0: 5})
    assert data["loads"] == {0: 0, 2: 50}


def test_a_normal_scene_shows_no_failure():
    data = plan_data(Scene(LINE, FIRST_FAILS, "normal"))
    assert (data["failed"], data["unserved"], data["flows"]["moved"]) == ([], {}, [0, 0, 0])


def test_geonames_is_credited_for_its_towns_only():
    edited = replace(LINE, bundled=None)
    own = replace(edited, places=replace(LINE.places, ids=("a", "b", "c")))
    credited = [places_data(one)["geoNames"] for one in (LINE, edited, own)]
    assert credited == [True, True, False]


def test_names_reach_neither_jinja_nor_the_script():
    names = ("{% x", "</script><b>", "${1+1}`")
    hostile = replace(LINE, places=replace(LINE.places, names=names))
    page = standalone_map(Scene(hostile, FIRST_FAILS, "failure", title="{{7*7}}"))
    assert "PlanMap.show" in page
    assert not [name for name in (*names, "{{7*7}}") if name in page]


def test_many_places_get_areas_that_hold_exactly_their_own():
    one = grid_scenario()
    paint = plan_data(Scene(one.network, one.outcome, "failure"))["paint"]
    points, normal, failure = (
        map_points(one.network.places),
        one.outcome.normal,
        one.outcome.scenario,
    )
    kinds = list(zip(failure.site, failure.site != normal.site, strict=True))
    covered = []
    for area in paint["areas"]:
        inside = sum(
            shapely.contains_xy(shapely.Polygon(unpacked_line(ring)), *points.T).astype(int)
            for ring in area["rings"]
        )
        rows = np.flatnonzero(inside % 2)
        ((_, moved),) = {kinds[row] for row in rows}
        assert area["hatch"] == moved
        covered += rows.tolist()
    assert sorted(covered) == list(range(400))
    assert len({area["tone"] for area in paint["areas"]}) == 2
    assert {site for *_, site in paint["arrows"]} == set(failure.site[normal.site == 0])


@pytest.mark.parametrize("x", [np.zeros(400), np.arange(400)], ids=["one spot", "one line"])
def test_places_that_cover_no_area_still_get_colours(x):
    places = plane(x, np.zeros(400), np.ones(400))
    network = build_network(places, "straight", "Line")
    paint = plan_data(Scene(network, evaluate(network.instance, Parameters(k=0), [0, 399])))[
        "paint"
    ]
    assert paint["areas"] or len(paint["tones"]) == 400


def test_separate_sites_make_no_trips_and_unreached_places_are_marked():
    one = depot_scenario()
    data = plan_data(Scene(one.network, one.outcome, "normal", today=[4, 6]))
    assert (data["flows"]["client"], data["noRoute"], data["unserved"]) == (
        [0, 1, 2],
        [3],
        {3: 300},
    )
    assert (data["opened"], data["closed"]) == ([5], [6])
    places = places_data(one.network)
    x, y, scale = places["plane"]
    assert (x + scale * places["longitude"][5], y + scale * places["latitude"][5]) == pytest.approx(
        (3000, 900), abs=0.1
    )
    assert (places["count"], sorted(places["shapes"])) == (4, [0, 1, 2, 3])


def test_groups_are_coloured_by_their_share():
    one = depot_scenario()
    groups = by_group(one.outcome, one.network.places.columns["Ward"], 10)
    paint = plan_data(Scene(one.network, one.outcome, groups=groups))["paint"]
    assert [text for *_, text in paint["labels"]] == ["007\n3.2 min · 100 %", "=East\n3 min · 40 %"]
    assert paint["tones"] == [4, 4, 1, 1, -1, -1, -1]


def test_a_circle_is_drawn_at_its_true_radius():
    circle = Circle(48.9, 19.0, 45)
    data = plan_data(Scene(LINE, FIRST_FAILS, "failure", hazard=Failure(circle)))
    rim = unpacked_line(data["hazard"]["circle"])[:, ::-1]
    assert straight_km(rim, np.array([[48.9, 19.0]])) == pytest.approx(45, abs=0.01)
    assert plan_data(Scene(LINE, FIRST_FAILS, hazard=Failure(circle)))["hazard"]["circle"] is None


def test_places_are_coloured_by_their_trip_and_by_its_change():
    network = bundled_network(40)
    today, plan = (evaluate(network.instance, Parameters(k=0), one) for one in ([0, 2], [0, 3, 4]))
    old, new = (network.instance.costs[:, list(one.open)].min(axis=1) for one in (today, plan))
    by_time = plan_data(Scene(network, plan, colour="time", reach=45))["paint"]
    assert by_time["tones"] == [sum(trip > step for step in (15, 30, 45, 70)) for trip in new]
    by_change = plan_data(Scene(network, plan, colour="change", reach=45, before=today))["paint"]
    meaning = np.array([dict(by_change["key"][1:])[tone] for tone in by_change["tones"]])
    assert ((meaning == "comes within 45 min") == ((old > 45) & (new <= 45))).all()
    assert ((meaning == "falls beyond 45 min") == ((old <= 45) & (new > 45))).all()
    assert ((meaning == "stays beyond 45 min") == ((old > 45) & (new > 45))).all()
    assert {"comes within 45 min", "falls beyond 45 min", "stays beyond 45 min"} <= set(meaning)


def test_a_site_keeps_its_colour_from_one_plan_to_the_next():
    network = depot_scenario().network
    plans = (evaluate(network.instance, Parameters(k=0), sites) for sites in ([4, 5], [5]))
    both, alone = (plan_data(Scene(network, plan)) for plan in plans)
    place = both["flows"]["client"][both["flows"]["site"].index(5)]
    assert both["paint"]["tones"][place] == alone["paint"]["tones"][place] >= 0


@pytest.mark.parametrize("palette", ["time", "change", "share"])
def test_a_palettes_tones_differ_in_grey(palette):
    def lightness(colour):
        linear = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
        return 116 * (linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16

    greys = [lightness(one) for name, one in colours().items() if name.startswith(f"{palette}-")]
    assert min(abs(a - b) for a, b in combinations(greys, 2)) > 7


def test_a_picture_has_the_pages_labels_and_legend_as_plain_text():
    names = ("</text><b>", "B\x00 & C", "Košice")
    network = replace(LINE, places=replace(LINE.places, names=names))
    outline = shapely.box(17, 48, 17.5, 48.5).wkb
    flood = Event("Flood <1>", [0], outline=outline)
    scene = Scene(network, FIRST_FAILS, "failure", "A & B", today=[0, 1], areas=[flood])
    data = plan_data(scene)
    written = {one.text for one in ElementTree.fromstring(svg(scene)).iter() if one.text}
    wanted = {"A & B", "</text><b>", "B & C · closes", "Košice · new", "Flood <1>", "50 km"}
    assert wanted | {meaning for _, meaning in data["legend"]} <= written
    assert any("Natural Earth" in text for text in written)
