"""The outline of every country."""

import re
from collections import Counter
from functools import cache

import numpy as np
import shapely

from solver.model.arrays import Flags, Floats
from solver.places.bundled import data_file

HOME = "Slovakia"
STEPS_PER_DEGREE = 1000
# The outline is drawn at 1:10 million, and leaves some border villages on the wrong side.
BORDER_MARGIN_DEGREES = 0.06
_COAST_DEGREES = 0.25
_SAMPLE = 60
_MOST_NAMED = 2
_NEARLY_ALL = 0.9
_WITH_ARTICLE = re.compile(r"^(United|Netherlands|Philippines|.*(Republic|Islands))")


@cache
def countries() -> dict[str, shapely.MultiPolygon]:
    with np.load(data_file("countries.npz")) as stored:
        points = np.cumsum(stored["steps"], axis=1).T.copy() / STEPS_PER_DEGREE
        offsets = (stored["rings"], stored["polygons"], stored["countries"])
        outlines = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
        return dict(zip(stored["names"].tolist(), outlines, strict=True))


def nearby_countries(
    latitude: Floats, longitude: Floats, degrees: float = _COAST_DEGREES
) -> list[set[str]]:
    """For a sample of the points, every country within that distance. At sea there is none."""
    parts, owners = _indexed_parts()
    step = len(latitude) // _SAMPLE + 1
    points = shapely.points(longitude[::step], latitude[::step])
    found: list[set[str]] = [set() for _ in points]
    for point, part in parts.query(points, "dwithin", degrees).T:
        found[point].add(owners[part])
    return found


@cache
def _indexed_parts() -> tuple[shapely.STRtree, list[str]]:
    """Every mainland and island, and the country of each."""
    names = list(countries())
    parts, owners = shapely.get_parts(list(countries().values()), return_index=True)
    return shapely.STRtree(parts), [names[owner] for owner in owners]


def home_country(latitude: Floats, longitude: Floats) -> str | None:
    """The one country that nearly all of the points lie in, if there is one."""
    near = nearby_countries(latitude, longitude, BORDER_MARGIN_DEGREES)
    counts = Counter(name for one in near for name in sorted(one)).most_common(1)
    return counts[0][0] if counts and counts[0][1] >= _NEARLY_ALL * len(near) else None


def with_article(name: str) -> str:
    """A country's name as it stands in a sentence, such as "the Netherlands"."""
    return _WITH_ARTICLE.sub(r"the \g<0>", name)


def whereabouts(latitude: Floats, longitude: Floats) -> str:
    """Where most of the points lie, as in "in Slovakia"."""
    for degrees, side in ((0.0, "in"), (_COAST_DEGREES, "in or near")):
        near = nearby_countries(latitude, longitude, degrees)
        names = (with_article(name) for one in near for name in sorted(one))
        counts = Counter(names).most_common(_MOST_NAMED)
        if 2 * sum(map(bool, near)) > len(near):
            if 2 * counts[0][1] > len(near):
                return f"{side} {counts[0][0]}"
            return f"{side} several countries, such as {' and '.join(dict(counts))}"
    return "at sea, or on small islands"


def in_slovakia(latitude: Floats, longitude: Floats) -> Flags:
    return shapely.contains_xy(_home(), longitude, latitude)


@cache
def _home() -> shapely.Geometry:
    return countries()[HOME].buffer(BORDER_MARGIN_DEGREES)
