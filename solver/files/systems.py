"""Coordinate systems: telling degrees from a grid, and turning a grid into degrees."""

import re
from collections.abc import Callable

import numpy as np

from solver.errors import InputError
from solver.files.source import quoted
from solver.model.arrays import Floats
from solver.places.countries import nearby_countries

PLANAR = "planar"
RADIANS = "radians"
DEGREES = "EPSG:4326"
LONGITUDE_FIRST = "OGC:CRS84"
_CODE = re.compile(r"(?:(EPSG|ESRI|IGNF|OGC)\s*:+\s*)?(\w+)")
# A definition can name a file of corrections, which PROJ would open.
_NAMES_A_FILE = re.compile(
    r"grids\s*=|init\s*=|file\s*=|model\s*=|PARAMETERFILE|PROJ-based| file\"", re.I
)
_AREA_MARGIN_DEGREES = 10


def system_named(text: str) -> str:
    """A user's answer in its usual spelling, such as EPSG:27700 for "27700"."""
    answer = str(text).strip().upper()
    if answer.lower() in (PLANAR, RADIANS):
        return answer.lower()
    if answer.replace(" ", "") == "WGS84":
        return DEGREES
    parts = _CODE.fullmatch(answer)
    if parts is None or not (parts[1] or answer.isdecimal()):
        raise InputError(
            f"crs is {quoted(str(text))}. Give a code such as EPSG:27700, or planar, or radians."
        )
    return f"{parts[1] or 'EPSG'}:{parts[2]}"


def is_geographic(system: str) -> bool:
    """Whether this is one of the systems in degrees, such as EPSG:4258."""
    import pyproj

    try:
        return bool(pyproj.CRS.from_user_input(system).is_geographic)
    except pyproj.exceptions.ProjError as error:
        raise InputError(f"{quoted(system)} is no known coordinate system. Check it.") from error


def in_range(x: Floats, y: Floats) -> np.ndarray:
    return (np.abs(x) <= 180) & (np.abs(y) <= 90)


def look_like_degrees(x: Floats, y: Floats) -> bool:
    """Real places lie on land. A made-up grid has round numbers, or spreads out from its origin."""
    if not in_range(x, y).all() or (np.round([x, y], 1) == [x, y]).all():
        return False
    off_origin = any(np.abs(axis).min() > np.ptp(axis) for axis in (x, y))
    if off_origin and max(np.ptp(x), np.ptp(y)) < 3 and np.any(np.round(x, 3) != x):
        return True  # A small area, which may be at sea.
    near = nearby_countries(y, x)
    on_land = np.mean([bool(countries) for countries in near])
    if off_origin:
        return bool(on_land >= 0.8)
    return bool(set.intersection(*near) or (on_land >= 0.95 and (x.min() < 0 or len(x) >= 30)))


def fit_radians(x: Floats, y: Floats) -> bool:
    return bool(np.abs(y).max() <= np.pi / 2 and np.abs(x).max() <= 2 * np.pi)


def from_radians(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return (np.degrees(x) + 180) % 360 - 180, np.degrees(y)


def look_like_radians(x: Floats, y: Floats) -> bool:
    """As degrees, such small numbers lie in the Gulf of Guinea. As radians they must be on land."""
    if not fit_radians(x, y) or (np.round([x, y], 2) == [x, y]).all():
        return False
    longitude, latitude = from_radians(x, y)
    return bool(np.mean(list(map(bool, nearby_countries(latitude, longitude)))) >= 0.8)


def first_axis_points_north(system: str) -> bool:
    """Whether this is a grid whose official X is the northing, as in Poland or Finland."""
    import pyproj

    try:
        own = pyproj.CRS.from_user_input(system)
    except (pyproj.exceptions.ProjError, UnicodeError):
        return False
    return bool(own.is_projected and own.axis_info[0].direction == "north")


def look_swapped(x: Floats, y: Floats) -> bool:
    """Whether the points lie at sea, and would lie on land with x as the latitude."""
    return bool(
        in_range(y, x).all() and not any(nearby_countries(y, x)) and all(nearby_countries(x, y))
    )


def to_degrees(system: str, subject: str, *, strict: bool) -> Callable[[Floats], Floats]:
    """A function from rows of (x, y) to rows of (longitude, latitude).

    With `strict`, points far outside the area that the system was made for are refused.
    """
    import pyproj  # Slow to import, and most files are in degrees.

    pyproj.network.set_network_enabled(False)
    unknown = InputError(
        f"{subject}: the coordinate system {quoted(system)} is not known, or lies on no map. "
        "Use one with an EPSG code, such as EPSG:4326 for longitude and latitude."
    )
    if _NAMES_A_FILE.search(system):
        raise unknown
    try:
        own = pyproj.CRS.from_user_input(system)
        transformer = pyproj.Transformer.from_crs(own, DEGREES, always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError) as error:
        raise unknown from error
    if not (own.is_projected or own.is_geographic):
        raise unknown

    def converted(points: Floats) -> Floats:
        longitude, latitude = transformer.transform(*points.T.copy())
        fits = in_range(longitude, latitude).all()
        if fits and strict and (area := own.area_of_use):
            east = (longitude - area.west + _AREA_MARGIN_DEGREES) % 360
            width = (area.east - area.west) % 360 or 360
            north = np.clip(latitude, area.south, area.north)
            fits = np.median(east) <= width + 2 * _AREA_MARGIN_DEGREES
            fits &= np.median(np.abs(latitude - north)) <= _AREA_MARGIN_DEGREES / 3
        if not fits:
            raise InputError(
                f"{subject}: the coordinates lie outside the area of {quoted(own.name)}. "
                "Check the coordinate system, and that x and y are not swapped."
            )
        return np.column_stack([longitude, latitude])

    return converted
