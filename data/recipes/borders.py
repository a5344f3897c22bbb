"""Country outlines of the world, and Slovakia's region borders and rivers."""

import json
from pathlib import Path

import numpy as np
import shapefile
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping, shape

from solver.places.countries import STEPS_PER_DEGREE

RIVER_NAMES = {"Donau (Danube)": "Danube"}


def read_countries(topojson: bytes) -> dict[str, shapely.MultiPolygon]:
    topology = json.loads(topojson)
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    countries = {}
    for country in topology["objects"]["countries"]["geometries"]:
        polygons = country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]
        areas = [_area([_ring(ring, arcs) for ring in polygon]) for polygon in polygons]
        parts = [part for part in shapely.get_parts(areas) if part.area > 0]
        if parts:
            countries[country["properties"]["name"]] = shapely.MultiPolygon(parts)
    return dict(sorted(countries.items()))


def write_countries(countries: dict[str, shapely.MultiPolygon], path: Path) -> None:
    """Whole-number steps from point to point compress to a fraction of the text."""
    _, points, (rings, polygons, wholes) = shapely.to_ragged_array(list(countries.values()))
    steps = np.diff(np.rint(points * STEPS_PER_DEGREE).astype(np.int32), axis=0, prepend=0)
    np.savez_compressed(
        path,
        names=np.array(list(countries)),
        steps=np.ascontiguousarray(steps.T, dtype=np.int32),
        rings=rings.astype(np.int32),
        polygons=polygons.astype(np.int32),
        countries=wholes.astype(np.int32),
    )


def write_lines(folder: Path, slovakia: shapely.Geometry, path: Path) -> None:
    around = slovakia.buffer(3).bounds
    regions = [
        _feature(line, "")
        for record, line in _lines(folder / "ne_10m_admin_1_states_provinces_lines", around)
        if record["adm0_a3"] == "SVK"
    ]
    rivers = [
        _feature(line, RIVER_NAMES.get(record["name"], record["name"]))
        for record, line in _lines(folder / "ne_10m_rivers_lake_centerlines", around)
    ]
    text = json.dumps({"regions": regions, "rivers": rivers}, separators=(",", ":"))
    path.write_text(text + "\n", encoding="utf-8")


def _ring(indices: list[int], arcs: list[np.ndarray]) -> shapely.Geometry:
    """The area inside a ring, cut in two where it crosses the antimeridian."""
    points = np.concatenate(
        [arcs[index] if index >= 0 else arcs[~index][::-1] for index in indices]
    )
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    if abs(points[0, 0] - points[-1, 0]) > 180:  # Antarctica's coast runs round the pole.
        points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
    if len(points) < 4:
        return shapely.Polygon()
    area = shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
    world = shapely.box(-180, -90, 180, 90)
    return shapely.union_all([translate(area, turn) & world for turn in (-360, 0, 360)])


def _area(rings: list[shapely.Geometry]) -> shapely.Geometry:
    outer, *holes = sorted(rings, key=lambda ring: -ring.area)
    return outer - shapely.union_all(holes) if holes else outer


def _lines(path: Path, bounds: tuple[float, ...]) -> list[tuple[dict[str, str], shapely.Geometry]]:
    with shapefile.Reader(str(path), encodingErrors="replace") as reader:
        found = [
            (item.record.as_dict(), shapely.clip_by_rect(shape(item.shape), *bounds))
            for item in reader.iterShapeRecords(bbox=bounds)
        ]
    return [(record, line) for record, line in found if not line.is_empty]


def _feature(line: shapely.Geometry, name: str) -> dict[str, object]:
    rounded = shapely.transform(line.simplify(0.002), lambda points: points.round(3))
    return {"name": name, "geometry": mapping(rounded)}
