import numpy as np
import pytest

from solver import InputError
from solver.files import AmbiguityError, table
from tests.solver.files.samples import CLEAN, COSTS, HEADER, MATRIX, PLACES, load, text, workbook

WIDE = text(MATRIX)
TRIPS = [
    [row[0], site, cost]
    for row in MATRIX[1:]
    for site, cost in zip(MATRIX[0][1:], row[1:], strict=True)
]
LONG = text([["from", "to", "cost"], *TRIPS])
NAMES = {row[0]: row[1] for row in PLACES}
FORMS = {
    "matrix": WIDE,
    "any order": ",KE,ZA\nKE,0,1810\nZA,1800,2.5\nSL,75.25,130\n",
    "no corner": WIDE.removeprefix("id,"),
    "title": "Minutes by car\nfrom,Žilina\n\n" + text([[*row, ""] for row in MATRIX]),
    "Slovak Excel": (
        "obec;Žilina;Košice\nŽilina;2,5;1 800\nStará Ľubovňa;130;75,25\nKošice;1 810;0"
    ).encode("cp1250"),
    "thousands": WIDE.replace("1800", '"1,800"'),
    "letter case": WIDE.lower().replace(",", " , "),
    "ids and names": text([[NAMES.get(row[0], "name"), *row] for row in MATRIX]),
    "workbook": workbook(Places=[HEADER, *PLACES], Costs=[[], *(["", *row] for row in MATRIX)]),
    "two headers": ",,ZA,KE\n,,Žilina,Košice\n"
    + text([row[0], NAMES[row[0]], *row[1:]] for row in MATRIX[1:]),
    "no accents": WIDE.replace("ZA", "Zilina").replace("SL", "STARA LUBOVNA"),
    "footnote": WIDE + "Source: a route planner, by car\n",
    "long": LONG,
    "long, QGIS": text([["InputID", "TargetID", "Distance"], *TRIPS]),
    "long, deliveries": text([["to customer", "from site", "cost"], *TRIPS]),
    "long, total": LONG + "Total,,3817.75\n",
    "long, footnote": LONG + "Forrás: KSH\n",
    "long, any order": text(
        [["Čas (min)", "Kam", "Odkiaľ"], *(row[::-1] for row in TRIPS[::-1])], ";"
    ),
    "long, Hungarian": text([["Menetidők"], ["honnan", "hova", "menetidő"], *TRIPS]).encode(
        "utf-16"
    ),
    "long, a trip twice": LONG + "ZA,KE,1800\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_costs(form):
    network = load(costs=FORMS[form], unit="min")
    assert network.instance.costs.tolist() == COSTS
    assert network.instance.sites.tolist() == [0, 2]
    assert (network.unit, network.cost_source) == ("min", "file")


@pytest.mark.parametrize("content", [WIDE, LONG])
def test_a_late_block_settles_an_early_number(content, monkeypatch):
    monkeypatch.setattr(table, "BLOCK_CELLS", 1)
    content = content.replace(",", ";").replace("2.5", "2.500").replace("75.25", "75,25")
    assert load(costs=content).instance.costs.tolist() == [[2500, 1800], *COSTS[1:]]
    with pytest.raises(InputError, match=r"row [46], .*'x' is not a number"):
        load(costs=content.replace("1810", "x"))


def test_numeric_ids_match_as_a_spreadsheet_shows_them():
    network = load("code,lat,lon\n001,48,18\n002,48,19\n", ",2.0,1.0\n2,1,2\n1,2,1\n")
    assert network.places.ids == ("001", "002")
    assert network.instance.costs.tolist() == [[1, 2], [2, 1]]


def test_the_columns_are_the_sites_unless_the_places_rule_them_out():
    one_column = load(costs="id,KE\nZA,1\nSL,2\nKE,3\n")
    assert one_column.instance.sites.tolist() == [2]
    assert "cannot open" in one_column.notes[0]
    ruled_out = load(costs="id,SL,KE\nZA,9,1\nSL,9,2\nKE,9,3\n")
    assert ruled_out.instance.costs.tolist() == [[1], [2], [3]]
    assert "not candidates" in ruled_out.notes[0]


@pytest.mark.parametrize("content", [WIDE, LONG])
def test_a_place_with_no_row_is_dropped_only_if_it_has_no_demand(content):
    without = "".join(line for line in content.splitlines(True) if not line.startswith("SL"))
    with pytest.raises(InputError, match=r"costs.csv has no row for 'SL' \(Stará Ľubovňa\)"):
        load(costs=without)
    network = load(CLEAN.replace("1567.5", "0"), without)
    assert network.places.ids == ("ZA", "KE")
    assert network.instance.costs.tolist() == [COSTS[0], COSTS[2]]
    assert network.instance.capacity.tolist() == [120500, np.inf]
    assert network.notes == (
        "costs.csv: dropped, with demand 0 and no row of costs: 'SL' (Stará Ľubovňa).",
    )


def test_a_depot_with_no_demand_needs_no_row():
    network = load(CLEAN.replace("81219", "0"), WIDE.replace("ZA,2.5,1800\n", ""))
    assert network.instance.sites.tolist() == [0, 2]
    assert "kept only as sites" in network.notes[0]


def test_a_long_table_may_leave_out_every_trip_to_the_same_place():
    network = load(costs=text([["from", "to", "km"], *(row for row in TRIPS if row[0] != row[1])]))
    assert network.instance.costs.tolist() == [[0, 1800], *COSTS[1:]]
    assert "taken as 0" in network.notes[0]


def test_unclear_columns_of_a_long_table_are_asked_about():
    two_costs = text([["from", "to", "km", "minutes"], *([*row[:2], 1, row[2]] for row in TRIPS)])
    with pytest.raises(AmbiguityError, match='--column cost="km" or --column cost="minutes"'):
        load(costs=two_costs)
    assert load(costs=two_costs, columns={"cost": "minutes"}).instance.costs.tolist() == COSTS
    unknown = text([["patient", "hospital", "time"], *TRIPS])
    with pytest.raises(AmbiguityError, match='--column from="patient"'):
        load(costs=unknown)
    answers = {"from": "patient", "to": "hospital"}
    assert load(costs=unknown, columns=answers).instance.costs.tolist() == COSTS


@pytest.mark.parametrize(
    ("content", "where"), [(WIDE, "row 3, column 'KE'"), (LONG, "row 5, column 'cost'")]
)
@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("far", "not a number"),
        ("#REF!", "not a number"),
        ("−4", "negative"),
    ],
)
def test_a_bad_cost_is_named_with_its_file_row_and_column(content, where, cell, fault):
    with pytest.raises(InputError, match=f"costs.csv, {where}: the cost .*is {fault}"):
        load(costs=content.replace("75.25", cell))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WIDE.replace("SL", "XX"), "costs.csv, row 3, column A: the id 'XX' is not in places.csv"),
        (WIDE.replace("ZA,KE", "ZA,XX"), "row 1, column C: the id 'XX' is not in places.csv"),
        (WIDE.replace("ZA,KE", "ZA,ZA"), "row 1, column C: the id 'ZA' is repeated from column B"),
        (WIDE.replace("SL", "ZA"), "row 3, column A: the id 'ZA' is repeated from row 2"),
        (WIDE.replace(",75.25", ""), "row 3 ends before the trip from 'SL'.* to 'KE'"),
        (WIDE.replace("75.25", "75,25"), "row 3: it has 4 cells, but the header has 3"),
        (text(MATRIX[:1]), "no costs"),
        (text(MATRIX[:1]) + "Source: none yet\n", "no costs"),
        (
            WIDE.replace("75.25", "1:15"),
            "row 3, column 'KE': this cost has a unit or is a clock time",
        ),
        (LONG.replace("cost", "cost,").replace("1800", "1,800"), "row 3.*'1,800' can be one"),
        (text(row[1:] for row in MATRIX[2:]), "no header that names the sites"),
        ("id,SL\nZA,1\nSL,0\nKE,1\n", "None of the sites"),
        (LONG.replace("SL,KE", "SL,XX"), "row 5, column 'to': the id 'XX' is not in places.csv"),
        (LONG + "ZA,KE,7\n", "row 8, column 'cost': the trip from 'ZA'.* repeated from row 3"),
        (LONG.replace("KE,KE,0\n", ""), "no row for the trip from 'KE'.* cut short"),
        (LONG.replace("KE,KE,0\n", "KE,K"), "row 7 ends early"),
    ],
)
def test_a_fault_in_the_ids_or_the_shape_is_named(content, message):
    with pytest.raises(InputError, match=message):
        load(costs=content)


def test_a_shared_name_cannot_pick_a_place():
    with pytest.raises(InputError, match="'Lehota' fits 2 places"):
        load("name,lat,lon\nA,48,17\nLehota,48,18\nLehota,49,20\n", ",A\nA,0\nLehota,1\nLehota,2\n")


def test_one_changed_cell_of_a_large_matrix_changes_the_data():
    ids = range(750)
    places = text([["id", "lat", "lon"], *([f"P{at}", 48, 18] for at in ids)])
    rows = [["", *(f"P{at}" for at in ids)], *([f"P{at}", *["7"] * len(ids)] for at in ids)]
    before = load(places, text(rows))
    rows[432][124] = "8"
    after = load(places, text(rows))
    assert np.argwhere(before.instance.costs != after.instance.costs).tolist() == [[431, 123]]
    assert before.digest != after.digest
