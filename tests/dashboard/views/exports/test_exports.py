import csv
import html
import io
import json
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
import shapely
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook
from shapely.geometry import shape

from dashboard.views.exports import export, report, sheet_rows
from dashboard.views.exports.records import flow_records
from dashboard.views.findings import section
from solver import Event, InputError
from solver.model.failure import Circle, Failure, Road
from tests.capacity_brute_force import capacitated_case
from tests.dashboard.views.cases import depot_scenario
from tests.scenario_cases import AWKWARD_NAMES, awkward_scenario, line_scenario, random_scenario
from tests.solver.analysis.cases import brute_force, close


def rows_of(scenario, **dialect):
    return list(csv.DictReader(io.StringIO(export(scenario, "csv").decode("utf-8-sig")), **dialect))


def book_of(scenario):
    return openpyxl.load_workbook(io.BytesIO(export(scenario, "xlsx")))


def features_of(scenario, kind):
    features = json.loads(export(scenario, "geojson"))["features"]
    return [feature for feature in features if feature["properties"]["kind"] == kind]


def with_places(scenario, **values):
    places = replace(scenario.network.places, **values)
    return replace(scenario, network=replace(scenario.network, places=places))


def test_the_extension_picks_the_format():
    assert export(line_scenario(), ".CSV") == export(line_scenario(), "csv")
    with pytest.raises(InputError, match=r"'\.doc'.*\.html, \.xlsx, \.csv, \.geojson"):
        export(line_scenario(), ".doc")


def test_csv_shows_split_demand_utilisation_and_unserved_demand():
    lines = export(line_scenario(capacity=600, failed=[3]), "csv").decode().split("\r\n")
    assert lines[0] == (
        "\ufeffsituation,place_id,place,latitude,longitude,status,demand,service,site_id,site,"
        "amount,share,trip,unit,site_load,site_capacity,site_utilisation"
    )
    rest = [re.sub(r"(?<=[a-z]),48[^a-z]*|,49[^a-z]*", ",", line, count=1) for line in lines]
    assert rest[3] == "normal,002,Cedar,town,200.0,usual,000,Ash,100.0,0.5,30.0,km,600.0,600.0,1.0"
    assert rest[4].startswith("normal,002,Cedar,town,200.0,usual,003,Dell,100.0,0.5,40.0,km,400.0")
    assert rest[-3:-1] == [
        "failure,002,Cedar,town,200.0,unserved,,,100.0,0.5,,km,,,",
        "failure,003,Dell,failed,300.0,unserved,,,300.0,1.0,,km,,,",
    ]


@pytest.mark.parametrize("seed", range(30))
def test_exported_flows_add_up_to_the_costs_of_brute_force(seed):
    one = random_scenario(seed, capacitated_case) if seed >= 20 else random_scenario(seed)
    brute = brute_force(one.network.instance, one.parameters)
    expected = {
        "normal": brute.normal_cost(one.open),
        "failure": brute.scenario_cost(one.open, one.failed),
    }
    rows = rows_of(one)
    for situation, cost in expected.items():
        flows = [row for row in rows if row["situation"] == situation]
        paid = sum(float(row["amount"]) * float(row["trip"] or brute.penalty) for row in flows)
        assert paid == close(cost)
        assert {row["place_id"] for row in flows} == set(one.network.places.ids)
    assert json.loads(export(one, "geojson"))["scenario"]["scenario_cost"] == close(cost)


def test_csv_keeps_names_and_disarms_formulas():
    names = [row["place"] for row in rows_of(awkward_scenario())]
    assert set(names) == set(AWKWARD_NAMES) - {"=1+1"} | {"'=1+1"}
    formulas = with_places(line_scenario(), names=("+1", " @SUM(1)", "a;=1", "b\n-1"))
    for delimiter in ",;":
        text = export(formulas, "csv").decode()
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_the_workbook_holds_exact_numbers():
    book = book_of(line_scenario(capacity=600, failed=[3]))
    assert book.sheetnames[:4] == ["Summary", "Sites", "Places", "Flows"]
    summary = dict(book["Summary"].values)
    assert summary["Total, normal day (person-km)"] == 8000
    assert summary["Unserved, chosen failure (people)"] == 400
    assert list(book["Sites"].values)[2] == ("Dell", "fails", 400, 0, -100, 600, close(200 / 3), 0)
    assert list(book["Places"].values)[3][:4] == ("002", "Cedar", 200, "Ash (50 %), Dell (50 %)")


def test_the_workbook_keeps_every_word_as_text():
    one = awkward_scenario()
    book = book_of(one)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert tuple(cell.value for cell in book["Places"]["B"][1:]) == AWKWARD_NAMES
    assert book["Summary"]["B1"].value == one.name


def test_the_workbook_escapes_what_xml_cannot_hold():
    names = ("bell\x07", "<r>&</r>", "\ufffe", "two\nlines")
    column = book_of(with_places(line_scenario(), names=names))["Places"]["B"][1:]
    assert tuple(unescape(cell.value) for cell in column) == names


def test_a_long_table_reads_back_in_a_second_reader_with_its_formats(monkeypatch):
    monkeypatch.setattr(sheet_rows, "_ROWS_AT_ONCE", 3)
    names = (" _x0041_ ", "=1+1", "a\rb\0", "<&>")
    one = with_places(line_scenario(capacity=600, failed=[3]), names=names)
    contents, flows = export(one, "xlsx"), flow_records(one)
    rows = CalamineWorkbook.from_filelike(io.BytesIO(contents)).get_sheet_by_name("Flows")
    assert rows.to_python() == [list(flows), *flows.astype(object).fillna("").to_numpy().tolist()]
    book = openpyxl.load_workbook(io.BytesIO(contents), read_only=True)
    assert book["Flows"].max_row == len(flows) + 1
    book = book_of(one)
    assert [cell.quotePrefix for cell in book["Places"]["B"][1:]] == [False, True, False, False]
    assert book["Flows"]["D2"].number_format == "#,##0.00000"


def test_geojson_has_valid_points_and_lines():
    one = line_scenario()
    places, flows = features_of(one, "place"), features_of(one, "flow")
    assert all(shape(feature["geometry"]).is_valid for feature in places + flows)
    assert places[0]["geometry"] == {"type": "Point", "coordinates": [17.5, 48.3]}
    assert places[0]["properties"] == {
        "kind": "place",
        "place_id": "000",
        "place": "Ash",
        "status": "failed",
        "candidate": True,
        "required": False,
        "forbidden": False,
        "protected": False,
        "demand_normal": 400,
        "demand_failure": 400,
        "trip_normal": 0,
        "trip_failure": 70,
        "unserved": 0,
        "load_normal": 700,
        "load_failure": 0,
        "capacity": None,
        "utilisation_normal": None,
        "utilisation_failure": None,
    }
    assert [
        tuple(flow["properties"][name] for name in ("situation", "place", "site", "service"))
        for flow in flows
    ] == [
        ("normal", "Birch", "Ash", "usual"),
        ("normal", "Cedar", "Ash", "usual"),
        ("failure", "Ash", "Dell", "reassigned"),
        ("failure", "Birch", "Dell", "reassigned"),
        ("failure", "Cedar", "Dell", "reassigned"),
    ]


def test_geojson_keeps_names_and_shows_capacities():
    names = [place["properties"]["place"] for place in features_of(awkward_scenario(), "place")]
    assert tuple(names) == AWKWARD_NAMES
    dell = features_of(line_scenario(capacity=600, failed=[3]), "place")[3]["properties"]
    assert (dell["utilisation_normal"], dell["unserved"]) == (close(2 / 3), 300)


def test_a_line_is_cut_at_the_date_line():
    one = with_places(
        line_scenario(),
        longitude=np.array([179.0, -177, 178, 170]),
        latitude=np.array([0.0, 4, 0, 0]),
    )
    assert features_of(one, "flow")[0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[-177, 4], [-180, 1]], [[180, 1], [179, 0]]],
    }


@pytest.mark.parametrize("settings", [{"k": 0}, {"k": 2}, {"open": [1], "theta": 1, "penalty": 0}])
def test_odd_plans_make_a_clean_report_and_workbook(settings):
    one = line_scenario(**settings)
    words = re.sub(r"<style>.*?</style>|<[^>]*>", " ", export(one, "html").decode(), flags=re.S)
    assert "Credits" in words
    assert not re.search(r"\b(None|nan|NaN|inf|undefined)\b", words)
    assert (
        dict(book_of(one)["Summary"].values)["Weighted cost (person-km)"] == one.outcome.objective
    )


def test_a_report_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setattr(report, "MOST_ROWS", 1)
    monkeypatch.setattr(section, "SEARCH_SECONDS", -1)
    page = export(line_scenario(), "html").decode()
    assert "The first 1 of 2 rows" in page
    assert "was cut short" in page


def words_of(scenario, by=None):
    page = export(scenario, "html", by).decode()
    text = re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S)
    return " ".join(html.unescape(text).split())


def test_the_report_sets_today_against_the_proposal_at_the_chosen_reach():
    words = words_of(replace(line_scenario([0, 2], existing=[0, 3], name="Depots"), reach=35))
    assert words.startswith("Depots Depots")
    assert "opens Cedar, closes Dell, and keeps the other site" in words
    # Ash fails today, and only Dell is within 35 km. With the proposal, all but Dell are.
    assert "People beyond 35 km, normal day 0 (0 %) 300 (30 %)" in words
    assert "People beyond 35 km, worst case 700 (70 %) 300 (30 %)" in words
    assert "Average trip, worst case 42 km 28 km" in words


def test_the_report_counts_everyone_beside_a_failure_that_does_not():
    words = words_of(line_scenario(theta=1, failed=[0]))
    assert "leave out 400 people in Ash" in words
    assert "with everyone counted, the average trip grows from 7 to 42 km." in words


def test_the_report_names_no_file_and_names_who_is_not_reached():
    words = words_of(depot_scenario(within=10), by="ward")
    assert words.startswith("Facility plan")
    assert not re.search(r"blocks|csv|\b(None|nan|NaN|inf)\b|person-|total cost", words)
    assert "No open site has a route to Isle (300 people), even on a normal day." in words
    assert "no effect: the sites have no demand of their own" in words
    assert "By Ward" in words


def test_csv_carries_own_columns_and_the_sites_own_positions():
    rows = rows_of(replace(depot_scenario(), reach=5))
    assert [row["place"] for row in rows] == ["Ash", "Birch", "Cedar", "Isle"] * 2
    wanted = "site_id site x site_x site_y Ward status_own site_Type within_reach"
    assert [[row[name] for name in wanted.split()] for row in rows[1:4]] == [
        ["1", "West depot", "2000.0", "1000.0", "900.0", "007", "b", "hub", "False"],
        ["2", "East depot", "3000.0", "3000.0", "900.0", "'=East", "c", "shed", "True"],
        ["", "", "4000.0", "", "", "'=East", "d", "", "False"],
    ]


def test_the_workbook_lists_sites_groups_and_places_with_no_route():
    book = book_of(replace(depot_scenario(), reach=10))
    assert list(book["Sites"].values)[1][-4:] == ("hub", "1", 1000, 900)
    assert list(book["Places"].values)[-1][:4] == ("4", "Isle", 300, "no route")
    assert list(book["No route"].values)[1:] == [("Isle", 300, "no")]
    # West depot fails: Ash goes from 2 to 20 minutes, and Birch from 8 to 9.
    assert list(book["Groups"].values)[1] == ("Ward", "007", 2, 500, 3.2, 17.8, 100, 20, 0)


def test_geojson_has_sites_shapes_groups_and_the_hazard():
    road = Road("A1", ((5, 15),), (((5, 10), (5, 20)),))
    one = replace(depot_scenario(existing=[4, 6]), hazard=Failure(Circle(900, 1000, 300), (road,)))
    sites = [(site["properties"], site["geometry"]) for site in features_of(one, "site")]
    assert [(site["site"], site["move"], spot["coordinates"]) for site, spot in sites] == [
        ("West depot", "kept", [1000, 900]),
        ("East depot", "opened", [3000, 900]),
        ("3", "closed", [2000, 900]),
    ]
    assert [place["properties"]["no_route"] for place in features_of(one, "place")] == [0, 0, 0, 1]
    assert {flow["geometry"]["type"] for flow in features_of(one, "flow")} == {"LineString"}
    assert [shape(area["geometry"]).area for area in features_of(one, "shape")] == [1e6] * 4
    (circle,), (closed,) = features_of(one, "circle"), features_of(one, "closed_road")
    assert shape(circle["geometry"]).bounds == pytest.approx((700, 600, 1300, 1200), abs=1)
    assert closed["geometry"]["coordinates"] == [[[10, 5], [20, 5]]]
    groups = json.loads(export(replace(one, reach=10), "geojson", "Ward"))["scenario"]["groups"]
    assert [(one["group"], one["share_within_normal"]) for one in groups] == [
        ("007", 1),
        ("=East", 0.4),
    ]


def test_an_unknown_column_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"'Type'.*Choose one of: 'Ward' and 'status'"):
        export(depot_scenario(), "csv", "Type")


def test_geojson_outlines_events_and_places_nothing_of_a_schematic_layout():
    one, flood = depot_scenario(), Event("Flood", [0], outline=shapely.box(0, 0, 2, 3).wkb)
    network = replace(one.network, instance=replace(one.network.instance, events=[flood]))
    (event,) = features_of(replace(one, network=network), "event")
    assert (event["properties"]["name"], shape(event["geometry"]).area) == ("Flood", 6)
    schematic = with_places(one, schematic=True)
    assert [place["geometry"] for place in features_of(schematic, "place")] == [None] * 4
    assert {row["x"] for row in rows_of(schematic)} == {""}
