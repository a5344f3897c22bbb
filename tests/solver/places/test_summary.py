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
        "There is no route for 3 trips. No site can reach 1 place.",
    ]


def test_costs_under_the_wrong_names_do_not_agree_with_the_coordinates():
    one = study(0, 30)
    names = labels(one.places)
    for order, agrees in ((names, True), (names[::-1], False)):
        network = load(text(table(one)), text(matrix(one.square, order, order)))
        assert summarise(network).agrees is agrees
