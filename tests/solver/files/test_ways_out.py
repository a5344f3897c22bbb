"""Imperfect files: bad rows are listed, and the user can say outright what the reader cannot."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from solver import InputError
from solver.files import AmbiguityError, answered, load_network
from solver.places.summary import agreement
from tests.solver.files.samples import load, source, text, workbook
from tests.solver.files.studies import labels, matrix, sites_table, study, table, trips

ONE = study(3)
NAMES, DEPOTS = labels(ONE.places), labels(ONE.sites)
PEOPLE = [row[3] for row in ONE.places]
PLACES, SITES = text(table(ONE)), text(sites_table(ONE))
MINUTES = ONE.costs.round()


def asked(*files, **options):
    with pytest.raises(AmbiguityError) as question:
        load(*files, **options)
    return question.value


def trip_costs(network):
    return network.instance.costs[: network.places.count]


def spoilt(changes, rows=None):
    rows = [list(row) for row in rows or table(ONE)]
    for (row, column), cell in changes.items():
        rows[row][column : column + 1] = cell if isinstance(cell, list) else [cell]
    return rows


FAULTS = [(1, ""), (1, "n/a"), (1, 481.5), (2, "here"), (3, -9999), (3, "many"), (3, [1, "x"])]


@pytest.mark.parametrize("seed", range(12))
def test_every_unusable_row_is_listed_and_only_those_are_left_out(seed):
    random = np.random.default_rng(seed)
    bad = sorted(random.choice(8, 3, replace=False).tolist())
    faults = [FAULTS[at] for at in random.integers(len(FAULTS), size=3)]
    changes = {(row + 1, at): cell for row, (at, cell) in zip(bad, faults, strict=True)}
    content = text(spoilt(changes))
    question = asked(content)
    assert question.option == "bad_rows"
    assert [row[:2] for row in question.rows] == [(f"row {at + 2}", NAMES[at]) for at in bad]
    network = load_network(**answered({"places": source("p.csv", content)}, question, "skip"))
    assert list(network.places.names) == [name for at, name in enumerate(NAMES) if at not in bad]
    (note,) = (note for note in network.notes if note.warning)
    assert all(NAMES[at] in note for at in bad)


def test_a_huge_code_for_no_data_is_no_demand():
    assert asked(text(spoilt({(3, 3): 2147483647}))).rows[0].name == NAMES[2]


def test_a_cost_file_may_cover_far_more_places():
    costs = text(trips(MINUTES, NAMES, DEPOTS, header="a,b,t"))
    network = load(text(table(ONE)[:3]), costs, SITES, bad_rows="skip")
    np.testing.assert_array_equal(trip_costs(network), MINUTES[:2])


def test_a_file_with_no_usable_row_is_refused_even_with_skip():
    with pytest.raises(InputError, match=r"row 2.*negative") as refusal:
        load("name,lat,lon,demand\nA,48,18,-1\nB,49,18,-1\n", bad_rows="skip")
    assert not isinstance(refusal.value, AmbiguityError)


@pytest.mark.parametrize("how", ["matrix", "long", "turned", "order", "numbers"])
def test_costs_follow_the_rows_that_were_left_out(how):
    places, sites = spoilt({(2, 1): ""}), spoilt({(1, 2): "?"}, sites_table(ONE))
    costs = {
        "matrix": matrix(MINUTES, NAMES, DEPOTS),
        "long": trips(MINUTES, NAMES, DEPOTS),
        "turned": matrix(MINUTES.T, DEPOTS, NAMES),
        "order": MINUTES.tolist(),
        "numbers": trips(MINUTES, range(8), range(4)),
    }[how]
    match = "order" if how in ("order", "numbers") else None
    network = load(text(places), text(costs), text(sites), bad_rows="skip", match=match)
    np.testing.assert_array_equal(trip_costs(network), np.delete(MINUTES, 1, 0)[:, 1:])


def test_places_and_cells_with_no_cost_can_be_left_out():
    costs = text(spoilt({(1, 1): "#DIV/0!"}, matrix(MINUTES[:-1], NAMES[:-1], DEPOTS)))
    assert asked(PLACES, costs, SITES).option == "bad_rows"
    network = load(PLACES, costs, SITES, bad_rows="skip")
    assert list(network.places.names[: network.places.count]) == NAMES[:-1]
    assert np.argwhere(np.isinf(trip_costs(network))).tolist() == [[0, 0]]
    assert sum(note.warning for note in network.notes) == 2


@pytest.mark.parametrize("lost", [[[39.8, -98.4]], [[0, 0]] * 4, [[18.9, 48.7], [-48.5, 19]]])
def test_strays_get_a_warning_and_can_be_left_out(lost):
    content = text([*table(ONE), *([f"Lost {at}", *spot, 5] for at, spot in enumerate(lost))])
    (warning,) = load(content).notes
    assert warning.warning and warning.count("Lost") == len(lost)
    assert list(load(content, bad_rows="skip").places.names) == NAMES


@pytest.mark.parametrize("seed", range(20))
def test_an_even_spread_has_no_strays(seed):
    assert not load(text(table(study(seed, 4 + seed)))).notes


def test_no_row_is_passed_over_uncounted():
    header, *rows = table(ONE)
    labelled = ["Town", "deg N", "deg E", "persons"]
    content = [["Census"], header, labelled, *rows[:4], header, *rows[4:], ["Source: us"]]
    network = load(text(content))
    assert network.places.demand.tolist() == PEOPLE
    assert "4 (rows 1, 3, 8, 13)" in network.notes[0]


@pytest.mark.parametrize("first", ["48, 19", "(48 19)", "", "unknown"])
def test_a_first_place_never_becomes_the_header(first):
    rows = [[name, f"{lat}, {lon}"] for name, lat, lon, _ in ONE.places]
    content = text([["name", "where"], ["First", first], *rows])
    network = load(content, bad_rows="skip")
    assert list(network.places.names) == ["First"] * ("48" in first) + NAMES
    assert "48" in first or "First" in " ".join(network.notes)


def test_the_header_can_be_named_outright():
    content = text([["name", "lat", "lon", "old"], [1, 2, 3, 4], *ONE.places])
    columns = {"name": "1", "latitude": "2", "longitude": "3", "demand": "D"}
    assert load(content, header_row=2, columns=columns).places.demand.tolist() == PEOPLE
    with pytest.raises(InputError, match="row 99 cannot be the header"):
        load(content, header_row=99)


def test_only_a_column_that_could_be_the_demand_is_offered():
    header = ["name", "lat", "lon", "Calls", "PSČ", "zip_code", "osm_id", "north", "Nr", "Year"]
    rows = [
        [*row, 81000 + 7 * at, 5000 - at, 70 * at, row[1], at + 1, 2020 + at % 2]
        for at, row in enumerate(ONE.places)
    ]
    assert list(asked(text([header, *rows])).choices) == ["Calls", ""]


INDEXED = [[at, *row] for at, row in enumerate(MINUTES.tolist())]
UNLABELLED = {
    "bare": MINUTES.tolist(),
    "turned": MINUTES.T.tolist(),
    "pandas": [["", 0, 1, 2, 3], *INDEXED],
    "pandas without index": [[0, 1, 2, 3], *MINUTES.tolist()],
    "R": [["", "V1", "V2", "V3", "V4"], *([at + 1, *row] for at, *row in INDEXED)],
    "other names": matrix(MINUTES, [f"c{at}" for at in range(8)], "wxyz"),
    "sites named, in reverse": [DEPOTS[::-1], *MINUTES[:, ::-1].tolist()],
    "from 0": trips(MINUTES, range(8), range(4)),
    "from 1, in reverse": trips(MINUTES[::-1], range(8, 0, -1), range(1, 5)),
    "sites counted on": trips(MINUTES, range(8), range(8, 12)),
    "from the sites": trips(MINUTES.T, range(4), range(8)),
    "unknown headers": trips(MINUTES, range(8), range(4), header="i,j,t"),
    "no header": trips(MINUTES, range(8), range(4))[1:],
}


@pytest.mark.parametrize("form", UNLABELLED)
def test_costs_without_labels_match_by_order_once_that_is_said(form):
    costs = text(UNLABELLED[form])
    assert asked(PLACES, costs, SITES).option == "match"
    np.testing.assert_array_equal(trip_costs(load(PLACES, costs, SITES, match="order")), MINUTES)


@pytest.mark.parametrize("step", [1, -1])
def test_matching_by_order_warns_if_the_names_say_otherwise(step):
    costs = text(matrix(MINUTES[::step], NAMES[::step], DEPOTS))
    warnings = [note for note in load(PLACES, costs, SITES, match="order").notes if note.warning]
    assert [NAMES[0] in note and NAMES[-1] in note for note in warnings] == [True] * (step < 0)


def test_a_bare_matrix_may_start_with_no_route():
    network = load(PLACES, text(spoilt({(0, 0): ""}, MINUTES.tolist())), SITES, match="order")
    expected = spoilt({(0, 0): np.inf}, MINUTES.tolist())
    np.testing.assert_array_equal(trip_costs(network), expected)


def test_a_blank_diagonal_is_told_from_the_corner_of_a_matrix_that_lacks_a_place():
    square = ONE.square.round()
    blank = spoilt({(at, at): "" for at in range(8)}, square.tolist())
    np.testing.assert_array_equal(trip_costs(load(PLACES, text(blank), match="order")), square)
    short = matrix(square[1:, 1:], range(10, 80, 10), range(10, 80, 10))
    with pytest.raises(InputError, match="7 places × 7 sites"):
        load(PLACES, text(spoilt({(0, 0): ""}, short)), match="order")


@pytest.mark.parametrize("excess", [0, 1])
def test_a_total_with_a_position_of_its_own_gets_a_warning(excess):
    header, *rows = table(ONE)
    whole = ["The county", *rows[0][1:3], sum(PEOPLE) + excess]
    warnings = [note for note in load(text([header, whole, *rows])).notes if note.warning]
    assert ["row 2 (The county)" in note for note in warnings] == [True] * (not excess)


@pytest.mark.parametrize("argument", ["places", "costs", "sites", "hazards"])
def test_what_is_neither_a_file_nor_a_table_is_refused_by_name(argument):
    with pytest.raises(InputError, match=f"^{argument} cannot be read .* type list"):
        load_network(**{"places": "slovakia-5", argument: [[1, 2]]})


def test_an_order_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match="7 places × 4 sites, but the files have 8 × 4"):
        load(PLACES, text(MINUTES[1:].tolist()), SITES, match="order")


LONG = trips(MINUTES, NAMES, DEPOTS)[1:]
LABELLED = {
    "no header": text(LONG),
    "labels between": text([*row[1:3], row[0], *row[3:]] for row in matrix(MINUTES, NAMES, DEPOTS)),
    "gzip": gzip.compress(text([["a", "b", "t"], *LONG]).encode()),
    "Valhalla": json.dumps(
        {"sources_to_targets": [[{"time": 60 * one} for one in row] for row in MINUTES]}
    ),
    "Google": json.dumps(
        {
            "rows": [
                {"elements": [{"duration": {"value": 60 * one}} for one in row]} for row in MINUTES
            ]
        }
    ),
    "both in one": text([["Name", "Total_Minutes"], *([f"{a} - {b}", c] for a, b, c in LONG)]),
    "records": json.dumps([dict(zip(("from", "to", "time"), row, strict=True)) for row in LONG]),
}


@pytest.mark.parametrize("form", LABELLED)
def test_labelled_costs_are_found_in_any_arrangement(form):
    np.testing.assert_array_equal(trip_costs(load(PLACES, LABELLED[form], SITES)), MINUTES)


@pytest.mark.parametrize(
    "form",
    [
        *("{h}:{m:02}", "{h}:{m:02}:00", "{all}:00", "0 days {h:02}:{m:02}:00", "PT{h}H{m}M"),
        *("{h} hours {m} mins", "{h}h{m:02}", "{h}h {m}m", "{all} min", "{seconds} s"),
    ],
)
def test_durations_are_read_as_minutes(form):
    def written(cost):
        whole = int(cost)
        return form.format(h=whole // 60, m=whole % 60, all=whole, seconds=60 * whole)

    rows = [[name, *map(written, row)] for name, row in zip(NAMES, MINUTES, strict=True)]
    network = load(PLACES, text([["", *DEPOTS], *rows]), SITES)
    np.testing.assert_allclose(trip_costs(network), MINUTES)
    assert network.unit == "min"


def test_distances_with_units_are_brought_to_one():
    costs = 'id,A,B\nA,850 m,"1,204 km"\nB,12.5 km,0\n'
    network = load("name\nA\nB\n", costs, no_route="none")
    assert (network.instance.costs.tolist(), network.unit) == ([[0.85, 1204], [12.5, 0]], "km")
    with pytest.raises(InputError, match="in min, but others are in km"):
        load("name\nA\nB\n", costs.replace("0\n", "3 min\n"))


def test_a_routers_distances_that_cannot_be_metres_are_asked_about():
    answer = json.dumps({"distances": ONE.costs.tolist()})
    assert list(asked(PLACES, answer, SITES).choices) == ["km", "mi"]
    np.testing.assert_array_equal(trip_costs(load(PLACES, answer, SITES, unit="km")), ONE.costs)


FRAME = pd.DataFrame(ONE.places, columns=table(ONE)[0])
NESTED = [{"name": a, "at": {"lat": b, "lng": c}, "population": d} for a, b, c, d in ONE.places]


@pytest.mark.parametrize(
    "content",
    [
        *(FRAME.to_json(orient=way) for way in ("records", "columns", "split", "table")),
        FRAME.to_json(orient="records", lines=True),
        FRAME.set_index("name").to_json(orient="index"),
        json.dumps(FRAME.to_dict("list")),
        json.dumps({"status": "ok", "result": {"items": NESTED}}),
    ],
    ids=range(8),
)
def test_json_tables_are_read(content):
    assert load(content).instance.digest == load(PLACES).instance.digest


def test_radians_are_asked_about_unless_the_header_names_them():
    rows = [[name, *np.radians([lat, lon]), people] for name, lat, lon, people in ONE.places]
    for header in ("name,lat,lon,pop", "name,y,x,pop"):
        assert "radians" in asked(text([header.split(","), *rows])).choices
    network = load(text([["name", "lat_rad", "lon_rad", "pop"], *rows]), sites=SITES)
    np.testing.assert_allclose(network.places.points[:8], FRAME[["lat", "lon"]])


def test_orders_on_another_sheet_are_added_up_once_chosen():
    towns = [["id", "name", "lat", "lon"], *([at + 1, *ONE.places[at][:3]] for at in range(8))]
    orders = [["Order", "Customer", "Pallets"], [1, 2, 5], [2, 2, 6], [3, 8, 1], [4, 1, 30]]
    book = workbook(Towns=towns, Orders=[["Orders of", 2024], *orders])
    assert "Orders!Pallets" in asked(book).choices
    network = load(book, columns={"demand": "Orders!Pallets"}, sheet="Towns")
    assert network.places.demand.tolist() == [30, 11, 0, 0, 0, 0, 0, 1]


@pytest.mark.parametrize("has_sites", [False, True])
def test_without_coordinates_the_layout_is_schematic_and_follows_the_costs(has_sites):
    one = study(5, 40, 9)
    names = labels(one.places)
    costs, across = (one.costs, labels(one.sites)) if has_sites else (one.square, names)
    places = text([["name", "population"], *([row[0], row[3]] for row in one.places)])
    sites = text([["name"], *([name] for name in across)]) if has_sites else None
    network = load(places, text(matrix(costs, names, across)), sites)
    np.testing.assert_array_equal(trip_costs(network), costs)
    assert network.places.schematic and network.instance.positions is None
    assert agreement(network.places, np.arange(40), network.instance.sites, costs) > 0.95
