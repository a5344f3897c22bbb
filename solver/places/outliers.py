"""Places that lie far from all the rest, as a wrongly geocoded address does."""

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.model.geometry import straight_km
from solver.places.network import Places

# A stray lies this many times farther from the middle than any of the rest. Hawaii and the Canary
# Islands, beside their mainlands, stay under it.
_TIMES = 4
# A handful of places can have wide gaps by chance.
_FEW, _TIMES_AMONG_FEW = 8, 10
_LEAST_KM = 25


def strays(places: Places) -> tuple[Ints, Floats]:
    """The rows that lie far from the rest, and how far each is from the middle of the places."""
    points = places.points
    middle = _middle(points[: places.count], planar=places.planar)
    far = np.hypot(*(points - middle).T) if places.planar else straight_km(points, middle)[:, 0]
    stray = _beyond_a_gap(far, 0 if places.planar else _LEAST_KM)
    if places.separate_sites:
        # Depots may all stand well outside the town that they serve.
        sites = places.site_only
        stray[sites] &= 2 * stray[sites].sum() < sites.sum()
        stray[~sites] = _beyond_a_gap(far[~sites], 0 if places.planar else _LEAST_KM)
    if not places.planar:
        # Geocoders give 0, 0 for an address that they cannot find, to any number of rows.
        at_zero = ~points.any(axis=1)
        if not at_zero.all() and np.abs(points[~at_zero]).max(axis=1).min() > 3:
            stray |= at_zero
    rows = np.flatnonzero(stray & (not places.schematic))
    return rows, far[rows]


def _middle(points: Floats, *, planar: bool) -> Floats:
    if planar:
        return np.median(points, axis=0, keepdims=True)
    latitude, longitude = (points[points.any(axis=1)] if points.any() else points).T
    # Counted from one of the places, longitudes stay together across the 180th meridian.
    start = np.sort(longitude)[len(longitude) // 2]
    east = np.median((longitude - start + 180) % 360 - 180)
    return np.array([[np.median(latitude), start + east]])


def _beyond_a_gap(far: Floats, least: float) -> np.ndarray:
    """Those past the first wide gap in the distances, if they are few."""
    count, ordered = len(far), np.sort(far)
    most = min(count // 4, max(3, count // 10))
    times = _TIMES if count >= _FEW else _TIMES_AMONG_FEW
    outer, inner = ordered[count - most :], ordered[count - most - 1 : -1]
    wide = (outer > times * inner) & (outer > least) & (inner > 0)
    return far >= (outer[wide.argmax()] if wide.any() else np.inf)
