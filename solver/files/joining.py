"""The places and the sites as one set of rows, with the checks that need both files."""

from dataclasses import replace

import numpy as np

from solver.files.bad_rows import left_out
from solver.files.place_index import PlacesFile
from solver.files.source import AmbiguityError, Unusable, listing
from solver.files.systems import DEGREES
from solver.model.arrays import Floats, frozen
from solver.places import Note, Places
from solver.places.building import with_sites
from solver.places.outliers import strays


def joined(file: PlacesFile, sites: PlacesFile | None) -> tuple[Places, tuple[Note, ...]]:
    """All the rows, and the notes on both files. If one has no coordinates, neither keeps any."""
    rows = with_sites(file.places, sites.places) if sites else file.places
    notes = file.notes + (sites.notes if sites else ())
    for noun, one in (("places", file), ("sites", sites)):
        if one and one.places.schematic:
            text = f"the {noun} have no coordinates, so the drawing is schematic, and not a map."
            zeros = frozen(np.zeros(len(rows.ids)), np.float64)
            rows = replace(rows, latitude=zeros, longitude=zeros, planar=True, schematic=True)
            return rows, (*notes, Note(text, one.name))
    if sites and sites.places.planar != file.places.planar:
        planar, mapped = (file, sites) if file.places.planar else (sites, file)
        raise AmbiguityError(
            f"{mapped.name} lies on the map, but {planar.name} has plain x and y. "
            "Which coordinate system are they in?",
            "crs",
            {DEGREES: "longitude and latitude"},
            "places" if planar is file else "sites",
        )
    return rows, notes


def without_strays(
    file: PlacesFile, sites: PlacesFile | None, *, skip: bool
) -> tuple[PlacesFile, PlacesFile | None]:
    """The files without the rows that lie far from the rest, or else with a warning about them."""
    places = joined(file, sites)[0]
    rows, distances = strays(places)
    far = np.full(len(places.ids), np.nan)
    far[rows] = distances
    unit = "units" if places.planar else "km"

    def treated(one: PlacesFile, far: Floats, noun: str) -> PlacesFile:
        stray = ~np.isnan(far)
        if not stray.any() or not one.rows:  # Bundled towns and grids have no rows to mistype.
            return one
        found = [
            Unusable(f"row {one.rows[at]}", one.places.names[at], f"{far[at]:,.0f} {unit} away")
            for at in np.flatnonzero(stray)
        ]
        what = f"{noun} far from all the rest"
        if skip:
            return replace(one.without(stray), notes=(*one.notes, left_out(what, found, one.name)))
        text = f"{what}, which may have wrong coordinates: {listing(found)}."
        note = Note(text, one.name, warning=True, flags="To leave them out, add --bad-rows skip.")
        return replace(one, notes=(*one.notes, note))

    count = len(file.places.ids)
    return treated(file, far[:count], "places"), sites and treated(sites, far[count:], "sites")
