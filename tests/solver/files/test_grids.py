"""Population grids and long lists, merged into fewer places."""

import numpy as np
import pytest
import rasterio
from scipy.spatial.distance import cdist

from solver import InputError
from solver.files import Source, geotiff_child, load_network, rasters
from solver.places.merging import MOST_CANDIDATES, merge_points
from tests.shared_data import SHARED, needs_shared_data


def as_list(rows, header="name,lat,lon,population"):
    return Source(
        "list.csv", "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()
    )


@pytest.mark.parametrize("seed", range(5))
def test_groups_keep_the_total_and_lie_at_their_centres(seed):
    chance = np.random.default_rng(seed)
    points, demand = chance.integers(0, 12, (300, 2)) + 5e6, chance.lognormal(0, 2, 300)
    most = int(chance.integers(1, 200))
    group, centres, totals, moved = merge_points(points, demand, most, True, lambda _: None)
    assert len(centres) <= most and totals.sum() == pytest.approx(demand.sum())
    for number, centre in enumerate(centres):
        own = group == number
        assert centre == pytest.approx(np.average(points[own], 0, demand[own]), abs=1e-6)
    steps = np.linalg.norm(points - centres[group], axis=1)
    assert moved == pytest.approx(np.average(steps, weights=demand), abs=1e-6)
    sites = points[:3]
    before = np.average(cdist(points, sites).min(axis=1), weights=demand)
    assert (
        abs(np.average(cdist(centres, sites).min(axis=1), weights=totals) - before) <= moved + 1e-6
    )


def test_a_list_is_merged_across_the_180th_meridian_and_keeps_its_sites():
    rows = [("A", -17, 179.9, 30, "no"), ("B", -17, -179.9, 10, "yes"), ("C", -17, 170, 5, "no")]
    header = "name,lat,lon,population,candidate"
    network = load_network(as_list(rows, header), cells=2)
    places = network.places
    assert (places.names, places.demand.tolist()) == (("A", "C", "B"), [40, 5, 0])
    assert places.longitude == pytest.approx([179.95, 170, -179.9])
    assert network.instance.sites.tolist() == [2]
    assert "moved 7.09 km" in network.notes[-1]
    assert load_network(as_list(rows, header), cells=3).places.names == ("A", "B", "C")
    with pytest.raises(InputError, match="no cost file can name"):
        load_network(as_list(rows, header), as_list(rows), cells=2)


def test_a_grid_that_is_summed_in_blocks_gives_a_close_upper_bound(tmp_path, monkeypatch):
    people = np.random.default_rng(0).lognormal(0, 1, (90, 101)).astype(np.float32)
    people[0, :3] = np.nan, -99999, -1
    place = rasterio.Affine(100, 0, 500_000, 0, -100, 5_000_000)
    with rasterio.open(
        tmp_path / "grid.tif", "w", "GTiff", 101, 90, 1, "EPSG:32634", place, "float32", -99999
    ) as file:
        file.write(people, 1)
    monkeypatch.setattr(rasters, "_MOST_POINTS", 700)
    network = load_network(tmp_path / "grid.tif", cells=1, crs="planar")
    rows, columns = np.nonzero(people > 0)
    cells = np.column_stack([500_050 + 100 * columns, 4_999_950 - 100 * rows])
    weights = people[rows, columns]
    centre = np.average(cells, 0, weights.astype(float))
    assert network.places.points[0, ::-1] == pytest.approx(centre, abs=1e-3)
    assert network.places.demand[0] == pytest.approx(weights.sum(dtype=float))
    true = np.average(np.linalg.norm(cells - centre, axis=1), weights=weights)
    said = float(network.notes[0].split("moved ")[1].split()[0].replace(",", ""))
    assert true - 1 <= said <= 1.01 * true
    assert network.notes[1].endswith("no data: 1.")


@pytest.mark.parametrize("side", [2, 4])
def test_block_sums_do_not_depend_on_when_cells_are_merged(side):
    people = np.random.default_rng(side).random((13, 10))
    late = geotiff_child._merged(geotiff_child._block_sums(people, 8, 1), side)
    assert geotiff_child._block_sums(people, 8, side) == pytest.approx(late)


@needs_shared_data
def test_the_demonstration_raster():
    network = load_network(SHARED / "data" / "population-demo.tif", cells=600)
    demand = network.places.demand
    assert 590 <= len(demand) <= 600 and demand.sum() == pytest.approx(103_310, abs=1)
    assert network.instance.sites.tolist() == list(range(MOST_CANDIDATES))
    assert demand[:MOST_CANDIDATES].min() >= demand[MOST_CANDIDATES:].max()
