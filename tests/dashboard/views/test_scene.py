from dataclasses import replace

import numpy as np
import pytest
import shapely

from dashboard.views.maps import Scene, standalone_map
from dashboard.views.maps.scene import places_data, plan_data
from solver import Instance, Parameters, evaluate
from solver.analysis.groups import by_group
from solver.model.failure import Circle, Failure
from solver.places import build_network, bundled_network
from solver.places.projection import map_points
from solver.places.straight import straight_km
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
    credited = [places_data(one, one.places.names)["geoNames"] for one in (LINE, edited, own)]
    assert credited == [True, True, False]


def test_names_reach_neither_jinja_nor_the_script():
    names = ("{% x", "</script><b>", "${1+1}`")
    hostile = replace(LINE, places=replace(LINE.places, names=names))
    page = standalone_map(Scene(hostile, FIRST_FAILS, "failure", title="{{7*7}}"))
    assert "PlanMap.show" in page
    assert not [name for name in (*names, "{{7*7}}") if name in page]


def read_line(steps):
    return np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / 1e5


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
            shapely.contains_xy(shapely.Polygon(read_line(ring)), *points.T).astype(int)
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
    places = places_data(one.network, one.network.places.names)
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
    rim = read_line(data["hazard"]["circle"])[:, ::-1]
    assert straight_km(rim, np.array([[48.9, 19.0]])) == pytest.approx(45, abs=0.01)
    assert plan_data(Scene(LINE, FIRST_FAILS, hazard=Failure(circle)))["hazard"]["circle"] is None
