from dataclasses import replace

import numpy as np
import pytest

from solver import InputError
from solver.places import bundled_network
from solver.places.building import edited
from solver.places.candidates import by_column, by_demand, column_values

TOWNS = bundled_network(12)


def with_candidates(network, flags):
    return edited(network, replace(network.places, candidate=flags))


def test_candidates_are_chosen_by_region_and_by_demand():
    places = TOWNS.places
    assert column_values(places, "Region")["Prešov"] == 2
    chosen = with_candidates(TOWNS, by_column(places, "Region", ["Prešov"]))
    assert [places.names[site] for site in chosen.instance.sites] == ["Prešov", "Poprad"]
    assert np.array_equal(chosen.instance.costs, TOWNS.instance.costs[:, chosen.instance.sites])
    assert chosen.bundled is None
    assert with_candidates(TOWNS, by_demand(places, 200_000)).instance.sites.tolist() == [0, 1]


def test_a_site_with_no_costs_cannot_come_back():
    few = with_candidates(replace(TOWNS, cost_source="file"), by_demand(TOWNS.places, 200_000))
    with pytest.raises(InputError, match="'Nitra' cannot become a candidate"):
        with_candidates(few, TOWNS.places.candidate)
