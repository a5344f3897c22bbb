import io
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pyarrow as pa
import pyproj
import pytest
import shapely
from pyarrow import parquet

from solver import InputError
from solver.files import AmbiguityError, Source, formats, guard, load_network
from solver.files.guard import read_guarded
from tests.solver.files.samples import load, text, workbook
from tests.solver.files.studies import geojson, gis_files, labels, points, study, table, zipped

ONE = study(0)
POINTS = points(ONE)
GRID = "EPSG:5514"
TO_GRID = pyproj.Transformer.from_crs("EPSG:4326", GRID, always_xy=True).transform
ON_GRID = shapely.transform(POINTS, TO_GRID, interleaved=False)


def with_cells(header, cells):
    rows = ([row[0], row[3], *more] for row, more in zip(ONE.places, cells, strict=True))
    return [["name", "population", *header.split(",")], *rows]


def shapefile(shapes, without=(), **options):
    files = gis_files(ONE, "shp", shapes, **options)
    kept = {f"data/{name}": part for name, part in files.items() if name[-3:] not in without}
    return zipped({**kept, "__MACOSX/data/._places.shp": b"x"})


def geoparquet():
    stream = io.BytesIO()
    columns = {"name": labels(ONE.places), "population": [row[3] for row in ONE.places]}
    system = pyproj.CRS(GRID).to_json_dict()
    about = json.dumps({"primary_column": "geom", "columns": {"geom": {"crs": system}}})
    parquet.write_table(
        pa.table({**columns, "geom": shapely.to_wkb(ON_GRID)}, metadata={"geo": about}), stream
    )
    return stream.getvalue()


def in_one_cell(header, form):
    return text(with_cells(header, ([form.format(y=row[1], x=row[2])] for row in ONE.places)))


def check_is_the_study(network):
    assert list(network.places.names) == labels(ONE.places)
    assert network.places.demand.tolist() == [row[3] for row in ONE.places]
    assert network.places.points == pytest.approx(
        np.array([row[1:3] for row in ONE.places]), abs=1e-6
    )
    assert not network.places.planar


FORMS = {
    "projected polygons": lambda: shapefile(shapely.buffer(ON_GRID, 50), crs=GRID),
    "bare shapefile": lambda: shapefile(POINTS, ("prj", "cpg", "shx"), encoding="cp1250"),
    "GeoPackage": lambda: gis_files(ONE, "gpkg", ON_GRID, GRID)["places.gpkg"],
    "KMZ": lambda: zipped(gis_files(ONE, "kml", POINTS, driver="LIBKML")),
    "GeoParquet": geoparquet,
    "projected GeoJSON": lambda: geojson(
        ONE, ON_GRID, crs={"properties": {"name": f"urn:ogc:def:crs:{GRID.replace(':', '::')}"}}
    ),
    "WKT polygons": lambda: text(
        with_cells("shape", ([point.buffer(0.01).wkt] for point in POINTS)), ";"
    ),
    "PostGIS": lambda: text(
        with_cells(
            "geom",
            (
                [shapely.to_wkb(shapely.set_srid(point, 5514), hex=True, include_srid=True)]
                for point in ON_GRID
            ),
        )
    ),
    "WKT with height": lambda: in_one_cell("WKT", "SRID=4326;Point Z ({x} {y} 9)"),
    "pair": lambda: in_one_cell("Location", "({y}, {x})"),
    "pair with letters": lambda: in_one_cell("GPS", "{x}°E {y}°N"),
    "pair, x first": lambda: in_one_cell("lon_lat", "{x};{y}"),
    "pair, y first": lambda: in_one_cell("Lat/Long", "{y} {x}"),
    "x and y in degrees": lambda: text(table(ONE, "name,Y,X,population")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_places(form):
    network = load(FORMS[form]())
    check_is_the_study(network)
    assert all(network.places.shapes) == ("polygons" in form)


@pytest.mark.parametrize(
    "content",
    [
        lambda: text(with_cells("POINT_X,POINT_Y", shapely.get_coordinates(ON_GRID).tolist())),
        lambda: text(with_cells("lon,lat", shapely.get_coordinates(ON_GRID).tolist())),
        lambda: text(with_cells("wkt", ([point.wkt] for point in ON_GRID))),
        lambda: geojson(ONE, ON_GRID),
    ],
)
def test_a_grid_with_no_name_is_asked_about(content):
    with pytest.raises(AmbiguityError, match="--crs EPSG:NUMBER"):
        load(content())
    check_is_the_study(load(content(), crs="epsg:5514"))
    with pytest.raises(InputError, match="outside the area"):
        load(content(), crs="EPSG:27700")


def test_sites_in_degrees_go_with_places_on_a_grid():
    grid = text(with_cells("Easting,Northing", shapely.get_coordinates(ON_GRID).tolist()))
    network = load(grid, sites=text([["name", "lat", "lon"], ["D", *ONE.places[0][1:3]]]), crs=GRID)
    assert network.instance.costs[0, 0] < 0.001


@pytest.mark.parametrize("size", [1, 10, 50, 90, 1000])
def test_plain_x_and_y_are_not_taken_for_degrees(size):
    for seed in range(8):
        xy = (
            np.random.default_rng(seed).uniform(0, size, (8, 2)).round(2 * (seed % 3) + (size == 1))
        )
        content = text(with_cells("x,y", xy.tolist()))
        with pytest.raises(AmbiguityError, match='--crs "planar"'):
            load(content)
    network = load(content, crs="planar")
    assert network.instance.costs[0, 1] == pytest.approx(np.hypot(*(xy[0] - xy[1])))


def test_the_point_of_a_ring_lies_inside_it():
    rings = shapely.difference(shapely.buffer(POINTS, 0.1), shapely.buffer(POINTS, 0.09))
    places = load(geojson(ONE, rings)).places
    assert shapely.contains_xy(rings, places.longitude, places.latitude).all()
    assert shapely.equals(shapely.from_wkb(places.shapes), rings).all()


def test_a_layer_is_chosen_as_a_sheet_is():
    content = gis_files(ONE, "gpkg", POINTS, layers=("old", "new"))["places.gpkg"]
    with pytest.raises(AmbiguityError, match=r'Which layer .* --sheet "old" or --sheet "new"'):
        load(content)
    check_is_the_study(load(content, sheet="new"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: shapefile(POINTS, ("dbf",)), "no .dbf file for data/places.shp"),
        (lambda: gis_files(ONE, "gpkg", POINTS)["places.gpkg"][:5000], "is damaged"),
        (lambda: zipped({"a.txt": ""}), "holds no shapefile"),
        (lambda: geojson(ONE, shapely.boundary(shapely.buffer(POINTS, 1))), "feature 1.*neither"),
        (
            lambda: geojson(
                ONE, POINTS, crs={"properties": {"name": "+proj=utm +zone=33 +nadgrids=./x"}}
            ),
            "not known",
        ),
    ],
)
def test_an_unusable_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        load(content())


def test_an_archive_that_unpacks_to_too_much_is_refused(monkeypatch):
    monkeypatch.setattr(formats, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to 2 MB, and the limit is 1 MB"):
        load(zipped({"a.shp": bytes(2_000_000)}))


def reference_to(target):
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    ).encode()


def test_gdal_follows_no_reference_to_another_file(tmp_path):
    import pyogrio

    (other := tmp_path / "other.geojson").write_text(geojson(ONE, POINTS))
    (disguised := tmp_path / "a.kml").write_bytes(reference_to(other))
    assert pyogrio.read_info(disguised)["features"] == len(POINTS)  # Unguarded, it does.
    assert read_guarded("layers", {"0.kml": disguised.read_bytes()}, (100, None, False)) is None
    with pytest.raises(InputError, match="is damaged"):
        load(zipped({"a.kml": disguised.read_bytes()}))


def test_an_upload_reaches_no_server():
    requests = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        kml = gis_files(ONE, "kml", POINTS, driver="LIBKML")["places.kml"].decode()
        link = f"<NetworkLink><Link><href>{address}/more.kml</href></Link></NetworkLink>"
        kml = kml.replace("<Placemark", link + "<Placemark", 1)
        try:
            check_is_the_study(
                load(kml.replace("<Point>", f"<styleUrl>{address}/s.kml#a</styleUrl><Point>"))
            )
            with pytest.raises(InputError):
                load(zipped({"a.gpkg": reference_to(f"/vsicurl/{address}/other.geojson")}))
        finally:
            server.shutdown()
    assert requests == []


def test_pairs_that_lie_on_land_only_the_other_way_round_are_asked_about():
    brazil = 'name,coords\nA,"-46.63, -23.55"\nB,"-43.17, -22.91"\n'
    with pytest.raises(AmbiguityError, match="which comes first"):
        load(brazil)
    assert load(brazil, crs="OGC:CRS84").places.latitude.tolist() == [-23.55, -22.91]
    assert load(brazil, crs="EPSG:4326").places.latitude.tolist() == [-46.63, -43.17]


@pytest.mark.parametrize(
    "written, declared, told",
    [("utf-8", "65001", None), ("cp1250", "ANSI 1250", None), ("iso-8859-2", "88592", None),
     ("cp1250", "1252", "cp1250"), ("cp1250", "UTF-8", None)],
)  # fmt: skip
def test_a_shapefiles_names_follow_its_cpg_file_or_the_user(written, declared, told):
    files = gis_files(ONE, "shp", POINTS, encoding=written) | {"places.cpg": declared}
    assert list(load(zipped(files), encoding=told).places.names) == labels(ONE.places)


def test_a_huge_layer_beside_the_places_is_left_unread(tmp_path):
    import pyogrio

    path = tmp_path / "places.gpkg"
    path.write_bytes(gis_files(ONE, "gpkg", POINTS)["places.gpkg"])
    many = shapely.to_wkb(np.tile(POINTS, 5))
    pyogrio.raw.write(path, many, [], [], layer="houses", geometry_type="Point", crs="EPSG:4326")
    file = Source(path.name, path.read_bytes(), most_places=20)
    with pytest.raises(AmbiguityError, match="houses, with 40 features"):
        load_network(file)
    assert load_network(file, sheet="places").places.count == 8
    with pytest.raises(InputError, match="more than 20 places"):
        load_network(file, sheet="houses")


@pytest.mark.parametrize("shapes", [POINTS, shapely.buffer(POINTS, 0.01)], ids=["points", "areas"])
def test_geoarrow_is_read(shapes):
    geopandas, stream = pytest.importorskip("geopandas"), io.BytesIO()
    frame = geopandas.GeoDataFrame({"name": labels(ONE.places)}, geometry=shapes, crs=4326)
    frame.to_parquet(stream, geometry_encoding="geoarrow")
    np.testing.assert_allclose(load(stream.getvalue()).places.longitude, shapely.get_x(POINTS))


def test_a_grid_whose_x_points_north_gets_a_warning_and_can_be_swapped():
    towns = np.array([[52.23, 21.01], [50.06, 19.94], [54.35, 18.65]])
    official = np.transpose(pyproj.Transformer.from_crs(4326, 2180).transform(*towns.T))
    content = text(
        [["name", "X", "Y"], *([at, *row] for at, row in zip("ABC", official, strict=True))]
    )
    (warning,) = (note for note in load(content, crs="2180").notes if note.warning)
    assert 'longitude="Y"' in warning.flags
    swapped = load(content, crs="2180", columns={"longitude": "Y"})
    np.testing.assert_allclose(swapped.places.points, towns, atol=1e-6)
    assert not any(note.warning for note in swapped.notes)


def test_a_workbook_that_passes_the_childs_limit_is_not_opened_in_the_server(monkeypatch):
    monkeypatch.setattr(guard, "MAX_SECONDS", 1e-6)
    with pytest.raises(InputError, match="not a workbook of usable size"):
        load(workbook(Data=table(ONE)))
