"""Places that have only names are looked up, and namesakes are never guessed."""

import numpy as np
import pytest

from solver.files import AmbiguityError, answered, load_network
from tests.solver.files.samples import load, source

ILLINOIS, MISSOURI = (39.8, -89.64), (37.22, -93.3)


def near(network, *points):
    return np.allclose(network.places.points, points, atol=0.1)


@pytest.mark.parametrize(
    "content",
    [
        "city,state,demand\nSpringfield,IL,1\nSpringfield,MO,2\n",
        "city,demand,where\nspringfield,1,Illinois\nSPRINGFIELD,2,missouri\n",
        'name,demand\n"Springfield, IL",1\nSpringfield city (Missouri),2\n',
        "name,state,lat,lon\nSpringfield,IL,,\nMy depot,MO,37.22,-93.3\n",
    ],
)
def test_a_region_tells_namesakes_apart(content):
    network = load(content, country="US")
    assert near(network, ILLINOIS, MISSOURI)
    assert network.places.columns["Matched to"][0].startswith("Springfield, Illinois")


def test_each_namesake_is_asked_about():
    arguments = {"places": source("p.csv", "name\nSpringfield\nSpringfield\n"), "country": "USA"}
    for state in ("Illinois", "Missouri"):
        with pytest.raises(AmbiguityError) as raised:
            load_network(**arguments)
        answer = next(key for key, town in raised.value.choices.items() if state in town)
        arguments = answered(arguments, raised.value, answer)
    assert near(load_network(**arguments), ILLINOIS, MISSOURI)


def test_a_name_is_not_moved_to_another_region_and_unknown_ones_are_listed():
    content = "name,state\nChicago,IL\nSeattle,FL\nXyzzy,TX\n"
    with pytest.raises(AmbiguityError) as raised:
        load(content, country="United States")
    assert [row.name for row in raised.value.rows] == ["Seattle", "Xyzzy"]
    assert load(content, country="US", bad_rows="skip").places.names == ("Chicago",)


@pytest.mark.parametrize(
    "country, name, point",
    [
        ("SK", "Zilina", (49.22, 18.74)),
        ("SK", "Komárno", (47.76, 18.13)),
        ("Austria", "Wien", (48.21, 16.37)),
        ("PL", "Lodz", (51.77, 19.47)),
        ("GR", "Αθήνα", (37.98, 23.73)),
        ("US", '"Saint Louis, MO"', (38.63, -90.2)),
        ("US", '"Brooklyn, NY"', (40.65, -73.95)),
    ],
)
def test_other_spellings_and_boroughs_are_found(country, name, point):
    assert near(load(f"name,demand\n{name},1\n", country=country), point)


def test_without_a_country_the_likely_one_is_offered():
    with pytest.raises(AmbiguityError) as raised:
        load("town,population\nSzeged,1\nPécs,2\nGyőr,3\n")
    assert (raised.value.option, list(raised.value.choices)) == ("country", ["HU"])
