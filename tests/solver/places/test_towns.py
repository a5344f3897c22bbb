import numpy as np
import pytest

from solver import InputError
from solver.files import load_network
from solver.model.geometry import straight_km
from solver.places import bundled_count, bundled_network
from solver.places.bundled import data_file
from solver.places.countries import in_slovakia
from solver.places.gazetteer import all_countries, towns_of
from tests.shared_data import SHARED, needs_shared_data


def test_the_largest_towns_come_first():
    network = bundled_network(40)
    assert network.places.names[:2] == ("Bratislava", "Košice")
    assert (np.diff(network.places.demand) <= 0).all()
    assert (network.bundled, network.unit, network.cost_source) == ("slovakia-40", "min", "driving")
    assert network.instance.costs.shape == (40, 40)


def test_all_towns_are_distinct_and_in_slovakia():
    network = bundled_network(None, "straight")
    places = network.places
    assert (network.bundled, network.unit) == ("slovakia-all", "km")
    assert len(set(places.ids)) == bundled_count() > 700
    assert in_slovakia(places.latitude, places.longitude).all()
    assert places.names.count("Komárno") == 1
    assert not {"Petržalka", "Staré Mesto", "Karlova Ves", "Dlhé diely"} & set(places.names)


@pytest.mark.parametrize("count", [0, -1, 2.5, 10_000])
def test_an_impossible_count_is_refused(count):
    with pytest.raises(InputError, match="towns"):
        bundled_network(count)


@needs_shared_data
def test_every_town_is_a_different_municipality_of_the_census():
    """A borough beside its city, or a town listed twice, would have no municipality of its own."""
    towns = bundled_network(None, "straight").places
    census = load_network(SHARED / "data" / "municipalities.csv").places
    km = straight_km(*(np.column_stack([one.latitude, one.longitude]) for one in (towns, census)))
    names, matched = np.array(census.names), set()
    for row, name in list(enumerate(towns.names))[2:]:  # The census splits the first two.
        (same,) = np.flatnonzero((names == name) & (km[row] < 8))
        assert 0.7 < towns.demand[row] / census.demand[same] < 1.45, name
        matched.add(same)
    assert len(matched) == len(towns.ids) - 2


@pytest.mark.parametrize(
    "country, city, parts",
    [
        ("hungary", "Budapest", {"Pest", "Buda", "Zugló", "Újpest"}),
        ("united-states", "New York City", {"Brooklyn", "Queens", "The Bronx", "Staten Island"}),
        ("germany", "Berlin", {"Neukölln", "Wandsbek", "Altona"}),
        ("united-kingdom", "London", {"Islington", "Croydon", "Brent"}),
    ],
)
def test_no_borough_stands_beside_its_city(country, city, parts):
    network = load_network(f"{country}-200")
    assert (network.places.names[0], network.bundled, network.unit) == (
        city,
        f"{country}-200",
        "km",
    )
    assert not parts & set(network.places.names)


def test_the_towns_of_no_large_country_outnumber_its_people():
    assert data_file("world.zip").stat().st_size <= 5_000_000
    for country in all_countries().values():
        if country.people > 2_000_000:
            assert sum(one.population for one in towns_of(country) if one.counted) <= country.people


def test_a_low_share_of_the_people_is_a_warning():
    (full,), (thin,) = (load_network(f"{name}-all").notes for name in ("hungary", "ethiopia"))
    assert (full.warning, thin.warning) == (False, True)
    held = load_network("ethiopia-all").places.demand.sum() / all_countries()["ethiopia"].people
    assert f"{100 * held:.0f} %" in thin
    assert not load_network("slovakia-40").notes


@pytest.mark.parametrize("name, advice", [("hungry-40", "Hungary"), ("Hungary", "hungary-40")])
def test_a_misspelt_country_gets_advice(name, advice):
    with pytest.raises(InputError, match=advice):
        load_network(name)
