from dataclasses import replace

from dashboard.views.maps import Scene, standalone_map
from dashboard.views.maps.scene import places_data, plan_data
from solver import Instance, Parameters, evaluate
from solver.places import bundled_network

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
