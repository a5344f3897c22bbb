"""The sets of sites that a circle of the disaster's radius can cover.

A circle that covers anything can slide, without changing what it covers, until some site is about
to cross its rim. So it is enough to roll the circle around each site in turn, just inside and just
outside that site, and to stop once between each two points where another site crosses the rim.

A centre is given by an *anchor* site and an offset (x, y) from it. The offset's length is the
straight line through the globe, so that the plane and the globe share their formulas. Whether a
site is covered is always decided from a real centre, so every set that is listed can occur.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.evaluation.nearest.model import Model
from solver.model.arrays import Flags, Floats, Ints

# The anchor, and the offset from it in space.
Centre = tuple[int, float, float, float]

# How far beside the anchor the rim passes, as a share of the radius. It is less than the tolerance
# with which a site on the rim counts as inside, and far more than rounding.
_BESIDE = 1e-10
_TURN = 2.0 * np.pi


class Sweep(NamedTuple):
    """The working memory for rolling circles around a list of sites."""

    angle: Floats  # per crossing, as is the next
    enters: Flags
    offsets: Floats  # circle × (x, y)
    keys: Ints  # per position in the list: a random number. Their XOR identifies a set
    seen: Ints  # a hash table of the sets that were listed


def sweep_for(sites: int) -> Sweep:
    return Sweep(
        angle=np.zeros(2 * sites + 1),
        enters=np.zeros(2 * sites + 1, dtype=np.bool_),
        offsets=np.zeros((4 * sites + 2, 2)),
        keys=np.random.default_rng(0).integers(1 << 63, size=sites, dtype=np.int64),
        seen=np.zeros(1024, dtype=np.int64),
    )


@inner
def centre_at(model: Model, anchor: int, x: float, y: float) -> Centre:
    frame, squared = model.frames[anchor], x * x + y * y
    down = 0.5 * model.curvature * squared
    along = np.sqrt(max(0.0, 1.0 - 0.5 * model.curvature * down))
    return (
        anchor,
        along * (x * frame[1, 0] + y * frame[2, 0]) - down * frame[3, 0],
        along * (x * frame[1, 1] + y * frame[2, 1]) - down * frame[3, 1],
        along * (x * frame[1, 2] + y * frame[2, 2]) - down * frame[3, 2],
    )


@inner
def destroys(model: Model, centre: Centre, site: int) -> bool:
    """Whether the site is unprotected and in the circle."""
    frames, anchor = model.frames, centre[0]
    first = frames[site, 0, 0] - frames[anchor, 0, 0] - centre[1]
    second = frames[site, 0, 1] - frames[anchor, 0, 1] - centre[2]
    third = frames[site, 0, 2] - frames[anchor, 0, 2] - centre[3]
    is_inside = first * first + second * second + third * third <= model.radius * model.radius
    return bool(is_inside & (not model.protected[site]))


@inner
def squared_distance(model: Model, one: int, other: int) -> float:
    squared = 0.0
    for axis in range(3):
        squared += (model.frames[one, 0, axis] - model.frames[other, 0, axis]) ** 2
    return squared


@inner
def forget_circles(sweep: Sweep) -> None:
    """Start on a new list of sites."""
    for position in range(len(sweep.seen)):
        sweep.seen[position] = 0


@inner
def list_circles(model: Model, sweep: Sweep, sites: Ints, anchor: int) -> int:
    """Fill `sweep.offsets` with circles around one of the sites, and return their number.

    Sets that were listed before are mostly left out. If losing more sites never costs less, so are
    the sets that the next circle on either side would add to.
    """
    if model.protected[anchor]:
        return 0
    crossings, count = _find_crossings(model, sweep, sites, anchor), 0
    sweep.angle[crossings] = sweep.angle[0] + _TURN
    sweep.enters[crossings] = sweep.enters[0]
    longest = 2.0 / model.curvature if model.curvature > 0.0 else np.inf
    for arc in range(max(1, crossings)):
        is_peak = crossings == 0 or (sweep.enters[arc] and not sweep.enters[arc + 1])
        angle = 0.5 * (sweep.angle[arc] + sweep.angle[arc + 1]) if crossings else 0.0
        for side in range(int(is_peak) if model.is_monotone else 2):
            length = min(model.radius * (1.0 + (2 * side - 1) * _BESIDE), longest)
            x, y = length * np.cos(angle), length * np.sin(angle)
            centre, key = centre_at(model, anchor, x, y), 0
            for position in range(len(sites)):
                key ^= sweep.keys[position] if destroys(model, centre, sites[position]) else 0
            if sweep.seen[key % len(sweep.seen)] != key:
                sweep.seen[key % len(sweep.seen)] = key
                sweep.offsets[count, 0], sweep.offsets[count, 1] = x, y
                count += 1
    return count


@inner
def _find_crossings(model: Model, sweep: Sweep, sites: Ints, anchor: int) -> int:
    """List, in order, the angles at which a site enters or leaves the rolling circle."""
    frame, radius, count = model.frames[anchor], model.radius, 0
    down = 0.5 * model.curvature * radius * radius
    along = np.sqrt(max(0.0, radius * radius - down * down))
    for site in sites:
        x = y = up = 0.0
        for axis in range(3):
            apart = model.frames[site, 0, axis] - frame[0, axis]
            x += apart * frame[1, axis]
            y += apart * frame[2, axis]
            up += apart * frame[3, axis]
        # The site is covered where the offset's component towards it reaches `needed`.
        flat = x * x + y * y
        needed, most = 0.5 * (flat + up * up) + down * up, along * np.sqrt(flat)
        if abs(needed) < most and not model.protected[site]:
            towards, width = np.arctan2(y, x), np.arccos(needed / most)
            for side in range(2):
                angle = towards + (2 * side - 1) * width
                angle += _TURN if angle < 0.0 else 0.0
                position = count
                while position > 0 and sweep.angle[position - 1] > angle:
                    sweep.angle[position] = sweep.angle[position - 1]
                    sweep.enters[position] = sweep.enters[position - 1]
                    position -= 1
                sweep.angle[position], sweep.enters[position] = angle, side == 0
                count += 1
    return count
