import pytest

from solver.places.summary import summarise
from tests.solver.files.samples import load, text
from tests.solver.files.studies import labels, matrix, study, table


def test_the_summary_counts_places_and_trips_but_not_the_rows_of_sites():
    places = "name,lat,lon,population\nA,48,18,10\nB,48,19,20\nC,49,19,5\n"
    sites = "name,lat,lon\nS,48,18.1\nT,48,18.9\n"
    summary = summarise(load(places, ",S,T\nA,4,\nB,60,7\nC,,\n", sites, unit="min"))
    assert summary.unreached == (2,)
    assert summary.lines() == [
        "3 places and 2 candidate sites, with a total demand of 35 people.",
        "Trips cost from 4 to 60 min.",
        "Most places lie in Slovakia.",
        "There is no route for 3 trips. No site can reach 1 place.",
    ]


def test_costs_under_the_wrong_names_do_not_agree_with_the_coordinates():
    one = study(0, 30)
    names = labels(one.places)
    for order, agrees in ((names, True), (names[::-1], False)):
        network = load(text(table(one)), text(matrix(one.square, order, order)))
        assert summarise(network).agrees is agrees


@pytest.mark.parametrize(
    ("places", "sites", "sentence"),
    [
        ("A,18.74,49.22\nB,21.26,48.71", None, "in Saudi Arabia"),
        ("A,49.22,18.74\nB,48.71,21.26", "S,21.26,48.71", "in Slovakia, but most sites in Saudi A"),
        ("A,39.74,-104.99\nB,41.88,-87.83", None, "in the United States of America"),
        ("A,48.85,2.35\nB,40.42,-3.7", None, "in several countries, such as France and Spain"),
        ("A,40.1,-40.2\nB,41.3,-41.4", None, "at sea"),
    ],
)
def test_the_summary_names_the_country_so_that_swapped_axes_show(places, sites, sentence):
    header = "name,lat,lon\n"
    lines = summarise(load(header + places, None, sites and header + sites)).lines()
    assert lines[-1].startswith(f"Most places lie {sentence}")
