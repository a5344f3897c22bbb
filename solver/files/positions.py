"""Where the places are: from two columns, a pair in one cell, or a geometry."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.errors import InputError
from solver.files import coordinates, systems
from solver.files.bad_rows import CellError
from solver.files.evidence import mostly_numbers
from solver.files.headers import AXES, names_degrees, words_of
from solver.files.numbers import Amounts, looks_numeric
from solver.files.place_cells import PlaceCells
from solver.files.source import AmbiguityError, quoted
from solver.files.systems import DEGREES, LONGITUDE_FIRST, PLANAR, RADIANS, in_range
from solver.files.table import Exact, tidy
from solver.model.arrays import Floats, frozen
from solver.places.countries import whereabouts

_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*"
    r"((?:(?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)[ ZM]*\(.*)",
    re.IGNORECASE | re.DOTALL,
)
_WKB = re.compile(r"0[01][0-9a-f]{40,}", re.IGNORECASE)
_GEOJSON = re.compile(r'\s*\{.*"coordinates"', re.DOTALL)
_LONGITUDE_FIRST = re.compile(r"(lon|lng).*lat|\bx\W*y\b|länge.*breite|dĺžka.*šírka")
# GIS programs write such a column with the longitude first, and people the other way round.
_EITHER_FIRST = re.compile(r"geom|centroid|shape", re.IGNORECASE)
_GRID_UNIT = re.compile(r"(?<![a-z])(k?m|mi|ft|miles|metres|meters)\W*$", re.IGNORECASE)
_SAYS_RADIANS = re.compile(r"(?<![a-z])rad(ians?)?(?![a-z])", re.IGNORECASE)
_LARGEST_GRID = 1e12


class Positions(NamedTuple):
    """With `unknown`, the file has no positions, and these are all 0."""

    latitude: Floats
    longitude: Floats
    planar: bool = False
    shapes: tuple[bytes | None, ...] = ()
    unknown: bool = False


def holds_position(cell: str) -> bool:
    return _is_geometry(cell) or coordinates.holds_both(cell)


def read_positions(cells: PlaceCells) -> Positions:
    """The rows' positions: in degrees, unless they are plain x and y."""
    header = cells.header
    if not {*AXES, "geometry"} & set(header.roles):
        zeros = frozen(np.zeros(len(cells.rows)), np.float64)
        return Positions(zeros, zeros, planar=True, unknown=True)
    if "geometry" not in header.roles:
        named = any(names_degrees(header.chosen[axis]) for axis in ("latitude", "longitude"))
        return _from_axes(cells, cells.of("longitude"), cells.of("latitude"), named)
    if header.table.known_columns or any(map(_is_geometry, cells.of("geometry"))):
        return _from_shapes(cells)
    return _from_axes(cells, *_pairs(cells), True)


def _is_geometry(cell: str) -> bool:
    return bool(_WKT.match(cell) or _WKB.fullmatch(cell) or _GEOJSON.match(cell))


def _answer(cells: PlaceCells) -> str | None:
    given = cells.header.table.source.crs
    return None if given is None else systems.system_named(given)


def _from_axes(cells: PlaceCells, xs: list[str], ys: list[str], named: bool) -> Positions:
    """`named` says that the file calls them longitude and latitude."""
    written = "".join(cell for cell in (*xs, *ys) if not isinstance(cell, Exact))
    cells.decimal_marks = {mark for mark in ".," if mark in written}
    system = cells.header.table.crs or _answer(cells)
    try:
        x, y = _degrees(cells, xs, ys)
    except InputError:
        if not mostly_numbers([*xs[:50], *ys[:50]]):
            raise
        # One latitude out of range is a mistake. Grid values are all out of it, and by far.
        long = sum(len(re.sub(r"[.,]\d*$|\D", "", cell)) > 3 for cell in (*xs, *ys))
        if named and system != PLANAR and long < len(xs):
            raise
        x, y = _grid(cells, xs, ys)
    else:
        named = named or not all(map(looks_numeric, (*xs[:50], *ys[:50]))) or "°" in written
    return _on_the_map(cells, x, y, None, named, cells.header.table.crs)


def _degrees(cells: PlaceCells, xs: list[str], ys: list[str]) -> tuple[Floats, Floats]:
    names = {axis: cells.header.chosen.get(axis, "") for axis in ("latitude", "longitude")}
    plain = all(map(re.compile(r"-?[0-9]+(\.[0-9]+)?").fullmatch, (*xs, *ys)))
    slovak = "sirka" in words_of(names["latitude"])
    s_sign = None if plain else coordinates.sign_of_s(ys + xs, slovak)

    def degrees(axis: str, texts: list[str], limit: float) -> Floats:
        if not plain or np.abs(values := np.array(texts, np.float64)).max() > limit:
            values = np.array(
                cells.each(
                    lambda at: coordinates.coordinate(
                        texts[at], axis, cells.where(axis, at), s_sign
                    )
                )
            )
        if coordinates.counted_backwards(names[axis], texts, axis):
            cells.note(
                f"the values under {quoted(names[axis])} are south or west, so they were negated."
            )
            return 0 - values
        return values

    latitude = degrees("latitude", ys, 90)
    return degrees("longitude", xs, 180), latitude


def _grid(cells: PlaceCells, xs: list[str], ys: list[str]) -> tuple[Floats, Floats]:
    amounts = Amounts(cells.header.table, "coordinate", signed=True)
    x, y = cells.numbers(amounts, "longitude", xs), cells.numbers(amounts, "latitude", ys)
    amounts.settle()
    cells.decimal_marks = set()  # On a grid, a mark may group thousands.
    return x, y


def _pairs(cells: PlaceCells) -> tuple[list[str], list[str]]:
    """The x and the y of cells that hold both. Latitude comes first unless something says not."""
    texts = cells.of("geometry")

    def halves(index: int) -> tuple[str, str]:
        cell = texts[index]
        if pair := coordinates.split_pair(cell):
            return pair
        found = f"{quoted(tidy(cell))} is not two coordinates" if cell.strip() else "it is blank"
        raise CellError(cells.where("geometry", index), found, "Give them as in '48.15, 17.11'")

    firsts, seconds = map(list, zip(*cells.each(halves), strict=True))
    name, answer = cells.header.chosen["geometry"], _answer(cells)
    beyond = [re.match(r"-?(9[1-9]|\d{3})", cell) is not None for cell in firsts]
    x_first = (
        _LONGITUDE_FIRST.search(name.lower().replace("_", " "))
        or coordinates.has_side(firsts[0], "longitude")
        or 2 * sum(beyond) > len(beyond)
        or answer in (LONGITUDE_FIRST, PLANAR)
    )
    unsaid = not x_first and answer is None and "lat" not in name.lower()
    if unsaid and ("[" in texts[0] or _EITHER_FIRST.search(name) or _at_sea(firsts, seconds)):
        raise AmbiguityError(
            f"{cells.where('geometry', 0)}: which comes first in {quoted(tidy(texts[0]))}?",
            "crs",
            {DEGREES: "the latitude", LONGITUDE_FIRST: "the longitude"},
        )
    order = "longitude, then latitude" if x_first else "latitude, then longitude"
    cells.note(f"the column {quoted(name)} was read as {order}.")
    return (firsts, seconds) if x_first else (seconds, firsts)


def _at_sea(latitudes: list[str], longitudes: list[str]) -> bool:
    try:
        y, x = np.char.replace([latitudes, longitudes], ",", ".").astype(np.float64)
    except ValueError:  # Compass letters say which is which.
        return False
    return systems.look_swapped(x, y)


def _from_shapes(cells: PlaceCells) -> Positions:
    table, texts = cells.header.table, cells.of("geometry")
    with np.errstate(all="ignore"):
        shapes = np.array(cells.each(lambda index: _shape(cells, index, texts[index])))
        points = shapely.centroid(shapes)
        # The centre of a crescent or a ring lies outside it.
        outside = ~shapely.intersects(shapes, points)
        points[outside] = shapely.point_on_surface(shapes[outside])
    shapes[shapely.get_dimensions(shapes) == 0] = None
    if areas := np.count_nonzero(shapely.is_geometry(shapes)):
        cells.note(f"areas that stand for their places by a point inside each: {areas:,}.")
    code = own[1] if (own := _WKT.match(texts[0])) else None
    if code is None and _WKB.fullmatch(texts[0]):
        code = shapely.get_srid(shapely.from_wkb(texts[0])) or None
    declared = table.crs or (f"EPSG:{code}" if code else None)
    x, y = shapely.get_x(points), shapely.get_y(points)
    return _on_the_map(cells, x, y, shapes, table.in_degrees, declared)


def _shape(cells: PlaceCells, index: int, cell: str) -> shapely.Geometry:
    """One point, or an area."""
    with suppress(shapely.errors.ShapelyError, NotImplementedError, UnicodeError):
        if text := _WKT.match(cell):
            shape = shapely.from_wkt(text[2])
        else:
            shape = (shapely.from_geojson if _GEOJSON.match(cell) else shapely.from_wkb)(cell)
        if (np.abs(shapely.get_coordinates(shape)) < _LARGEST_GRID).all():
            if not shape.is_valid:
                shape = shapely.make_valid(shape)
            parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
            parts = parts[~shapely.is_empty(parts)]
            if len(areas := parts[shapely.get_dimensions(parts) == 2]):
                return areas[0] if len(areas) == 1 else shapely.multipolygons(areas)
            if len(parts) == 1 and parts[0].geom_type == "Point":
                return parts[0]
    found = "is neither one point nor an area" if cell.strip() else "has no coordinates"
    advice = "Give each place a point or a polygon"
    raise CellError(cells.where("geometry", index), f"the geometry {found}", advice)


def _on_the_map(
    cells: PlaceCells, x: Floats, y: Floats, shapes: Any, named: bool, declared: str | None
) -> Positions:
    name = cells.header.table.name
    far = ~(np.maximum(np.abs(x), np.abs(y)) < _LARGEST_GRID)
    cells.refuse(far, "longitude", "the coordinates are far out of range", "Correct them")
    system = _system(cells, x, y, named, declared)
    if system in (DEGREES, LONGITUDE_FIRST):
        advice = "Check the coordinate system, and that they are not swapped"
        problem = "the coordinates are out of range for degrees"
        cells.refuse(~in_range(x, y), "latitude", problem, advice)
    elif system == RADIANS:
        x, y = systems.from_radians(x, y)
        shapes = None
        cells.note("the coordinates were turned into degrees from radians.")
    elif system != PLANAR:
        if declared is None:
            _doubt_axes(cells, x, y, system)
        convert = systems.to_degrees(system, name, strict=declared is None)
        x, y = convert(np.column_stack([x, y])).T
        cells.note(f"the coordinates were turned into degrees from {quoted(system)}.")
        if shapes is not None and shapely.is_geometry(shapes).any():
            shapes = shapely.transform(shapes, convert)
    outlines = () if shapes is None else tuple(shapely.to_wkb(shapes))
    return Positions(frozen(y, np.float64), frozen(x, np.float64), system == PLANAR, outlines)


def _system(cells: PlaceCells, x: Floats, y: Floats, named: bool, declared: str | None) -> str:
    """What the file declares, else what the user said, else degrees if the values bear that out."""
    answer = _answer(cells)
    if answer == PLANAR:
        return PLANAR
    if declared and not re.search(r"^(LOCAL_CS|ENGCRS)|Undefined", declared):
        if answer not in (None, declared):
            cells.note(f"the file names its own coordinate system, so {answer} was not used.")
        return declared
    if answer in (DEGREES, LONGITUDE_FIRST):
        return answer
    if answer == RADIANS or _SAYS_RADIANS.search(cells.header.chosen.get("latitude", "")):
        if systems.fit_radians(x, y):
            return RADIANS
        cells.note("the coordinates are too large for radians, so they were not read as such.")
        answer = None
    fits = in_range(x, y)
    has_unit = _GRID_UNIT.search(cells.header.chosen.get("longitude", ""))
    if (named and fits.any()) or (not has_unit and systems.look_like_degrees(x, y)):
        # On the command line one answer covers the places and the sites.
        if answer and not systems.is_geographic(answer):
            cells.note(f"the coordinates are degrees, so {answer} was not used.")
            return DEGREES
        if answer is None and systems.look_like_radians(x, y):
            _doubt_degrees(cells, x, y, named)
        return answer or DEGREES
    if answer:
        return answer
    if cells.answers.has_cost_file:
        cells.note("x and y are drawn with no map. If they have a coordinate system, name it.")
        return PLANAR
    choices = {PLANAR: "plain x and y, on no map"}
    if fits.all():
        choices[DEGREES] = "longitude and latitude"
    if systems.look_like_radians(x, y):
        choices[RADIANS] = "longitude and latitude in radians"
    seem = "may not be degrees" if fits.all() else "may be metres on a map grid"
    raise AmbiguityError(
        f"{cells.where('longitude', 0)}: x {x[0]:.10g} and y {y[0]:.10g} {seem}. "
        "Which coordinate system are they in?",
        "crs",
        choices,
    )


def _doubt_degrees(cells: PlaceCells, x: Floats, y: Floats, named: bool) -> None:
    """Ask about radians. Beside a cost file only the map depends on it, so a warning will do."""
    where = whereabouts(*systems.from_radians(x, y)[::-1])
    doubt = f"the coordinates lie at sea as degrees, but {where} as radians."
    choices = {RADIANS: "radians", DEGREES: "degrees"}
    if not named:
        choices[PLANAR] = "plain x and y, on no map"
    question = AmbiguityError(f"{cells.header.table.name}: {doubt} Which are they?", "crs", choices)
    if not cells.answers.has_cost_file:
        raise question
    cells.header.table.source.layout.doubts.append(question)
    cells.note(doubt, warning=True, flags="If they are radians, add --crs radians.")


def _doubt_axes(cells: PlaceCells, x: Floats, y: Floats, system: str) -> None:
    """Surveyors in some countries call the northing X, and GIS programs call it Y."""
    header = cells.header
    east, north = (header.chosen.get(axis, "") for axis in ("longitude", "latitude"))
    if set(AXES) & set(cells.columns) or "x" not in words_of(east).split():
        return
    if not systems.first_axis_points_north(system):
        return
    doubt = f"in {system}, X officially points north, but GIS programs write it as the easting."
    question = AmbiguityError(
        f"{header.table.name}: {doubt} Which column points east?",
        "longitude",
        {east: f"{east}, as a GIS program writes it", north: f"{north}, as is official"},
    )
    try:
        systems.to_degrees(system, header.table.name, strict=True)(np.column_stack([x, y]))
    except InputError:
        raise question from None
    header.table.source.layout.doubts.append(question)
    flag = "--column" if cells.has_demand else "--site-column"
    cells.note(
        f"{doubt} {quoted(east)} was read as the easting, so check the map.",
        warning=True,
        flags=f'To swap them, add {flag} longitude="{north}" {flag} latitude="{east}".',
    )
