"""Hazard maps, from files to events. Positions are km east and north, as in `tests.road_maps`."""

import json
import zipfile
from dataclasses import replace
from math import inf

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

from solver import InputError, Parameters, evaluate
from solver.analysis import event_impacts
from solver.files import AmbiguityError, Source, load_network, rasters
from solver.files.events import adding_events, area_event, carried_events, drawn_event, group_event
from solver.places.building import edited
from solver.stopping import StoppedError
from tests.road_maps import Map, about, at, own_road_cache  # noqa: F401
from tests.shared_data import SHARED, needs_shared_data

# Ten places, one km apart along the equator.
ROWS = [f"P{x},{at(x, 0)[0]},{at(x, 0)[1]},{10 + x}" for x in range(10)]
PLACES = Source("places.csv", "\n".join(["name,lat,lon,population", *ROWS]).encode())
GRID = "EPSG:32632"
to_grid = pyproj.Transformer.from_crs("EPSG:4326", GRID, always_xy=True).transform


def box(west, east, south=-1, north=1):
    return shapely.box(*at(west, south)[::-1], *at(east, north)[::-1])


def geojson(*shapes, name="flood.geojson", kinds=None):
    features = [
        {"type": "Feature", "properties": {"Kind": kind}, "geometry": shape.__geo_interface__}
        for shape, kind in zip(shapes, kinds or [""] * len(shapes), strict=True)
    ]
    return Source(name, json.dumps({"type": "FeatureCollection", "features": features}).encode())


def areas(*hazards, **answers):
    network = load_network(PLACES, hazards=hazards, **answers)
    return {event.name: list(event.area) for event in network.instance.events}


def write_layer(path, shape, crs, layer=None):
    shapes = np.array([shape.wkb], object)
    options = {"driver": "KML"} if path.suffix == ".kml" else {"append": path.exists()}
    pyogrio.raw.write(
        path,
        shapes,
        [np.ones(1)],
        ["n"],
        layer=layer,
        geometry_type=shape.geom_type,
        crs=crs,
        **options,
    )


def write_depths(path, depths, crs=GRID, **options):
    """Cells of 1 km, whose second row has the places in the middle of its cells."""
    west, north = to_grid(*at(-0.5, 1.5)[::-1])
    height, width = np.shape(depths)
    transform = rasterio.Affine(1000, 0, west, 0, -1000, north)
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, transform, "float32", **options
    ) as file:
        file.write(np.float32(depths), 1)
    return path


def test_every_format_gives_the_same_area(tmp_path):
    ring = box(1.5, 5.5).difference(box(2.5, 3.5, -0.5, 0.5))
    projected = shapely.transform(ring, to_grid, interleaved=False)
    write_layer(tmp_path / "a.gpkg", projected, GRID)
    write_layer(tmp_path / "a.gpkg", projected.centroid, GRID, "gauges")
    write_layer(tmp_path / "b.kml", ring, "EPSG:4326")
    write_layer(tmp_path / "part.shp", projected, GRID)
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        for part in tmp_path.glob("part.*"):
            archive.write(part, part.name)
    found = areas(
        *(tmp_path / name for name in ("a.gpkg", "b.kml", "c.zip")),
        geojson(shapely.force_3d(ring)),
        Source("flood.json", shapely.to_geojson(ring).encode()),
        Source("d.csv", f'Zones\nid,WKT\n1,"{ring.wkt}"\n'.encode()),
        Source("e.csv", f'1,"{ring.wkt}"\n2,"{box(4, 4.5).wkt}"\n'.encode()),
    )
    assert found == {name: [2, 4, 5] for name in ("a", "b", "c", "flood", "flood (2)", "d", "e")}


def test_a_column_splits_a_map_into_events():
    both = geojson(box(-1, 1.5), box(4.5, 5.5), box(0.5, 2.5), kinds=["Flood", "Fire", "Flood"])
    assert areas(both, hazard_by="kind") == {"Flood": [0, 1, 2], "Fire": [5]}
    with pytest.raises(InputError, match=r"no column 'depth'.*'Kind'"):
        areas(both, hazard_by="depth")


def test_doubtful_maps_get_a_warning():
    bow_tie = shapely.Polygon(
        [at(*spot)[::-1] for spot in [(0.5, -1), (4.5, 1), (4.5, -1), (0.5, 1)]]
    )
    for shapes, area, warning in [
        ([bow_tie], [1, 2, 3, 4], "repaired: 1"),
        ([box(0.5, 1.5), box(2, 3).exterior.centroid], [1], "left out: 2"),
        ([box(0.2, 0.8)], [], "changes nothing"),
        ([box(-1, 10)], list(range(10)), "every candidate site"),
    ]:
        network = load_network(PLACES, hazards=geojson(*shapes))
        assert list(network.instance.events[0].area) == area
        assert [warning in note for note in network.notes if note.warning] == [True]


def test_maps_that_cannot_be_meant_are_refused_or_asked_about():
    swapped = shapely.transform(box(1, 2), lambda xy: xy[:, ::-1])
    for shape, message in [
        (box(500, 600), "far from the places"),
        (swapped, "swapped"),
        (box(1, 2).centroid, "no polygon"),
    ]:
        with pytest.raises(InputError, match=message):
            areas(geojson(shape))
    metres = geojson(shapely.transform(box(0.5, 2.5), to_grid, interleaved=False))
    with pytest.raises(AmbiguityError, match="--crs"):
        areas(metres)
    assert areas(metres, crs=GRID) == {"flood": [1, 2]}
    with pytest.raises(InputError, match="no hazard map is a GeoTIFF"):
        areas(metres, hazard_above=1)


def test_a_raster_needs_a_threshold_and_skips_missing_data(tmp_path):
    depths = np.zeros((3, 10))
    depths[1] = [0, 0.3, 0.31, 2, np.nan, 255, 0, 0, 0, 1]
    path = write_depths(tmp_path / "depth.tif", depths, nodata=255)
    # A side file that would move the raster is not read.
    moved = "<PAMDataset><GeoTransform>0,1,0,0,0,-1</GeoTransform></PAMDataset>"
    (tmp_path / "depth.tif.aux.xml").write_text(moved)
    with pytest.raises(AmbiguityError, match="from 0 to 2") as asked:
        areas(path)
    assert asked.value.option == "hazard_above"
    assert areas(path, hazard_above=0.3) == {"depth": [2, 3, 9]}
    with pytest.raises(InputError, match="no cell above 2"):
        areas(Source("depth.tif", path.read_bytes()), hazard_above=2)


def test_a_detailed_raster_is_traced_coarsely_and_says_so(tmp_path, monkeypatch):
    depths = np.indices((40, 40)).sum(axis=0) % 2
    depths[:4, :4] = 1
    monkeypatch.setattr(rasters, "MOST_CORNERS", 100)
    path = write_depths(tmp_path / "noise.tif", depths)
    network = load_network(PLACES, hazards=[path], hazard_above=0)
    (event,) = network.instance.events
    assert {0, 1, 2, 3} <= set(event.area)
    assert shapely.get_num_coordinates(shapely.from_wkb(event.outline)) < 1000
    assert any("blocks of 2 × 2" in note for note in network.notes)


def test_rasters_that_are_too_large_or_damaged_are_refused(tmp_path):
    place = rasterio.Affine(1e-4, 0, 10, 0, -1e-4, 1)
    options = {"tiled": True, "sparse_ok": True, "blockxsize": 4096, "blockysize": 4096}
    huge = tmp_path / "huge.tif"
    rasterio.open(
        huge, "w", "GTiff", 10**5, 10**5, 1, "EPSG:4326", place, "uint8", **options
    ).close()
    with pytest.raises(InputError, match="the limit is 1,000,000,000"):
        areas(huge, hazard_above=0)
    with pytest.raises(InputError, match="damaged"):
        areas(Source("cut.tif", huge.read_bytes()[:60]), hazard_above=0)

    def stop(stage, _):
        if "huge" in stage and next(calls) > 0:
            raise StoppedError

    calls = iter(range(1000))
    with pytest.raises(StoppedError):
        load_network(PLACES, hazards=[huge], hazard_above=0, progress=stop)


@pytest.fixture
def river():
    """A road with a bridge from 3 to 5 and a way round it, and a dead end north of 8."""
    roads = Map()
    roads.way((0, 0), (3, 0))
    roads.way((3, 0), (5, 0), bridge="yes")
    roads.way((5, 0), (8, 0), (9, 0))
    roads.way((0, 0), (0, -5), (9, -5), (9, 0))
    roads.way((8, 0), (8, 4))
    return roads.network((0, 0), (2, 0), (6, 0), (8, 4), (8, 2))


def test_an_area_closes_its_roads_but_not_a_bridge_over_it(river):
    assert area_event(river, "Below", box(3.5, 4.5)).costs is None
    assert area_event(river, "At one end", box(4.5, 5.5)).costs[0] == about([0, 2, 22, 24, 22])
    # A thin area that holds no node of the map still cuts the road, but only where it crosses.
    assert area_event(river, "Thin", box(0.9, 1)).costs[1] == about([26, 0, 4, 10, 8])


def test_who_is_inside_and_who_is_dry_but_cut_off(river):
    flood = drawn_event(river, "Flood", [at(7, 1), at(9, 1), at(9, 3), at(7, 3)])
    network = adding_events(river, [flood, group_event(river, "Power line", [0, 1])])
    parameters = Parameters(p=3, k=0, theta=1, penalty=100)
    plan = evaluate(network.instance, parameters, [0, 2, 4])
    wet, dark = event_impacts(network, parameters, plan)
    assert (wet.demand_inside, wet.sites_out, wet.cut_off, wet.demand_cut_off) == (1, (4,), (3,), 1)
    assert (dark.demand_inside, dark.sites_out, dark.cut_off) == (2, (0,), ())
    assert [wet.cost, dark.cost] == pytest.approx([102, 2], abs=0.1)
    assert plan.worst_threat.event == flood

    fewer = edited(network, replace(network.places, candidate=np.array([1, 0, 0, 1, 0], bool)))
    assert fewer.instance.events[0].costs[2] == about([6, inf])
    places = river.places.take(np.array([4, 3, 2, 1, 0]))
    backwards = replace(river.instance, costs=river.instance.costs[::-1, ::-1].copy())
    new = replace(river, places=places, instance=backwards)
    wet, dark = carried_events(network, new, {0: 4, 2: 2}).instance.events
    assert (wet.area, dark.area) == ((0,), (4,))
    assert wet.costs == pytest.approx(flood.costs[::-1, ::-1])


@needs_shared_data
def test_porto_alegre():
    folder = SHARED / "data" / "porto-alegre"
    network = load_network(folder / "poa_hexgrid.csv", hazards=folder / "flood-2024-05-06.geojson")
    (flood,) = network.instance.events
    assert network.instance.demand[list(flood.area)].sum() == 56_423
    assert sum(int(network.places.columns["healthcare"][row] or 0) > 0 for row in flood.area) == 11
