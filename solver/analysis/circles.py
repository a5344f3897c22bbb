"""A circle that strikes every open site in it, and the worst place for one."""

from collections.abc import Iterable, Iterator

import numpy as np
from pyproj import Geod
from scipy.spatial.distance import cdist

from solver.analysis.session import is_below
from solver.errors import InputError
from solver.evaluation.plans import serve
from solver.model.arrays import Floats
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome
from solver.model.settings import number
from solver.places.hazard import Circle
from solver.places.network import Network, Places
from solver.places.straight import EARTH_RADIUS_KM, straight_km
from solver.stopping import Cancel, StoppedError

# A site on the rim is inside, whatever the rounding.
_RIM = 1 + 1e-9


class _Plane:
    """Points are (y, x), and a bearing is in radians, clockwise from north."""

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        return cdist(origins, targets)

    def bearings(self, origin: Floats, targets: Floats) -> Floats:
        north, east = (targets - origin).T
        return np.arctan2(east, north)

    def moved(self, origin: Floats, bearings: Floats, distances: Floats) -> Floats:
        return origin + distances[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])

    def cosines(self, apart: Floats, radius: float) -> Floats:
        """Of the angle, at one of two centres, between the other and where their rims cross."""
        return apart / (2 * radius)


class _Globe(_Plane):
    _sphere = Geod(a=EARTH_RADIUS_KM, b=EARTH_RADIUS_KM)

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        return straight_km(origins, targets)

    def bearings(self, origin: Floats, targets: Floats) -> Floats:
        north, east = np.tile(origin, (len(targets), 1)).T
        return np.radians(self._sphere.inv(east, north, targets[:, 1], targets[:, 0])[0])

    def moved(self, origin: Floats, bearings: Floats, distances: Floats) -> Floats:
        north, east = np.tile(origin, (len(bearings), 1)).T
        east, north, _ = self._sphere.fwd(east, north, np.degrees(bearings), distances)
        return np.column_stack([north, east])

    def cosines(self, apart: Floats, radius: float) -> Floats:
        return np.tan(apart / (2 * EARTH_RADIUS_KM)) / np.tan(radius / EARTH_RADIUS_KM)


def sites_in(places: Places, sites: Iterable[int], circle: Circle) -> tuple[int, ...]:
    """Those of these rows that the circle covers."""
    if not places.planar and abs(circle.latitude) > 90:
        raise InputError(f"The circle's latitude is {circle.latitude:g}. Give one from -90 to 90.")
    rows = np.array(sorted(sites), np.int64)
    centre = np.array([[circle.latitude, circle.longitude]])
    distance = _space(places).distances(centre, places.points[rows])[0]
    return tuple(rows[distance <= circle.radius * _RIM].tolist())


def worst_circle(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    radius: float,
    cancel: Cancel | None = None,
) -> Circle:
    """The circle of this radius whose strike costs the plan most, wherever its centre may be.

    It is exact: every set of open sites that some circle covers is priced. Roads stay open.
    With θ above 0 a larger set can cost less, so the smaller sets are tried too.
    """
    radius = number("radius", radius, 0)
    problem = Problem.of(network.instance, parameters)
    plan = columns_of(problem.sites, "open", outcome.open)
    column = np.array([columns_of(problem.sites, "open", [site])[0] for site in outcome.open])
    sites = network.places.points[list(outcome.open)]
    centres = _centre_of_each_set(_space(network.places), sites, radius * _RIM)
    worst, worst_cost = sites[0], -1.0
    # Among equals, the circle with the most sites is the one that a listener expects.
    for covered in sorted(centres, key=lambda covered: (-len(covered), covered)):
        if cancel is not None and cancel():
            raise StoppedError("Stopped before the worst place for the circle was found.")
        cost = serve(problem, plan, tuple(sorted(column[list(covered)].tolist()))).cost
        if is_below(worst_cost, cost):
            worst, worst_cost = centres[covered], cost
    return Circle(worst[0], worst[1], radius)


def _space(places: Places) -> _Plane:
    return _Plane() if places.planar else _Globe()


def _centre_of_each_set(
    space: _Plane, sites: Floats, reach: float
) -> dict[tuple[int, ...], Floats]:
    """For each set that a circle can cover, the centre found that is farthest from losing it."""
    best: dict[tuple[int, ...], tuple[float, Floats]] = {}

    def consider(centres: Floats) -> None:
        spare = reach - space.distances(centres, sites)
        for centre, inside, room in zip(centres, spare >= 0, abs(spare).min(axis=1), strict=True):
            covered = tuple(np.flatnonzero(inside).tolist())
            if covered and (covered not in best or room > best[covered][0]):
                best[covered] = (room, centre)

    consider(sites)
    for centres in _beside_every_arc(space, np.unique(sites, axis=0), reach):
        consider(centres)
    consider(np.array([sites[list(covered)].mean(axis=0) for covered in best]))
    return {covered: centre for covered, (_, centre) in best.items()}


def _beside_every_arc(space: _Plane, sites: Floats, reach: float) -> Iterator[Floats]:
    """A point in every cell that the circles around the sites cut the map into.

    All centres in one cell cover the same sites, and every cell borders an arc between two
    crossings. So it is enough to step off the middle of each arc, to both sides, by less than
    the distance to any other circle.
    """
    for index, site in enumerate(sites if reach > 0 else ()):
        others = np.delete(sites, index, axis=0)
        cosine = space.cosines(space.distances(site[None], others)[0], reach)
        crosses = abs(cosine) < 1
        towards, spread = space.bearings(site, others)[crosses], np.arccos(cosine[crosses])
        cuts = np.sort(np.concatenate([towards - spread, towards + spread, [0.0]]) % (2 * np.pi))
        middles = cuts + np.diff(cuts, append=2 * np.pi) / 2
        on_rim = space.moved(site, middles, np.full(len(middles), reach))
        step = abs(space.distances(on_rim, others) - reach).min(axis=1, initial=reach) / 2
        yield space.moved(site, np.tile(middles, 2), np.append(reach - step, reach + step))
