"""Hazard maps as events: polygons in any GIS format, or a GeoTIFF above a threshold."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from solver.errors import InputError
from solver.files import systems
from solver.files.events import (
    MAX_NAME_LENGTH,
    adding_events,
    area_event,
    check_event_count,
    check_positions,
    event_warning,
    union_of,
)
from solver.files.formats import is_json, open_table
from solver.files.frames import as_file, is_frame
from solver.files.rasters import is_geotiff, open_raster
from solver.files.source import (
    MAX_PLACES_BYTES,
    AmbiguityError,
    Report,
    Source,
    asking_about,
    listed,
    quoted,
    read_source,
)
from solver.files.table import Row, Table, tidy
from solver.model.arrays import Floats
from solver.model.failure import Event
from solver.model.settings import number
from solver.places import Network, Note

# Around the places, the ground that trips may cross: as wide again on each side, and at least this.
_LEAST_MARGIN_DEGREES = 0.25
# A straight side is bent by a change of system, so it is first cut into pieces this short.
_SHARE_OF_EXTENT = 1 / 200
_WKT = re.compile(r"\s*(?:SRID=(\d+);)?\s*([A-Za-z ]+\(.*)", re.DOTALL)
_LARGEST_COORDINATE = 1e12

Areas = dict[str, shapely.Geometry]


@dataclass(frozen=True)
class HazardAnswers:
    """What a hazard map leaves open. `load_network` describes each, with `hazard_` before it."""

    by: str | None = None
    above: float | str | None = None
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None


def with_hazards(
    network: Network,
    files: Sequence[str | Path | Source],
    answers: HazardAnswers,
    progress: Report | None = None,
) -> Network:
    """Read hazard maps, and add their events to a network.

    Args:
        network: The places and roads that the maps are laid over.
        files: Polygons in any GIS format, or GeoTIFFs. Each is one event, named after its file.
        answers: The column that splits polygons into several events, a raster's threshold, and
            whatever else a file leaves open.
        progress: Is told what is being done, and may raise to stop the work.

    Returns:
        The network with the events, and with notes on them after its own.

    Raises:
        InputError: A file has no usable area, or lies far from the places.
        AmbiguityError: A threshold, a layer or a coordinate system is needed.
    """
    check_answers(files, answers)
    if not files:
        return network
    check_positions(network)
    report = progress or (lambda *_: None)
    notes: list[Note] = []
    read: list[tuple[str, Areas]] = []
    with asking_about("hazards"):
        for file in files:
            name = file.name if isinstance(file, Source) else Path(file).name
            report(f"Reading {name}", None)
            reader = _raster_areas if is_geotiff(file) else _polygon_areas
            read.append((name, reader(file, network, answers, report, notes)))
    taken = [event.name for event in network.instance.events]
    check_event_count(len(taken) + sum(len(areas) for _, areas in read))

    def events() -> Iterator[Event]:
        for file, areas in read:
            for title, area in areas.items():
                taken.append(_unused(title, taken))
                event = area_event(network, taken[-1], area, report)
                notes.extend(filter(None, [event_warning(network, event, file)]))
                yield event

    network = adding_events(network, events())
    if network.roads is None and network.cost_source != "straight":
        notes.append(
            Note("Events close no roads here. That needs trips from an OpenStreetMap extract.")
        )
    return replace(network, notes=(*network.notes, *notes))


def hazard_files(given: Any) -> list[str | Path | Source]:
    """One hazard map or several, each a path, a `Source` or a GeoDataFrame, as a list of files."""
    is_one = not isinstance(given, Iterable) or isinstance(given, str) or is_frame(given)
    every = [given] if is_one else given
    return [as_file(one, "hazards", "Hazard") for one in every if one is not None]


def check_answers(files: Sequence[object], answers: HazardAnswers) -> None:
    """An answer that has no file to apply to would otherwise seem to have been followed."""
    rasters = sum(map(is_geotiff, files))
    if answers.above is not None and not rasters:
        raise InputError("A threshold is given, but no hazard map is a GeoTIFF. Leave it out.")
    for answer, noun in ((answers.by, "column"), (answers.layer, "layer")):
        if answer is not None and rasters == len(files):
            raise InputError(
                f"The {noun} {quoted(answer)} cannot be chosen, since no hazard map has polygons. "
                "Leave it out."
            )


def _raster_areas(
    file: str | Path | Source,
    network: Network,
    answers: HazardAnswers,
    report: Report,
    notes: list[Note],
) -> Areas:
    with open_raster(file, answers.crs, report) as raster:
        name = raster.name
        system = systems.PLANAR if network.places.planar else raster.system()
        if system == systems.PLANAR and not network.places.planar:
            raise _off_the_map(name)
        convert = _converter(system, name, raster.declared is not None)
        if (window := raster.window(_surroundings_in(system, network))) is None:
            corners = raster.position(np.array([[0, 0], [raster.width, raster.height]]))
            raise _misses(name, network, convert(shapely.box(*corners.ravel())))
        if answers.above is None:
            raise _which_threshold(name, *raster.value_range(window))
        threshold = _threshold(answers.above)
        if not (polygons := raster.area_above(window, threshold)):
            raise InputError(
                f"{name} has no cell above {threshold:g} near the places. "
                f"{_values(*raster.value_range(window))}. Give a lower threshold."
            )
        notes += raster.notes
    return {_stem(name): convert(union_of(polygons))}


def _polygon_areas(
    file: str | Path | Source,
    network: Network,
    answers: HazardAnswers,
    report: Report,
    notes: list[Note],
) -> Areas:
    source = read_source(file, MAX_PLACES_BYTES)
    source = replace(source, sheet=answers.layer, encoding=source.encoding or answers.encoding)
    table = open_table(_as_features(source), _has_polygons, "hazard_layer")
    rows = list(table.rows_from(0))
    if (column := _shape_column(rows)) is None:
        raise InputError(
            f"{table.name} has no polygon. Give the hazard's area as polygons, or as a GeoTIFF. "
            "For points or lines, make a buffer around them in a GIS program."
        )
    # Titles leave the polygons' column blank. A table may also have no header.
    rows = list(dropwhile(lambda row: not row.cell(column).strip(), rows))
    headers = [] if _shape(rows[0].cell(column)) else [tidy(cell) for cell in rows.pop(0).cells]
    by = _split_column(table, headers, column, answers.by)
    with np.errstate(all="ignore"):
        shapes = np.array([_shape(row.cell(column)) for row in rows], object)
    usable = shapely.get_dimensions(shapes) == 2
    remarks = {
        "have no usable polygon, and were left out": ~usable,
        "had invalid polygons, such as an outline that crosses itself, and were repaired": (
            usable & ~shapely.is_valid(shapes)
        ),
    }
    for what, flags in remarks.items():
        if len(found := np.flatnonzero(flags)):
            numbers = ", ".join(str(rows[at].number) for at in found[:10]) + ", …" * (
                len(found) > 10
            )
            text = f"{len(found):,} of {len(rows):,} {table.row_word}s {what}: {numbers}."
            table.notes.append(Note(text, table.name, warning=True))
    groups: dict[str, list[int]] = defaultdict(list)
    for at in np.flatnonzero(usable):
        title = _stem(source.name) if by is None else tidy(rows[at].cell(by)) or "(blank)"
        groups[title].append(int(at))
    check_event_count(len(groups))
    areas = {title: union_of(shapes[members]) for title, members in groups.items()}
    if all(area.is_empty for area in areas.values()):
        raise InputError(f"{table.name}: its polygons enclose nothing. Draw or export them again.")
    code = _WKT.match(rows[int(usable.argmax())].cell(column))
    declared = table.crs or (f"EPSG:{code[1]}" if code and code[1] else None)
    system = _system(table, shapes[usable], network, declared, source.crs or answers.crs)
    convert = _converter(system, table.name, system == declared)
    areas = {title: convert(area) for title, area in areas.items()}
    whole = shapely.box(*shapely.total_bounds(list(areas.values())))
    if not whole.intersects(_surroundings(network)):
        raise _misses(table.name, network, whole)
    notes += table.notes
    return areas


def _as_features(source: Source) -> Source:
    """A GeoJSON file may hold one bare geometry, which no file of places does."""
    if is_json(source) and b'"features"' not in source.content and source.path is None:
        with suppress(ValueError, RecursionError):
            document = json.loads(source.content)
            if isinstance(document, dict) and document.keys() & {"coordinates", "geometries"}:
                feature = {"type": "Feature", "geometry": document, "crs": document.get("crs")}
                return replace(source, content=json.dumps(feature).encode())
    return source


def _shape(cell: str) -> shapely.Geometry | None:
    """The geometry in a cell of WKB, WKT or GeoJSON, or None if it holds none."""
    with suppress(shapely.errors.ShapelyError, NotImplementedError, ValueError):
        if text := _WKT.match(cell):
            shape = shapely.from_wkt(text[2], on_invalid="fix")
        elif cell.lstrip().startswith("{"):
            shape = shapely.from_geojson(cell)
        else:
            shape = shapely.from_wkb(bytes.fromhex(cell), on_invalid="fix")
        if shape and (np.abs(shapely.get_coordinates(shape)) < _LARGEST_COORDINATE).all():
            return shape
    return None


def _shape_column(rows: Sequence[Row]) -> int | None:
    """The first column that holds a polygon."""
    for row in rows:
        for column, cell in enumerate(row.cells):
            if len(cell) > 20 and shapely.get_dimensions(_shape(cell)) == 2:
                return column
    return None


def _has_polygons(table: Table) -> bool:
    return _shape_column(table.head) is not None


def _split_column(table: Table, headers: list[str], shapes: int, wanted: str | None) -> int | None:
    if not wanted:
        return None
    others = {header: column for column, header in enumerate(headers) if column != shapes}
    folded = {header.casefold(): column for header, column in others.items()}
    if (column := others.get(tidy(wanted), folded.get(tidy(wanted).casefold()))) is None:
        choice = (
            f"Choose from: {listed(others, 20)}" if others else "It has none, so leave that out"
        )
        raise InputError(f"{table.name} has no column {quoted(wanted)} to split it by. {choice}.")
    return column


def _system(
    table: Table, shapes: np.ndarray, network: Network, declared: str | None, answer: str | None
) -> str:
    """What the file declares, else degrees if the values fit, else what the user said."""
    if network.places.planar:
        return systems.PLANAR
    if declared and not re.search(r"^(LOCAL_CS|ENGCRS)|Undefined", declared):
        return declared
    x, y = shapely.total_bounds(shapes).reshape(2, 2).T
    if systems.in_range(x, y).all() or systems.in_range(y, x).all():
        return systems.DEGREES
    if answer is None or systems.system_named(answer) in (systems.DEGREES, systems.LONGITUDE_FIRST):
        raise AmbiguityError(
            f"{table.name} names no coordinate system, and x {x[0]:.10g} and y {y[0]:.10g} are not "
            "degrees. Which system is it in?",
            "crs",
            {},
        )
    if systems.system_named(answer) == systems.PLANAR:
        raise _off_the_map(table.name)
    return systems.system_named(answer)


def _converter(
    system: str, name: str, is_declared: bool
) -> Callable[[shapely.Geometry], shapely.Geometry]:
    """A function from an area in this system to one in the coordinates of the places."""
    if system in (systems.PLANAR, systems.DEGREES, systems.LONGITUDE_FIRST):
        return lambda area: area
    to_degrees = systems.to_degrees(system, name, strict=not is_declared)

    def convert(area: shapely.Geometry) -> shapely.Geometry:
        if area.is_empty:
            return area
        extent = np.ptp(np.reshape(area.bounds, (2, 2)), axis=0).max()
        return union_of([shapely.transform(area.segmentize(_SHARE_OF_EXTENT * extent), to_degrees)])

    return convert


def _surroundings(network: Network) -> shapely.Polygon:
    places = network.places
    xy = places.points[:, ::-1]
    margin = max(np.ptp(xy, axis=0).max(), 1e-9 if places.planar else _LEAST_MARGIN_DEGREES)
    low, high = xy.min(axis=0) - margin, xy.max(axis=0) + margin
    if not places.planar:
        low, high = np.maximum(low, (-180, -90)), np.minimum(high, (180, 90))
    return shapely.box(*low, *high)


def _surroundings_in(system: str, network: Network) -> Floats:
    """Points all over the surroundings of the places, in another system."""
    west, south, east, north = _surroundings(network).bounds
    grid = np.meshgrid(np.linspace(west, east, 30), np.linspace(south, north, 30))
    points = np.column_stack([axis.ravel() for axis in grid])
    if system != systems.PLANAR:
        from pyproj import Transformer  # Slow to import.

        there = Transformer.from_crs(systems.DEGREES, system, always_xy=True)
        points = np.column_stack(there.transform(*points.T))
    # A system may have no position for the far side of the globe.
    return np.nan_to_num(points, nan=0, posinf=_LARGEST_COORDINATE, neginf=-_LARGEST_COORDINATE)


def _misses(name: str, network: Network, extent: shapely.Geometry) -> InputError:
    places, (x, y) = network.places, extent.centroid.coords[0]
    own_x, own_y = float(np.median(places.longitude)), float(np.median(places.latitude))
    where = "x {:.6g} and y {:.6g}" if places.planar else "longitude {:.2f} and latitude {:.2f}"
    advice = "Check that it is the right file, and its coordinate system."
    if shapely.transform(extent, lambda xy: xy[:, ::-1]).intersects(_surroundings(network)):
        advice = "Its two coordinates seem to be swapped. Export it again, with x first."
    elif places.planar:
        advice = "The places have plain x and y. Name their coordinate system, or use it for both."
    return InputError(
        f"{name} lies far from the places: around {where.format(x, y)}, while they are around "
        f"{where.format(own_x, own_y)}. {advice}"
    )


def _off_the_map(name: str) -> InputError:
    return InputError(f"The places lie on the map, so {name} must too. Name its coordinate system.")


def _which_threshold(name: str, low: float, high: float) -> InputError:
    if low > high:
        return InputError(f"{name} has no data near the places. Check that it is the right file.")
    usual = [value for value in (0, 0.3, 0.5, 1) if value < high]
    return AmbiguityError(
        f"Above which value is a cell of {name} part of the hazard? {_values(low, high)}.",
        "hazard_above",
        {f"{value:g}": f"{value:g}" for value in usual or [low]},
    )


def _values(low: float, high: float) -> str:
    return "It has no data there" if low > high else f"Its values run from {low:.6g} to {high:.6g}"


def _threshold(given: float | str) -> float:
    with suppress(ValueError):
        given = float(given) if isinstance(given, str) else given
    return number("The threshold of a hazard map", given, -np.inf)


def _stem(name: str) -> str:
    return tidy(Path(name).stem) or "Hazard"


def _unused(title: str, taken: Sequence[str]) -> str:
    title = title[: MAX_NAME_LENGTH - 6].strip()
    names = (title, *(f"{title} ({count})" for count in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
