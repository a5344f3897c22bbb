"""The offline background of a map, cut to the area of some places."""

import json
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping, shape

from solver.places.countries import HOME, countries
from solver.places.data_files import data_file
from solver.places.network import Places
from solver.places.projection import map_points
from solver.places.roads import main_roads

GeoJson = dict[str, Any]
Layer = list[tuple[dict[str, Any], shapely.Geometry]]

_LAYERS = ("countries", "regions", "rivers", "roads")
# Detail finer than this share of the places' extent is smaller than a pixel.
FINEST_SHARE = 1 / 1500
SMALLEST_EXTENT_DEGREES = 2
# Slovakia's roads and regions would only be a smudge on a map wider than this.
LOCAL_EXTENT_DEGREES = 15


class Area(NamedTuple):
    west: int
    south: int
    east: int
    north: int

    @property
    def extent(self) -> int:
        return max(self.east - self.west, self.north - self.south, SMALLEST_EXTENT_DEGREES)


def base_map(places: Places) -> dict[str, GeoJson]:
    """Feature collections "countries", "regions", "rivers" and "roads". Treat them as read-only.

    They line up with the places drawn at `map_points`. A plane has no background.
    """
    if places.planar:
        return {name: _collection([], Area(0, 0, 0, 0)) for name in _LAYERS}
    points = map_points(places)
    (west, south), (east, north) = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
    return _base_map(Area(int(west), int(south), int(east), int(north)))


@lru_cache(maxsize=8)
def _base_map(area: Area) -> dict[str, GeoJson]:
    world: Layer = [
        ({"name": name, "home": True} if name == HOME else {"name": name}, outline)
        for name, outline in countries().items()
    ]
    local = area.extent <= LOCAL_EXTENT_DEGREES
    layers = {name: layer if local else [] for name, layer in _local_layers().items()}
    return {
        name: _collection(layer, area) for name, layer in {"countries": world, **layers}.items()
    }


@cache
def _local_layers() -> dict[str, Layer]:
    stored = json.loads(data_file("lines.json").read_text(encoding="utf-8"))
    layers: dict[str, Layer] = {
        key: [
            ({"name": line["name"]} if line["name"] else {}, shape(line["geometry"]))
            for line in lines
        ]
        for key, lines in stored.items()
    }
    roads = main_roads()
    network = shapely.line_merge(shapely.multilinestrings(roads.nodes[roads.links][..., ::-1]))
    return {**layers, "roads": [({}, network & countries()[HOME].buffer(0.01))]}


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
