"""The ground that places stand for on a map: their own shapes, or the land nearest to each."""

from dataclasses import dataclass

import numpy as np
import shapely

from solver.model.arrays import Floats, Ints
from solver.places.atlas import home_land
from solver.places.network import Places
from solver.places.projection import Projection, map_points

# One place stands for all those in a square of this share of the map, which bounds the work.
_FINEST_SQUARE = 1 / 110
_MOST_SHAPE_POINTS = 150_000
# On a map with smaller squares than this, in degrees, the atlas's coast would cut off real places.
_ROUGHEST_COAST = 0.005


@dataclass(frozen=True, eq=False)
class Territories:
    """The Voronoi cell of each of `rows`, and the `land` that they are cut to.

    Both have longitudes multiplied by `squeeze`, which makes distances true.
    """

    rows: Ints
    cells: np.ndarray
    land: shapely.Geometry
    squeeze: float

    @classmethod
    def of(cls, places: Places, *, whole_country: bool = False) -> "Territories | None":
        """None if the places do not spread over an area."""
        rows = np.argsort(-places.demand[: places.count], kind="stable")
        points = map_points(places)[rows]
        squeeze = float(np.cos(np.radians(np.median(points[:, 1]))))
        points[:, 0] *= squeeze
        square = float(np.ptp(points, axis=0).max()) * _FINEST_SQUARE
        if not square:
            return None
        _, first = np.unique(np.floor(points / square), axis=0, return_index=True)
        # Places on a regular grid would put four cells on one corner, which GEOS can get wrong.
        shake = np.random.default_rng(0).uniform(-1e-3, 1e-3, (len(first), 2)) * square
        seeds = shapely.multipoints(points[first] + shake)
        if len(first) < 4:
            return None
        spacing = max(float(np.sqrt(seeds.convex_hull.area / len(first))), square)
        land = shapely.concave_hull(seeds, 0.08).buffer(0.7 * spacing, quad_segs=4)
        if (home := home_land(places)) is not None and square > _ROUGHEST_COAST:
            home = shapely.transform(home, lambda xy: xy * (squeeze, 1.0)).simplify(square / 12)
            land = home if whole_country else land & home
        cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=land, ordered=True))
        return cls(rows[first], cells, land.simplify(square / 12), squeeze)

    def areas(self, labels: Ints) -> dict[int, list[Floats]]:
        """The rings of the land of each label, on the map. `labels` has one entry per place."""
        own, found = labels[self.rows], {}
        for label in np.unique(own).tolist():
            cells = self.cells[own == label]
            try:
                area = shapely.coverage_union_all(cells) & self.land
            except shapely.GEOSException:  # neighbouring cells that differ by a rounding
                area = shapely.union_all(shapely.make_valid(cells)) & self.land
            found[label] = [ring / (self.squeeze, 1.0) for ring in rings_of(area)]
        return found


def place_shapes(places: Places) -> dict[int, list[Floats]]:
    """The rings of each place that has a shape, on the map. Empty if there are too many to see."""
    rows = [row for row in range(places.count) if places.shapes[row] is not None]
    if not 0 < len(rows) <= _MOST_SHAPE_POINTS / 8:
        return {}
    shapes = shapely.from_wkb([places.shapes[row] for row in rows], on_invalid="ignore")
    shapes = shapely.transform(shapes, Projection.of(places))
    west, south, east, north = shapely.total_bounds(shapes)
    for share in (1 / 6000, 1 / 2000, 1 / 600, 1 / 200):
        simple = shapely.simplify(shapes, share * max(east - west, north - south))
        if shapely.get_num_coordinates(simple).sum() <= _MOST_SHAPE_POINTS:
            return {row: rings_of(shape) for row, shape in zip(rows, simple, strict=True)}
    return {}


def rings_of(area: shapely.Geometry | None) -> list[Floats]:
    """Outer rings and holes alike."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(area))]
