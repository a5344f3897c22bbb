"""Seeded random studies, and the ways that people save them."""

import io
import json
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely
from pyarrow import parquet

from tests.solver.files.samples import text, workbook

NAMES = [
    "Oakby",
    "Upper Rush",
    "Žilina",
    "Pinton",
    "St Anne",
    "Košice",
    "Fernlow",
    "Elm",
    "Thornby",
]


class Study(NamedTuple):
    places: list  # name, lat, lon, population
    sites: list  # name, lat, lon
    costs: np.ndarray  # places × sites
    square: np.ndarray  # places × places


def study(seed, count=8, sites=4):
    random = np.random.default_rng(seed)
    points = random.uniform((48.2, 18), (49.2, 20), (count + sites, 2)).round(4)
    names = NAMES[:count] if count <= len(NAMES) else [f"P{at}" for at in range(count)]
    people = random.integers(10, 900, count).tolist()
    apart = (100 * np.hypot(*((points[:, None] - points) * (1, 0.66)).T)).round(1)
    return Study(
        [
            [name, *point, size]
            for name, point, size in zip(names, points.tolist(), people, strict=False)
        ],
        [[f"Depot {at}", *point] for at, point in enumerate(points[count:].tolist())],
        apart[:count, count:],
        apart[:count, :count],
    )


def table(one, header="name,lat,lon,population"):
    return [header.split(","), *one.places]


def sites_table(one):
    return [["name", "lat", "lon"], *one.sites]


def labels(rows):
    return [row[0] for row in rows]


def matrix(costs, down, across, gap=""):
    rows = ([gap if np.isinf(cost) else cost for cost in row] for row in costs.tolist())
    return [["id", *across], *([label, *row] for label, row in zip(down, rows, strict=True))]


def trips(costs, down, across, gap="", header="from,to,minutes"):
    """With a gap of None, the rows of trips with no route are left out."""
    rows = [
        [origin, target, gap if np.isinf(cost) else cost]
        for origin, row in zip(down, costs.tolist(), strict=True)
        for target, cost in zip(across, row, strict=True)
    ]
    return [header.split(","), *(row for row in rows if row[2] is not None)]


def as_parquet(rows):
    stream = io.BytesIO()
    columns = [
        [None if cell == "" else cell for cell in column] for column in zip(*rows[1:], strict=True)
    ]
    parquet.write_table(pa.table(columns, list(map(str, rows[0]))), stream)
    return stream.getvalue()


def aligned(rows, justify=str.rjust):
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "".join(" ".join(map(justify, map(str, row), widths)) + "\n" for row in rows)


def decimal_commas(rows):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


TABLE_FORMATS = {
    "CSV": text,
    "TSV in UTF-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "semicolons": lambda rows: text(decimal_commas(rows), ";").replace("\n", "\r\n"),
    "workbook": lambda rows: workbook(Data=rows),
    "Parquet": as_parquet,
    "zipped CSV": lambda rows: zipped({"export/data.csv": text(rows)}),
}


def points(one):
    return np.array([shapely.Point(lon, lat) for _, lat, lon, _ in one.places])


def geojson(one, shapes, **members):
    features = [
        {
            "type": "Feature",
            "properties": {"name": row[0], "population": row[3]},
            "geometry": shapely.geometry.mapping(shape),
        }
        for row, shape in zip(one.places, shapes, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def gis_files(one, suffix, shapes, crs="EPSG:4326", layers=("places",), **options):
    """What GDAL writes, by file name."""
    import pyogrio

    fields = [np.array(labels(one.places), object), np.array([row[3] for row in one.places])]
    with tempfile.TemporaryDirectory() as folder:
        for layer in layers:
            pyogrio.raw.write(
                Path(folder, f"places.{suffix}"),
                shapely.to_wkb(shapes),
                fields,
                ["name", "population"],
                layer=layer,
                geometry_type=shapes[0].geom_type,
                crs=crs,
                **options,
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
