"""The outline of every country."""

from functools import cache

import numpy as np
import shapely

from solver.model.arrays import Flags, Floats
from solver.places.data_files import data_file

HOME = "Slovakia"
STEPS_PER_DEGREE = 1000
# The outline is drawn at 1:10 million, and leaves some border villages on the wrong side.
BORDER_MARGIN_DEGREES = 0.06


@cache
def countries() -> dict[str, shapely.MultiPolygon]:
    with np.load(data_file("countries.npz")) as stored:
        points = np.cumsum(stored["steps"], axis=1).T.copy() / STEPS_PER_DEGREE
        offsets = (stored["rings"], stored["polygons"], stored["countries"])
        outlines = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
        return dict(zip(stored["names"].tolist(), outlines, strict=True))


def nearby_countries(latitude: Floats, longitude: Floats, degrees: float) -> list[set[int]]:
    """For each point, a number for every country within that distance. At sea there is none."""
    parts, owners = shapely.get_parts(list(countries().values()), return_index=True)
    points = shapely.points(longitude, latitude)
    found: list[set[int]] = [set() for _ in points]
    for point, part in shapely.STRtree(parts).query(points, "dwithin", degrees).T:
        found[point].add(owners[part])
    return found


def in_slovakia(latitude: Floats, longitude: Floats) -> Flags:
    return shapely.contains_xy(_home(), longitude, latitude)


@cache
def _home() -> shapely.Geometry:
    return countries()[HOME].buffer(BORDER_MARGIN_DEGREES)
