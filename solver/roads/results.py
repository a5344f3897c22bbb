"""Driving times, with what their user must know about them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags, Floats
from solver.places.limits import check_size
from solver.places.network import Places
from solver.roads.snapping import FAR_METRES

# Minutes are rounded so that a short text file holds them exactly.
DECIMALS = 4
_MOST_NAMED = 200


class Driven(NamedTuple):
    """Driving times between places.

    Attributes:
        minutes: Places × candidate sites, and infinite where there is no route.
        notes: What the user must be told, such as which places lie far from a road.
        roads: The extract's digest, or None for a router.
        gaps: Each place's metres to its road.
    """

    minutes: Floats
    notes: tuple[str, ...]
    roads: str | None
    gaps: Floats


def check_places(places: Places) -> None:
    """Refuse places that cannot have driving times, before any work is done."""
    if places.planar:
        raise InputError(
            "Driving times need positions on the globe, and these are plain x and y. "
            "Give their coordinate system, or use straight lines."
        )
    if not places.candidate.any():
        raise InputError("There is no candidate site. Mark at least one place as a candidate.")
    check_size(places.count, int(places.candidate.sum()), "This study")


def driven(
    places: Places,
    minutes: Floats,
    gaps: Floats,
    outside: Flags,
    stranded: Flags,
    roads: str | None,
    remarks: Mapping[str, Flags] | None = None,
) -> Driven:
    """Complete `minutes` in place, and name the places whose trips need a word of warning.

    A stranded place reaches only a site on its very spot. `remarks` are further notes, each with
    the places that it is about.
    """
    source = "the extract" if roads else "the router's map"
    if stranded.all():
        raise InputError(
            f"No place is near a road of {source}: the nearest is {_km(gaps.min())} away. "
            "Check that it covers these places, and that latitude and longitude are not swapped."
        )
    sites = np.flatnonzero(places.candidate)
    minutes[stranded] = minutes[:, stranded[sites]] = np.inf
    spot = np.unique(places.points, axis=0, return_inverse=True)[1].ravel()
    minutes[spot[:, None] == spot[sites]] = 0.0

    def note(flags: Flags, what: str, distances: bool = True) -> list[str]:
        rows = np.flatnonzero(flags)
        names = [
            places.names[row] + (f" ({_km(gaps[row])})" if distances else "")
            for row in rows[np.argsort(-gaps[rows] * distances, kind="stable")][:_MOST_NAMED]
        ]
        rest = f" and {len(rows) - len(names):,} more" if len(rows) > len(names) else ""
        return [f"{what}: {', '.join(names)}{rest}."] if names else []

    moved = "so trips start at the nearest usable road, and the way to it is not counted"
    # A router moves a place on a small island to the mainland, and does not say that it did.
    far = "Far from a road" if roads else "Far from a road, or on a small island with no car ferry"
    notes = [
        *note(stranded & outside, f"Outside {source} and far from its roads, so with no route"),
        *note(stranded & ~outside, f"Too far from any road of {source} to have a route"),
        *note(~stranded & outside, f"Just outside {source}, {moved}"),
        *note(~stranded & ~outside & (gaps > FAR_METRES), f"{far}, {moved}"),
        *note(
            _apart(minutes) & ~stranded,
            "Not joined by road or car ferry to most other places, as on an island",
            distances=False,
        ),
    ]
    for what, flags in (remarks or {}).items():
        notes += note(flags & ~stranded, what, distances=False)
    return Driven(minutes, tuple(notes), roads, gaps)


def _apart(minutes: Floats) -> Flags:
    """The places with no route to the site that most places reach."""
    has_route = np.isfinite(minutes)
    return ~has_route[:, has_route.sum(axis=0).argmax()]


def _km(metres: float) -> str:
    return f"{metres / 1000:,.{1 if metres < 100_000 else 0}f} km"
