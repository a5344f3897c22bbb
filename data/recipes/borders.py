"""Country outlines of the world, and its state borders, rivers and lakes."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
import shapely
from shapely.affinity import translate
from shapely.geometry import shape

from solver.places.countries import STEPS_PER_DEGREE

# Slovakia is the first screen, so it keeps more detail than the rest. Both are in degrees.
_FINE, _COARSE = 0.002, 0.008
_SMALLEST_LAKE = 0.005  # square degrees, or about 50 km²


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
    _, points, (rings, polygons, wholes) = shapely.to_ragged_array(list(countries.values()))
    np.savez_compressed(
        path,
        names=np.array(list(countries)),
        steps=_steps(points),
        rings=rings.astype(np.int32),
        polygons=polygons.astype(np.int32),
        countries=wholes.astype(np.int32),
    )


def write_features(folder: Path, slovakia: shapely.Geometry, path: Path) -> None:
    """Every state border, river and lake shore as one line, with its layer and its rank.

    A rank is Natural Earth's: the lower it is, the wider the maps on which the feature belongs.
    """
    found = [
        (layer, record["scalerank"], line)
        for layer, file in enumerate(("admin_1_states_provinces_lines", "rivers_lake_centerlines"))
        for record, whole in _shapes(folder / f"ne_10m_{file}")
        for line in shapely.get_parts(whole)
    ]
    for _, land in _shapes(folder / "ne_10m_land"):
        for shore in (ring for part in shapely.get_parts(land) for ring in part.interiors):
            if (area := shapely.Polygon(shore).area) >= _SMALLEST_LAKE:
                found.append((2, max(0, round(2 - 3 * np.log10(area))), shapely.LineString(shore)))
    layers, ranks, lines = map(np.array, zip(*found, strict=True))
    near = shapely.intersects(lines, slovakia.buffer(3).envelope)
    lines = shapely.simplify(lines, np.where(near, _FINE, _COARSE))
    _, points, (starts,) = shapely.to_ragged_array(lines)
    np.savez_compressed(
        path,
        steps=_steps(points),
        starts=starts.astype(np.int32),
        bounds=shapely.bounds(lines).round(1).astype(np.float32),
        layers=layers.astype(np.int8),
        ranks=ranks.astype(np.int8),
    )


def _steps(points: np.ndarray) -> np.ndarray:
    """Whole-number steps from point to point compress to a fraction of the text."""
    steps = np.diff(np.rint(points * STEPS_PER_DEGREE).astype(np.int32), axis=0, prepend=0)
    return np.ascontiguousarray(steps.T, dtype=np.int32)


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


def _shapes(path: Path) -> list[tuple[dict[str, Any], shapely.Geometry]]:
    with shapefile.Reader(str(path), encodingErrors="replace") as reader:
        items = reader.iterShapeRecords()
        return [(one.record.as_dict(), shape(one.shape)) for one in items if one.shape.points]
