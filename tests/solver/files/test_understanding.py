"""Files that could give a wrong plan without a word, and files that need no question."""

import pickle

import numpy as np
import pytest

from solver import InputError, Parameters, solve
from solver.files import AmbiguityError, answered, load_network
from solver.places.summary import summarise
from tests.shared_data import SHARED, needs_shared_data
from tests.solver.files.samples import load, source, text, workbook
from tests.solver.files.studies import labels, matrix, sites_table, study, table, trips

ONE = study(0)
NAMES, DEPOTS = labels(ONE.places), labels(ONE.sites)
PEOPLE = [row[3] for row in ONE.places]
PLACES, SITES = text(table(ONE)), text(sites_table(ONE))
OTHER = [7, 300, 12, 45, 45, 9, 81, 2]


def extended(rows, **columns):
    more = [list(columns), *zip(*columns.values(), strict=True)]
    return text([*row, *cells] for row, cells in zip(rows, more, strict=True))


def places_with(**columns):
    return extended([row[:3] for row in table(ONE)], **columns)


def asked(*files, **options):
    with pytest.raises(AmbiguityError) as question:
        load(*files, **options)
    return question.value


@pytest.mark.parametrize(
    "header",
    ["population_year", "DemandID", "pop_class", "Year of population", "demand_cost", "pop_quirk"],
)
def test_a_known_word_does_not_make_a_column_the_demand(header):
    assert "Calls" in asked(places_with(**{header: OTHER, "Calls": PEOPLE})).choices


@pytest.mark.parametrize("cells", [range(2011, 2019), range(1, 9)])
def test_years_and_row_numbers_are_no_demand(cells):
    assert asked(places_with(pop_quirk=list(cells))).option == "demand"
    assert load(places_with(pop_quirk=list(cells), pop=PEOPLE)).places.demand.tolist() == PEOPLE


@pytest.mark.parametrize(
    "header",
    [
        "POP2000",
        "Total population",
        "demand per year",
        "demand_kg",
        "pop_est",
        "population over 65",
        "Elderly population",
        "Počet obyvateľov k 31.12.2021",
    ],
)
def test_a_qualified_demand_needs_no_question(header):
    assert load(places_with(**{header: PEOPLE, "height": OTHER})).places.demand.tolist() == PEOPLE


@pytest.mark.parametrize(
    "header", ["capacity_cost", "Cost of capacity", "capacity_type", "vehicle_capacity"]
)
def test_a_column_about_capacity_is_no_capacity(header):
    network = load(places_with(demand=PEOPLE, **{header: OTHER}))
    assert network.instance.capacity is None
    assert network.places.columns == {header: tuple(map(str, OTHER))}


def test_blank_demands_are_counted():
    network = load(places_with(demand=["", "NA", *PEOPLE[2:]]))
    assert network.places.demand.tolist() == [0, 0, *PEOPLE[2:]]
    assert "count as 0: 2, the first in row 2" in network.notes[0]


@pytest.mark.parametrize(
    "decoy", ["Total_WaitTime", "toll_cost", "start_time", "quirk_time", "Time (waiting)"]
)
def test_a_known_word_does_not_make_a_column_the_cost(decoy):
    rows = trips(ONE.square, NAMES, NAMES, header="from,to,Value X")
    content = extended(rows, **{decoy: OTHER * 8})
    assert "Value X" in asked(PLACES, content).choices
    assert (
        load(PLACES, content, columns={"cost": "Value X"}).instance.costs.tolist()
        == ONE.square.tolist()
    )


@pytest.mark.parametrize("header", ["toll_cost", "quirk_time", "Total_TravelTime"])
def test_the_only_amount_is_the_cost(header):
    content = text(trips(ONE.square, NAMES, NAMES, header=f"from,to,{header}"))
    assert load(PLACES, content).instance.costs.tolist() == ONE.square.tolist()


@pytest.mark.parametrize("layout", [matrix, trips])
@pytest.mark.parametrize("ids", [{"fid": range(1, 9)}, {"id": range(1, 9)}, {}])
def test_the_ids_are_the_column_that_the_costs_bear_out(layout, ids):
    zones = [5, 8, 2, 7, 1, 3, 4, 6]
    places = extended([row[1:] for row in table(ONE)], Zone=zones, **ids)
    content = text(layout(ONE.square, zones, zones))
    columns = {}
    if "id" in ids:
        assert list(asked(places, content).choices) == ["id", "Zone"]
        columns = {"id": "Zone"}
    assert load(places, content, columns=columns).instance.costs.tolist() == ONE.square.tolist()


def test_two_columns_of_ids_are_asked_about_when_the_map_cannot_tell():
    places = extended(table(ONE), OBJECTID=range(1, 9), Zone=range(8, 0, -1))
    question = asked(places, text(matrix(1 - np.eye(8), range(1, 9), range(1, 9))))
    assert (question.option, question.file, list(question.choices)) == (
        "id",
        "places",
        ["OBJECTID", "Zone"],
    )


@pytest.mark.parametrize("layout", [matrix, trips])
@pytest.mark.parametrize(("count", "turned"), [(8, False), (8, True), (4, False), (4, True)])
def test_sites_may_have_the_ids_of_places(layout, count, turned):
    one = study(1, count)
    edges = range(1, count + 1), range(1, 5)
    content = text(layout(one.costs.T, *edges[::-1]) if turned else layout(one.costs, *edges))
    network = load(
        extended(table(one), id=edges[0]), content, extended(sites_table(one), id=edges[1])
    )
    assert network.instance.costs[:count].tolist() == one.costs.tolist()
    assert network.places.ids[count:] == ("1", "2", "3", "4")


@pytest.mark.parametrize("layout", [matrix, trips])
def test_a_forgotten_sites_file_is_noticed(layout):
    for seed in range(20):
        one = study(seed)
        places = extended(table(one), id=range(1, 9))
        content = text(layout(one.costs, range(1, 9), range(1, 5)))
        assert "--sites FILE" in str(asked(places, content))
        assert (
            load(
                places, text(layout(one.square[:, :4], range(1, 9), range(1, 5)))
            ).instance.sites.size
            == 4
        )
    assert load(places, content, "none").instance.sites.tolist() == [0, 1, 2, 3]
    with pytest.raises(InputError, match="--sites"):
        load(PLACES, text(layout(ONE.costs, NAMES, DEPOTS)))


def test_a_sites_file_has_its_own_facts():
    sites = extended(
        sites_table(ONE),
        capacity=[5, "", 7, 8],
        existing=["yes", "", "", ""],
        **{"Opening cost": ["", 2, 3, 4], "kind": "abab"},
    )
    network = load(extended(table(ONE), capacity=OTHER), sites=sites)
    assert network.instance.sites.tolist() == [8, 9, 10, 11]
    assert network.instance.capacity.tolist() == [5, np.inf, 7, 8]
    assert network.instance.opening_cost.tolist() == [0, 2, 3, 4]
    assert np.flatnonzero(network.places.existing).tolist() == [8]
    assert network.places.columns["kind"] == ("",) * 8 + tuple("abab")


def test_a_trip_between_two_sites_does_not_set_the_penalty():
    network = load("name,lat,lon\nA,48,18\n", sites="name,lat,lon\nW,48,17\nE,48,19\n")
    assert network.instance.default_penalty == pytest.approx(2 * network.instance.costs[0, 0])


@pytest.mark.parametrize("header", ["existing", "current", "fixed cost"])
def test_a_column_that_cannot_play_its_role_stays_text(header):
    assert (
        header
        in load(
            extended(table(ONE), **{header: "abcdefgh".replace("a", "z").replace("f", "q")})
        ).places.columns
    )


@pytest.mark.parametrize("half", [np.triu, np.tril])
@pytest.mark.parametrize("form", ["zeros", "blanks", "huge", "long", "long, no diagonal", "gap"])
def test_half_a_matrix_is_mirrored(half, form):
    costs = ONE.square.copy()
    if form == "gap":
        costs[2, 5] = costs[5, 2] = np.inf
    given = np.where(half(np.ones((8, 8))), costs, 0 if form in ("zeros", "gap") else np.inf)
    if form == "long, no diagonal":
        np.fill_diagonal(given, np.inf)
    rows = (
        trips(given, NAMES, NAMES, None)
        if "long" in form
        else matrix(given, NAMES, NAMES, 99999 if form == "huge" else "")
    )
    assert load(PLACES, text(rows)).instance.costs.tolist() == costs.tolist()


def test_the_short_rows_of_a_triangle_are_no_fault():
    rows = [row[: at + 1] if at else row for at, row in enumerate(matrix(ONE.square, NAMES, NAMES))]
    assert load(PLACES, text(rows)).instance.costs.tolist() == ONE.square.tolist()


CUT_OFF = np.where(ONE.square > 90, np.inf, ONE.square)


@pytest.mark.parametrize("layout", [matrix, trips])
@pytest.mark.parametrize(
    "gap", ["", "NA", "null", "Inf", "#N/A", "-", 9999, 1e9, 2147483647, 1.7976931348623157e308]
)
def test_every_way_to_write_no_route(layout, gap):
    network = load(PLACES, text(layout(CUT_OFF, NAMES, NAMES, gap)))
    assert network.instance.costs.tolist() == CUT_OFF.tolist()
    assert summarise(network).no_route == np.isinf(CUT_OFF).sum() > 0


@pytest.mark.parametrize("gap", [999, 1666.65, -1, 0])
def test_a_number_that_may_mean_no_route_is_asked_about(gap):
    content = text(matrix(CUT_OFF, NAMES, NAMES, gap))
    if gap != 999:
        assert str(gap) in asked(PLACES, content).choices
    assert load(PLACES, content, no_route=gap).instance.costs.tolist() == CUT_OFF.tolist()
    if gap >= 0:
        assert np.isfinite(load(PLACES, content, no_route="none").instance.costs).all()


@pytest.mark.parametrize("reach", [60, 90, np.inf])
def test_trips_that_are_left_out_differ_from_a_file_cut_short(reach):
    for seed in range(10):
        one = study(seed, 20)
        costs = np.where(one.square > reach, np.inf, one.square)
        rows = trips(costs, labels(one.places), labels(one.places), None)
        assert load(text(table(one)), text(rows)).instance.costs.tolist() == costs.tolist()
        for lost in (1, 3, 30):
            with pytest.raises(InputError, match="has no row for"):
                load(text(table(one)), text(rows[:-lost]))


def test_a_site_with_no_costs_is_an_error():
    content = text(trips(ONE.costs.T[:3], DEPOTS[:3], NAMES))
    with pytest.raises(InputError, match=r"no costs for the site 'Depot 3' of sites\.csv"):
        load(PLACES, content, SITES)


def test_totals_and_remarks_round_a_matrix_are_left_out():
    rows = [*matrix(ONE.square, NAMES, NAMES), ["Average", *range(8)]]
    content = extended(rows, Total=range(9), Checked=["by us", *[""] * 8])
    assert load(PLACES, content).instance.costs.tolist() == ONE.square.tolist()
    with pytest.raises(InputError, match="'Totle' is not in"):
        load(PLACES, content.replace("Total", "Totle"))


def test_every_question_can_be_answered_for_its_own_file():
    grid = [["x", "y", "name", "title"], [1, 2, "A", "a"], [4, 6, "B", "b"]]
    sites = [["Nord", "x", "name"], [2, 1, "S"]]
    arguments = {
        "places": source("places.csv", text(grid).replace("A", "Москва").encode("cp1251")),
        "sites": source("sites.xlsx", workbook(One=sites, Two=sites)),
    }
    answers = {"encoding": "windows-1251", "crs": "planar", "site_sheet": "Two", "latitude": "Nord"}
    seen = []
    for _ in range(9):
        try:
            network = load_network(**arguments)
            break
        except AmbiguityError as raised:
            question = pickle.loads(pickle.dumps(raised))
        seen.append((question.file, question.option))
        assert answers[question.option] in question.choices
        arguments = answered(arguments, question, answers[question.option])
    assert seen == [
        ("places", "encoding"),
        ("places", "crs"),
        ("sites", "site_sheet"),
        ("sites", "latitude"),
        ("sites", "crs"),
    ]
    assert network.instance.costs[:2, 0].tolist() == [0, 5]


@needs_shared_data
def test_san_francisco_opens_unedited_and_gives_the_published_mean():
    places, costs, sites = sorted((SHARED / "data" / "san-francisco").glob("*.csv"))
    instance = load_network(places, costs, sites=sites).instance
    result = solve(instance, Parameters(p=4, k=0), gap=1e-9)
    assert result.normal_cost / instance.demand.sum() == pytest.approx(2982.1268579890657)


def test_a_code_for_no_route_can_hide_among_larger_costs():
    metres = 1000 * CUT_OFF
    content = text(matrix(metres, NAMES, NAMES, 9999))
    assert "9999" in asked(PLACES, content).choices
    assert load(PLACES, content, no_route=9999).instance.costs.tolist() == metres.tolist()


def test_files_with_only_numbers_for_ids_go_by_those_of_the_costs():
    places = extended([row[1:] for row in table(ONE)], demand_id=range(100, 108))
    sites = extended([row[1:] for row in sites_table(ONE)], facility_id=range(1, 5))
    rows = trips(ONE.costs, range(100, 108), range(1, 5), header="customer,warehouse,km")
    network = load(places, text(rows), sites)
    assert network.instance.costs[:8].tolist() == ONE.costs.tolist()
    assert network.places.ids[0] == "100"


def numbered(one, costs):
    """The places with ids from 1, and costs to as many sites as `costs` has columns."""
    ids = list(range(1, len(one.places) + 1))
    return extended(table(one), id=ids), text(matrix(costs, ids, ids[: costs.shape[1]]))


@pytest.mark.parametrize("seed", range(5))
def test_a_forgotten_sites_file_is_noticed_with_as_many_sites_as_places(seed):
    one = study(seed, 15, 15)
    assert asked(*numbered(one, one.costs)).option == "sites"
    off_the_map = np.random.default_rng(seed).integers(1, 90, (15, 15))
    assert not load(*numbered(one, off_the_map)).places.separate_sites


def test_a_trip_within_a_place_may_be_a_little_longer_than_from_next_door():
    costs = ONE.square[:, :3].copy()
    np.fill_diagonal(costs, 1.2 * np.sort(costs, axis=0)[1])
    assert load(*numbered(ONE, costs)).instance.sites.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "decoy", [{"census_year_population": [2011, 2021] * 4}, {"people_per_household": OTHER}]
)
def test_years_and_rates_are_not_taken_for_the_demand(decoy):
    assert asked(places_with(**decoy, orders=PEOPLE)).option == "demand"


def test_a_cost_per_capacity_is_no_capacity():
    assert load(places_with(POP2000=PEOPLE, cost_per_capacity=PEOPLE)).instance.capacity is None


def test_a_population_of_the_year_2000_counts_people():
    assert load(places_with(POP2000=PEOPLE)).places.demand_unit == "people"


@pytest.mark.parametrize(
    "header",
    [
        "Population (year)",
        "Population (per km2)",
        "POP_SQKM",
        "pop_dens",
        "avg_income_residents",
        "median_age_population",
        "distance_to_demand",
        "has_demand",
    ],
)
def test_a_column_about_people_is_not_their_number_even_with_no_rival(header):
    assert asked(places_with(**{header: OTHER})).option == "demand"


def test_a_column_with_one_value_yields_to_a_rival():
    assert "Calls" in asked(places_with(weight=[1] * 8, Calls=PEOPLE)).choices
    rows = [["town", *table(ONE)[0][1:]], *table(ONE)[1:]]
    assert list(load(extended(rows, NAME=["Slovakia"] * 8)).places.names) == NAMES


@pytest.mark.parametrize("codes", [[99998, 99999], [5000, 9999], [1e6 + 95, 1e6 + 120], ["x"]])
def test_several_codes_for_no_route_are_each_asked_about(codes):
    cells = CUT_OFF.astype(object)
    cells[np.isinf(CUT_OFF)] = np.resize(codes, np.isinf(CUT_OFF).sum())
    rows = [["", *NAMES], *([name, *row] for name, row in zip(NAMES, cells, strict=True))]
    arguments = {"places": source("places.csv", PLACES), "costs": source("costs.csv", text(rows))}
    for _ in range(len(codes) + 1):
        try:
            network = load_network(**arguments)
        except AmbiguityError as question:
            arguments = answered(arguments, question, next(iter(question.choices)))
    assert network.instance.costs.tolist() == CUT_OFF.tolist()


def test_99_hours_may_mean_no_route():
    assert "99" in asked(PLACES, text(matrix(CUT_OFF / 60, NAMES, NAMES, 99))).choices


@pytest.mark.parametrize("label", ["Summe", "Total (8 towns)", "Yhteensä", ""])
def test_a_total_under_the_places_is_told_by_its_word_or_its_sum(label):
    assert load(f"{PLACES}{label},,,{sum(PEOPLE)}\n").places.demand.tolist() == PEOPLE
    with pytest.raises(InputError, match="latitude is blank"):
        load(f"{PLACES}Newtown,,,{sum(PEOPLE) + 1}\n")


def test_a_forgotten_sites_file_is_noticed_under_ids_with_a_letter():
    ids = [f"P{number}" for number in range(8)]
    content = text(matrix(ONE.costs, ids, ids[:4]))
    assert asked(extended(table(ONE), id=ids), content).option == "sites"


@pytest.mark.parametrize(
    "content",
    [
        "name,x (km),y (km)\nA,9.213,48.877\nB,9.671,48.412\n",
        "name,x,y\nA,35.5,55.1\nB,44.2,61.8\n",
        'name,geometry\nA,"(9.213, 48.877)"\nB,"(9.671, 48.412)"\n',
    ],
)
def test_coordinates_that_pass_for_degrees_on_land_can_still_be_in_doubt(content):
    assert asked(content).option == "crs"


def test_a_pair_under_x_and_y_has_the_longitude_first():
    assert load('name,"x,y"\nA,"9.213,48.877"\n').places.latitude.tolist() == [48.877]


def test_the_only_amount_under_any_header_is_the_cost_if_it_fits_the_map():
    content = text(trips(ONE.square, NAMES, NAMES, header="von,nach,Fahrzeit"))
    assert load(PLACES, content).instance.costs.tolist() == ONE.square.tolist()


def test_opening_costs_with_a_currency_sign_are_not_dropped():
    with pytest.raises(InputError, match="row 2, column 'Opening cost'"):
        load(PLACES, sites=extended(sites_table(ONE), **{"Opening cost": ["12 €"] * 4}))


@pytest.mark.parametrize(("gap", "scale"), [(1440, 2), (86400, 120), (500, 1)])
def test_any_number_that_repeats_far_above_the_rest_is_asked_about(gap, scale):
    assert str(gap) in asked(PLACES, text(matrix(scale * CUT_OFF, NAMES, NAMES, gap))).choices


def test_ids_are_in_doubt_when_another_column_fits_the_map_a_little_better():
    one, zones = study(0, 60), [2, 1, *range(3, 61)]
    places = extended(table(one), id=range(1, 61), Zone=zones)
    assert list(asked(places, text(matrix(one.square, zones, zones))).choices) == ["id", "Zone"]
    network = load(places, text(matrix(one.square, range(1, 61), range(1, 61))))
    assert network.instance.costs.tolist() == one.square.tolist()


@pytest.mark.parametrize(
    "decoy", [{"walk_distance": OTHER * 8}, {"fuel_cost": ONE.square.ravel() / 8}]
)
def test_a_cost_column_must_hold_its_own_against_one_that_fits_the_map(decoy):
    rows = trips(ONE.square, NAMES, NAMES, header="from,to,Value X")
    assert "Value X" in asked(PLACES, extended(rows, **decoy)).choices


def test_a_count_of_the_rows_is_no_demand_under_a_plain_header_of_two_words():
    assert asked(places_with(demand_number=range(1, 9))).option == "demand"


def test_a_header_in_another_language_yields_to_the_values_and_to_english():
    assert (
        list(load(extended(table(ONE), nom="abcdefgh", commune_id="aabbccdd")).places.ids) == NAMES
    )
    assert asked(extended([row[1:3] for row in table(ONE)], nombre=PEOPLE)).option == "demand"
