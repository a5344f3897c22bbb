"""Corrected data keep the work that was done on the old ones, or say what they would lose."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from dashboard.study import editing
from dashboard.study.file import dump_study, load_study
from dashboard.study.recognition import same_places
from dashboard.study.replacing import merge, replaced, review
from dashboard.study.study import Study
from solver import InputError
from solver.files import Source, load_network
from solver.files.events import area_event, group_event
from solver.places import bundled_network
from solver.roads import cache, find_roads, road_at
from tests.road_maps import Map, at, own_road_cache  # noqa: F401

HEADER = "id,name,lat,lon,demand"
TOWNS = ["1,Ash,48,18,5", "2,Birch,48,19,3", "3,Cedar,49,19,2", "4,Dale,49,18,4"]


def csv(header, rows):
    return Source("places.csv", "\n".join([header, *rows]).encode())


def read(rows=TOWNS, header=HEADER, **more):
    return load_network(csv(header, rows), **more)


def using(study, network, declined=()):
    merged = merge(study, network, declined)
    after = replaced(study, merged)
    return after, review(study, after, merged)


def begun(network=None):
    return using(Study(), network or read())[0]


def names(study, setting):
    places = study.network.places
    return sorted(places.names[row] for row in getattr(study.parameters, setting))


def edit(study, **cells):
    places = editing.places_of(study)
    for name, (row, value) in cells.items():
        column = (editing.prices_of(places) if "cost" in name else getattr(places, name)).copy()
        column[row] = value
        places = replace(places, **{name: column})
    return editing.with_places(study, places)


@pytest.mark.parametrize(
    ("rows", "header", "expected"),
    [
        (["1,New,47,17,1", "2,Ash,48,18,5", "3,Birch,48,19,3"], HEADER, [1, 2, -1, -1]),
        (["1,Elm,40,10,5", "2,Fir,41,10,3", "3,Oak,40,11,2"], HEADER, [-1, -1, -1, -1]),
        (
            ["Asch,48,18,5", "Birch,48,19,3", "Dale,49.4,18,4", "Cedar,49,19,2"],
            HEADER[3:],
            [0, 1, 3, 2],
        ),
        (["1,Ash,48,19,5", "2,Birch,48,18,3", *TOWNS[2:]], HEADER, [0, 1, 2, 3]),
        (["1,Ash,18,48,5", "2,Birch,19,48,3", "3,Cedar,19,49,2"], HEADER, [0, 1, 2, -1]),
        (["9,Ash,30,10,5", "8,Elm,31,10,3", "7,Fir,30,11,3"], HEADER, [-1, -1, -1, -1]),
    ],
    ids=["renumbered", "same ids", "respelt", "points swapped", "axes swapped", "namesake"],
)
def test_a_place_is_recognised_by_id_name_and_position_together(rows, header, expected):
    assert same_places(read().places, read(rows, header).places).tolist() == expected


@pytest.mark.parametrize("seed", range(5))
def test_real_towns_are_found_again_after_shuffling_and_some_corrections(seed):
    old, dice = bundled_network(None, "straight").places, np.random.default_rng(seed)
    order = dice.permutation(len(old.ids))[:700]
    new, fault = old.take(order), dice.integers(0, 20, 700)
    new = replace(
        new,
        ids=tuple(map(str, range(700))),
        names=tuple(
            name + "x" * int(kind == 0) for name, kind in zip(new.names, fault, strict=True)
        ),
        latitude=np.round(new.latitude, 4) + 0.02 * (fault == 1),
    )
    found = same_places(old, new)
    assert found[order].tolist() == list(range(700))
    assert (np.delete(found, order) == -1).all()


def test_row_numbers_as_names_do_not_outweigh_positions():
    def cells(*points):
        return read([f"{at},Cell {at},{point},1" for at, point in enumerate(points)]).places

    old, new = cells("48,18", "48,19", "49,19"), cells("47,17", "48,18", "48,19", "49,19")
    assert same_places(old, new).tolist() == [1, 2, 3]


def test_marks_follow_their_places_and_the_others_are_named():
    study = begun().with_sites("existing", ["1", "3"]).changed(forbidden=("2",))
    after, found = using(study, read(["1,New,47,17,1", "2,Ash,48,18,5", "3,Birch,48,19,3"]))
    assert (names(after, "existing"), names(after, "forbidden")) == (["Ash"], ["Birch"])
    assert found.lost == ["Open today: 'Cedar'."]


def test_the_files_marks_for_today_merge_with_those_made_on_the_page():
    def marked(*flags):
        return read([f"{row},{flag}" for row, flag in zip(TOWNS, flags)], f"{HEADER},existing")  # noqa: B905

    study = begun(marked(1, 1, 0, 0)).toggled("existing", "2").toggled("existing", "3")
    assert names(using(study, marked(1, 1, 0, 0))[0], "existing") == ["Ash", "Cedar"]
    after, found = using(study, marked(0, 1, 0, 1))
    assert (names(after, "existing"), found.lost) == (["Cedar", "Dale"], ["Open today: 'Ash'."])


def test_edits_outlast_a_reload_and_a_corrected_file():
    study = edit(begun(), capacity=(0, 9), candidate=(1, False), opening_cost=(slice(None), 7))
    places = editing.adding_place(editing.places_of(study), "Elm", (47, 18), 6)
    study = load_study(dump_study(editing.with_places(study, places.take([0, 1, 2, 4]))))
    corrected = read(["7,Fir,47,17,1", *TOWNS[:0:-1], "1,Ash,48,18,50"])
    after, found = using(study, corrected)
    places = after.data.places
    assert places.names == ("Fir", "Cedar", "Birch", "Ash", "Elm")
    assert places.demand.tolist() == [1, 2, 3, 50, 6]
    assert places.capacity.tolist() == [np.inf] * 3 + [9, np.inf]
    assert places.candidate.tolist() == [True, True, False, True, True]
    assert (set(places.opening_cost), found.lost) == ({7}, [])
    assert using(after, corrected)[0].data.digest == after.data.digest
    assert using(study, corrected, ["edits"])[0].data is corrected


def test_a_cost_file_and_a_sites_file_carry_over_as_far_as_they_reach():
    sites = csv("name,lat,lon", ["North,49.5,18.5", "South,47.5,18.5"])
    costs = csv(",North,South", ["1,1,2", "2,3,4", "3,5,6", "4,7,8"])
    study = begun(read(costs=costs, sites=sites, unit="min")).changed(required=("South",))
    after, found = using(study, read(TOWNS[:0:-1]))
    assert after.data.instance.costs[:3].tolist() == [[7, 8], [5, 6], [3, 4]]
    assert (after.data.unit, names(after, "required"), found.lost) == ("min", ["South"], [])
    after, found = using(study, read([*TOWNS, "5,Elm,47,18,6"]))
    assert (after.data.unit, names(after, "required")) == ("km", ["South"])
    assert "no trips for 'Elm'" in found.lost[0]
    with pytest.raises(InputError, match="no trips for 'Elm'"):
        editing.with_places(study, editing.adding_place(editing.places_of(study), "Elm", (1, 1), 1))


def test_roads_closures_and_events_carry_over_and_a_filter_can_be_lifted(tmp_path):
    (roads := Map()).way((0, 0), (5, 0), (10, 0))

    def along(*towns, **more):
        rows = ["{},{},{}".format(name, *at(east, 0)) for name, east in towns]
        return read(rows, "name,lat,lon", **more)

    first = along(("Ash", 1), ("Birch", 3), ("Cedar", 8), roads=roads.upload())
    block = road_at(find_roads(first.roads), *at(7, 0), 0.1).blocks[0]
    flood = area_event(first, "Flood", shapely.Point(at(3, 0)[::-1]).buffer(1e-3))
    study = begun(first).changed(closed=(block,))
    study = study.with_events([flood, group_event(first, "Grid", [2])])
    study = load_study(dump_study(edit(study, candidate=(0, False))))
    lifted = replace(editing.places_of(study), candidate=editing.first_candidates(study))
    whole = editing.with_places(study, lifted)
    assert np.array_equal(whole.data.instance.costs, first.instance.costs)
    assert (whole.original, whole.events[0]) == (None, flood)
    corrected = along(("Dale", 9), ("Ash", 1), ("Birch", 3), ("Cedar", 8))
    after, found = using(whole, corrected)
    assert after.data.instance.costs == pytest.approx(roads.minutes((9, 0), (1, 0), (3, 0), (8, 0)))
    assert [(event.name, event.area) for event in after.events] == [("Flood", (2,)), ("Grid", (3,))]
    assert (after.failure.roads, found.lost) == (study.failure.roads, [])
    cache._recent.clear()
    for graph in (tmp_path / "road-cache").iterdir():
        graph.unlink()
    assert [line[:14] for line in using(whole, corrected)[1].lost] == [
        "The car minute",
        "Closed roads: ",
    ]


@pytest.mark.parametrize(("count", "p", "k"), [(1, 1, 0), (5, 3, 1), (8, 4, 2), (30, 8, 2)])
def test_own_data_start_with_everyone_counted_and_a_plan_that_makes_sense(count, p, k):
    network = read([f"{row},Town {row},48,{18 + row / 10},1" for row in range(count)])
    study = using(Study().changed(budget=5), network)[0]
    assert (study.settings.p, study.settings.k, study.settings.theta) == (p, k, 0)
    assert study.settings.budget is None
    assert using(study.changed(theta=1), network)[0].settings.theta == 1
