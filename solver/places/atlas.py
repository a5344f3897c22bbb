"""The offline background of a map, cut to the area of some places."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping

from solver.places.bundled import data_file, main_roads
from solver.places.countries import HOME, STEPS_PER_DEGREE, countries, home_country
from solver.places.network import Places
from solver.places.projection import Projection, map_points

GeoJson = dict[str, Any]
Layer = list[tuple[dict[str, Any], shapely.Geometry]]

LAYERS = ("countries", "regions", "rivers", "lakes", "roads")
# Detail finer than this share of the places' extent is smaller than a pixel.
FINEST_SHARE = 1 / 1500
SMALLEST_EXTENT_DEGREES = 2
# Roads, small rivers, and the regions of several countries, are a smudge on a wider map than this.
LOCAL_EXTENT_DEGREES = 15
# The highest rank of the rivers and lakes that such a wide map keeps.
_WIDE_RANK = 3
# An island or exclave belongs to the picture if a place is this near, in degrees.
_NEAR_DEGREES = 0.25


class Area(NamedTuple):
    west: int
    south: int
    east: int
    north: int

    @property
    def extent(self) -> int:
        return max(self.east - self.west, self.north - self.south, SMALLEST_EXTENT_DEGREES)


def base_map(places: Places) -> dict[str, GeoJson]:
    """A feature collection for each of `LAYERS`. Treat them as read-only.

    They line up with the places drawn at `map_points`. A plane has no background.
    """
    if places.planar:
        return {name: _collection([], Area(0, 0, 0, 0)) for name in LAYERS}
    points = map_points(places)
    (west, south), (east, north) = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
    area = Area(int(west), int(south), int(east), int(north))
    return _base_map(area, home_country(places.latitude, places.longitude))


def home_land(places: Places) -> shapely.Geometry | None:
    """Those parts of the places' country that hold any of them, on the map. None if no one does."""
    home = None if places.planar else home_country(places.latitude, places.longitude)
    if home is None:
        return None
    parts = shapely.get_parts(shapely.transform(countries()[home], Projection.of(places)))
    sample = shapely.multipoints(map_points(places)[:: len(places.ids) // 2000 + 1])
    return shapely.make_valid(
        shapely.multipolygons(parts[shapely.dwithin(parts, sample, _NEAR_DEGREES)])
    )


@lru_cache(maxsize=8)
def _base_map(area: Area, home: str | None) -> dict[str, GeoJson]:
    local = area.extent <= LOCAL_EXTENT_DEGREES
    regions, rivers, shores = _features(area, most_rank=127 if local else _WIDE_RANK)
    if home is not None:
        middles = shapely.line_interpolate_point(regions, 0.5, normalized=True)
        regions = regions[
            shapely.contains_xy(countries()[home], *shapely.get_coordinates(middles).T)
        ]
    lakes = [shapely.Polygon(shore.coords) for shore in shores if len(shore.coords) > 3]
    layers: dict[str, Layer] = {
        "countries": [
            ({"name": name, "home": True} if name == home else {"name": name}, outline)
            for name, outline in countries().items()
        ],
        "regions": [({}, shapely.multilinestrings(regions))] if local or home else [],
        "rivers": [({}, shapely.multilinestrings(rivers))],
        "lakes": [({}, shapely.multipolygons(lakes))] if lakes else [],
        "roads": [({}, _slovak_roads())] if home == HOME else [],
    }
    return {name: _collection(layer, area) for name, layer in layers.items()}


def _features(area: Area, most_rank: int) -> list[np.ndarray]:
    """The state borders, rivers and lake shores near the area. Only the last two go by rank."""
    with np.load(data_file("features.npz")) as stored:
        layers, ranks, starts = stored["layers"], stored["ranks"], stored["starts"]
        west, south, east, north = stored["bounds"].T
        points = np.cumsum(stored["steps"], axis=1).T / STEPS_PER_DEGREE
    reach = area.extent + 1
    away = np.abs(((west + east - area.west - area.east) / 2 + 180) % 360 - 180)
    near = away <= (east - west + area.east - area.west) / 2 + reach
    near &= (north >= area.south - reach) & (south <= area.north + reach)
    near &= (layers == 0) | (ranks <= most_rank)
    rows = np.flatnonzero(near)
    lines = np.array([shapely.LineString(points[starts[row] : starts[row + 1]]) for row in rows])
    return [lines[layers[rows] == layer] for layer in range(3)]


@cache
def _slovak_roads() -> shapely.Geometry:
    roads = main_roads()
    network = shapely.line_merge(shapely.multilinestrings(roads.nodes[roads.links][..., ::-1]))
    return network & countries()[HOME].buffer(0.01)


def _collection(layer: Layer, area: Area) -> GeoJson:
    features = [
        {"type": "Feature", "properties": properties, "geometry": mapping(visible)}
        for properties, geometry in layer
        if (visible := _visible_part(geometry, area)) is not None
    ]
    return {"type": "FeatureCollection", "features": features}


def _visible_part(geometry: shapely.Geometry, area: Area) -> shapely.Geometry | None:
    """What lies in and around the area, in only as much detail as can be seen."""
    margin, tolerance = area.extent, area.extent * FINEST_SHARE
    middle = (area.west + area.east) / 2
    west, east = max(area.west - margin, middle - 180), min(area.east + margin, middle + 180)
    south, north = area.south - margin, area.north + margin
    left, bottom, right, top = geometry.bounds
    if top < south or bottom > north or not left <= right:  # an empty geometry has NaN bounds
        return None
    pieces = [
        translate(shapely.clip_by_rect(geometry, west - turn, south, east - turn, north), turn)
        for turn in (-360, 0, 360)
    ]
    parts = shapely.simplify(shapely.get_parts(pieces), tolerance, preserve_topology=False)
    parts = shapely.get_parts(parts[~shapely.is_empty(parts)])
    if not parts.size:
        return None
    is_area = shapely.get_dimensions(geometry) == 2
    whole = shapely.multipolygons(parts) if is_area else shapely.multilinestrings(parts)
    return shapely.transform(whole, lambda points: points.round(3 if tolerance < 0.02 else 2))
