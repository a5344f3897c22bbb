"""Places that are too many to plan for one by one: a population grid, or a long list."""

from dataclasses import replace
from typing import Any

from solver.errors import InputError
from solver.files.place_index import PlacesFile
from solver.files.rasters import is_geotiff, open_raster
from solver.files.source import MAX_PLACES_BYTES, Report, Source, asking_about, read_source
from solver.model.settings import number, whole_number
from solver.places import Note
from solver.places.building import MEASURES
from solver.places.limits import MAX_PLACES
from solver.places.merging import merged_places

DEFAULT_CELLS = 2000
# The most rows of a list that is going to be merged.
MAX_POINTS = 2_000_000


def cell_count(cells: int | None, places: object, costs: object) -> int | None:
    """How many places to merge into, or None to leave them. A grid is always merged.

    Raises:
        InputError: `cells` is out of range, or the costs come from a file.
    """
    if cells is None and not is_geotiff(places):
        return None
    if not (costs is None or (isinstance(costs, str) and costs in MEASURES)):
        raise InputError(
            "Merged places are new points, which no cost file can name. "
            "Use straight lines, an extract or a router for their trips."
        )
    if cells is None:
        return DEFAULT_CELLS
    return int(number("cells", whole_number("cells", cells, 1), 1, MAX_PLACES))


def read_grid(
    file: Any, most: int, crs: str | None, report: Report, *, as_sites: bool
) -> PlacesFile:
    """A GeoTIFF of people per cell, as at most `most` places. The largest may be `as_sites`."""
    with asking_about("places"), open_raster(file, crs, report) as raster:
        places, notes = raster.places(most, as_sites=as_sites)
        return PlacesFile(raster.name, places, {}, tuple(notes))


def long_list(file: Any) -> Source:
    """The file of places, with leave to be longer than a list that is not merged."""
    return replace(read_source(file, MAX_PLACES_BYTES), most_places=MAX_POINTS)


def merged(file: PlacesFile, most: int, report: Report, *, as_sites: bool) -> PlacesFile:
    """The file's places, merged into at most `most` if they are more."""
    places, texts = merged_places(
        file.places, most, lambda share: report("Merging the places", share), as_sites=as_sites
    )
    notes = (*file.notes, *(Note(text, file.name) for text in texts))
    return PlacesFile(file.name, places, {}, notes) if texts else file
