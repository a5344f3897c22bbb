"""Distances, and the sets of points that a circle of a given radius can cover.

Points are (latitude, longitude) with distances in km, or (y, x) on a plane.
"""

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags, Floats, Ints
from solver.model.failure import Circle
from solver.stopping import Cancel, never

EARTH_RADIUS_KM = 6371.0
# A site on the rim is inside, whatever the rounding.
RIM = 1 + 1e-9
_MANY_SETS = 2_000
_CENTRES_TRIED = 2_000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def straight_km(origins: Floats, destinations: Floats) -> Floats:
    """Kilometres from each origin (row) to each destination. Points are (latitude, longitude)."""
    # From the chord, in place: exactly 0 between equal points, and one matrix of memory.
    distance: Floats = _euclidean(_on_unit_sphere(origins), _on_unit_sphere(destinations))
    distance *= 0.5
    np.arcsin(np.minimum(distance, 1.0, out=distance), out=distance)
    distance *= 2 * EARTH_RADIUS_KM
    return distance


def _on_unit_sphere(points: Floats) -> Floats:
    latitude, longitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def compasses(points: Floats) -> Floats:
    """The unit vectors up, north and east at each point of the globe: 3 × point × 3."""
    north, east = np.add(points, (90, 0)), np.multiply(points, (0, 1)) + np.array([0, 90])
    return np.array([_on_unit_sphere(points), _on_unit_sphere(north), _on_unit_sphere(east)])


def _euclidean(origins: Floats, destinations: Floats) -> Floats:
    from scipy.spatial.distance import cdist  # slow to import, and a plain solve needs none

    return cdist(origins, destinations)


class _Plane:
    """Points are (y, x), and a bearing is in radians, clockwise from north."""

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        return _euclidean(origins, targets)

    def bearings(self, origin: Floats, targets: Floats) -> Floats:
        north, east = (targets - origin).T
        return np.arctan2(east, north)

    def moved(self, origin: Floats, bearings: Floats, distances: Floats) -> Floats:
        return origin + distances[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])

    def cosines(self, apart: Floats, radius: float) -> Floats:
        """Of the angle, at one of two centres, between the other and where their rims cross."""
        return apart / (2 * radius)


class _Globe(_Plane):
    def distances(self, origins: Floats, targets: Floats) -> Floats:
        return straight_km(origins, targets)

    def bearings(self, origin: Floats, targets: Floats) -> Floats:
        _, north, east = compasses(origin[None])[:, 0] @ _on_unit_sphere(targets).T
        return np.arctan2(east, north)

    def moved(self, origin: Floats, bearings: Floats, distances: Floats) -> Floats:
        arcs = distances / EARTH_RADIUS_KM
        steps = [np.cos(arcs), np.sin(arcs) * np.cos(bearings), np.sin(arcs) * np.sin(bearings)]
        x, y, z = compasses(origin[None])[:, 0].T @ np.array(steps)
        return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))

    def cosines(self, apart: Floats, radius: float) -> Floats:
        return np.tan(apart / (2 * EARTH_RADIUS_KM)) / np.tan(radius / EARTH_RADIUS_KM)


def in_circle(points: Floats, planar: bool, circle: Circle) -> Flags:
    """Which of the points the circle covers."""
    if not planar and abs(circle.latitude) > 90:
        raise InputError(f"The circle's latitude is {circle.latitude:g}. Give one from -90 to 90.")
    centre = np.array([[circle.latitude, circle.longitude]])
    return _space(planar).distances(centre, points)[0] <= circle.radius * RIM


def covered_sets(
    points: Floats, planar: bool, radius: float, cancel: Cancel = never
) -> dict[tuple[int, ...], Floats]:
    """Every set of the points that some circle covers exactly, with a centre that does it.

    Of the centres tried, it is the one farthest from changing the set. `cancel` is polled only if
    there are many sets, and then leaves those found so far.
    """
    space, reach = _space(planar), radius * RIM
    best: dict[tuple[int, ...], tuple[float, Floats]] = {}

    def consider(centres: Floats, near: Ints) -> None:
        spare = reach - space.distances(centres, points[near])
        for centre, inside, room in zip(centres, spare >= 0, abs(spare).min(axis=1), strict=True):
            covered = tuple(near[inside].tolist())
            if covered and (covered not in best or room > best[covered][0]):
                best[covered] = (room, centre)

    consider(points, everyone := np.arange(len(points)))
    for point in np.unique(points, axis=0) if reach > 0 else ():
        if len(best) > _MANY_SETS and cancel():
            break
        # The centres lie within 1.5 radii of the point, so farther points change nothing.
        near = np.flatnonzero(space.distances(point[None], points)[0] <= 3.5 * reach)
        others = points[near][(points[near] != point).any(axis=1)]
        consider(_beside_every_arc(space, point, others, reach), near)
    if len(best) <= _MANY_SETS:  # A circle looks best on a map with its sites in the middle.
        consider(np.array([points[list(covered)].mean(axis=0) for covered in best]), everyone)
    return {covered: centre for covered, (_, centre) in best.items()}


def fullest_circle(points: Floats, planar: bool, circle: Circle, fixed: Flags) -> Flags:
    """The points under a circle as large as this one, which is moved to cover more of them.

    Each of the `fixed` points stays inside, or stays outside. The centres that are tried are
    spread evenly around the given one, so another centre may cover still more.
    """
    space, reach = _space(planar), circle.radius * RIM
    centre, best = np.array([circle.latitude, circle.longitude]), in_circle(points, planar, circle)
    near = np.flatnonzero(space.distances(centre[None], points)[0] <= 3 * reach)
    turns = np.arange(1, _CENTRES_TRIED + 1)
    # The spiral is densest in the middle, where most centres that keep the fixed points lie.
    centres = space.moved(centre, turns * _GOLDEN_ANGLE, 1.99 * reach * turns / _CENTRES_TRIED)
    pinned = near[fixed[near]]
    same = (space.distances(centres, points[pinned]) <= reach) == best[pinned]
    covered = space.distances(centres[same.all(axis=1)], points[near]) <= reach
    if (counts := covered.sum(axis=1)).max(initial=0) > best.sum():
        best[near] = covered[counts.argmax()]
    return best


def _space(planar: bool) -> _Plane:
    return _Plane() if planar else _Globe()


def _beside_every_arc(space: _Plane, site: Floats, others: Floats, reach: float) -> Floats:
    """A point on either side of each arc that the other sites' circles cut this site's into.

    The circles around all sites cut the map into cells. All centres in one cell cover the same
    sites, and every cell borders an arc between two crossings. So it is enough to step off the
    middle of each arc, to both sides, by less than the distance to any other circle.
    """
    cosine = space.cosines(space.distances(site[None], others)[0], reach)
    crosses = abs(cosine) < 1
    towards, spread = space.bearings(site, others)[crosses], np.arccos(cosine[crosses])
    cuts = np.sort(np.concatenate([towards - spread, towards + spread, [0.0]]) % (2 * np.pi))
    middles = cuts + np.diff(cuts, append=2 * np.pi) / 2
    on_rim = space.moved(site, middles, np.full(len(middles), reach))
    step = abs(space.distances(on_rim, others) - reach).min(axis=1, initial=reach) / 2
    return space.moved(site, np.tile(middles, 2), np.append(reach - step, reach + step))
