"""DataFrames give the network that their files would."""

import pickle

import numpy as np
import pandas as pd
import pytest

from solver import InputError
from solver.files import load_network
from tests.solver.files.samples import load, text
from tests.solver.files.studies import labels, matrix, sites_table, study, table

ONE = study(1)
PLACES = pd.DataFrame(ONE.places, columns=table(ONE)[0])
SITES = pd.DataFrame(ONE.sites, columns=sites_table(ONE)[0])
COSTS = pd.DataFrame(ONE.costs, labels(ONE.places), labels(ONE.sites))
LONG = COSTS.rename_axis(index="from", columns="to").stack().rename("minutes").reset_index()


@pytest.mark.parametrize("places", [PLACES, PLACES.set_index("name"), PLACES.astype(object)])
@pytest.mark.parametrize(
    "costs",
    [COSTS, COSTS.T, LONG, LONG.set_index(["from", "to"]), LONG.pivot(index="from", columns="to")],
)
def test_tables_in_memory_read_as_their_files_do(places, costs):
    rows = matrix(ONE.costs, labels(ONE.places), labels(ONE.sites))
    expected = load(text(table(ONE)), text(rows), text(sites_table(ONE)))
    assert load_network(places, costs, sites=SITES).digest == expected.digest


def test_a_filtered_table_has_no_column_for_its_old_row_numbers():
    places = load_network(PLACES[PLACES.population > 300]).places
    assert places.demand.tolist() == [row[3] for row in ONE.places if row[3] > 300]
    assert not places.columns


def test_a_geodataframe_keeps_its_coordinate_system():
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy(PLACES.lon, PLACES.lat, crs=4326)
    frame = geopandas.GeoDataFrame(PLACES[["name", "population"]], geometry=points).to_crs(3035)
    places = load_network(frame.rename_geometry("spot")).places
    np.testing.assert_allclose(places.points, PLACES[["lat", "lon"]], atol=1e-6)


def test_an_empty_table_is_refused():
    with pytest.raises(InputError, match="places DataFrame has no rows"):
        load_network(PLACES[:0])


def test_a_note_is_a_string_with_parts_that_survive_pickling():
    (note,) = pickle.loads(pickle.dumps(load("name,lat,lon\nA,48.1,17.1\nB,48.2,17.3\n").notes))
    assert note == "places.csv: there is no demand, so every place has a demand of 1."
    assert (note.file, note.text[:18]) == ("places.csv", "There is no demand")
