"""Merge many points into fewer places, each at the centre of its people."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solver.model.arrays import Flags, Floats, Ints, frozen
from solver.model.geometry import EARTH_RADIUS_KM
from solver.places.building import PLANAR_UNIT, with_sites
from solver.places.limits import MAX_CELLS
from solver.places.network import Places

# With no sites of the user's own, this many of the largest places are the candidates.
MOST_CANDIDATES = 500
_REFINEMENTS = 3
# A round splits every group whose cost is at least this share of the costliest one's.
_SPLIT_SHARE = 0.4

# Is told the share of the work that is done. It may raise to stop the work.
Progress = Callable[[float], None]


class Merger(NamedTuple):
    """Points in groups. The groups are numbered from the largest demand down.

    Attributes:
        group: Each point's group.
        centres: Each group's centre of population, as (latitude, longitude) or (y, x).
        demand: Each group's demand.
        moved: The mean distance from a unit of demand to its centre, in km or in grid units.
    """

    group: Ints
    centres: Floats
    demand: Floats
    moved: float


def merge_points(
    points: Floats,
    demand: Floats,
    most: int,
    planar: bool,
    progress: Progress,
    spread: Floats | float = 0.0,
) -> Merger:
    """Group points so that the average person is moved little.

    The costliest groups are halved until there are `most`, and a few rounds of k-means then
    round them off. So groups are small where people are many.

    Args:
        points: Rows of (latitude, longitude), or of (y, x) if `planar`.
        demand: Each point's demand, above 0.
        most: The most groups.
        planar: Whether the points lie on a plane.
        progress: Is told the share that is done.
        spread: For points that stand for several cells, the mean squared distance to those.
            `moved` is then a close upper bound.
    """
    axes = points.T.copy() if planar else _in_space(points)
    origin = axes.mean(axis=1, keepdims=True)
    axes -= origin  # Variances lose their digits far from the origin.
    group = _split(axes, demand, most, lambda share: progress(share / 2))
    for step in range(_REFINEMENTS if group.max() + 1 < len(group) else 0):
        progress((1 + step / _REFINEMENTS) / 2)
        nearest = KDTree(_means(axes, demand, group).T).query(axes.T, workers=-1)[1]
        group = (np.cumsum(np.bincount(nearest) > 0) - 1)[nearest]
    totals = np.bincount(group, demand).astype(np.float64)
    order = np.argsort(-totals, kind="stable")
    group = np.argsort(order)[group]
    centres = _means(axes, demand, group) + origin
    if not planar:
        centres *= EARTH_RADIUS_KM / np.linalg.norm(centres, axis=0)
    squares = ((axes + origin - centres[:, group]) ** 2).sum(axis=0)
    moved = float(np.average(np.sqrt(squares + spread), weights=demand))
    return Merger(group, centres.T if planar else _on_the_globe(centres), totals[order], moved)


def cells_as_places(merger: Merger, planar: bool) -> Places:
    """The merged cells of a population grid. The largest are the candidates."""
    count = len(merger.demand)
    ids = tuple(str(number) for number in range(1, count + 1))
    return Places(
        ids,
        tuple(f"Cell {id}" for id in ids),
        frozen(merger.centres[:, 0], np.float64),
        frozen(merger.centres[:, 1], np.float64),
        frozen(merger.demand, np.float64),
        frozen(np.arange(count) < _candidate_count(count), np.bool_),
        frozen(np.full(count, np.inf), np.float64),
        demand_unit="people",
        planar=planar,
    )


def merged_places(
    places: Places, most: int, progress: Progress, *, as_sites: bool
) -> tuple[Places, list[str]]:
    """At most `most` places with the same total demand, and the notes that say what was done.

    Each takes the id and the name of its largest member. `as_sites` says that the places are the
    candidates too. Those that the file says anything about as sites then stay where they are.
    """
    if len(places.ids) <= most:
        return places, []
    rows = np.flatnonzero(places.demand > 0)
    merger = merge_points(places.points[rows], places.demand[rows], most, places.planar, progress)
    order = np.lexsort((-places.demand[rows], merger.group))
    largest = rows[order[np.unique(merger.group[order], return_index=True)[1]]]
    merged = replace(
        cells_as_places(merger, places.planar),
        ids=tuple(places.ids[row] for row in largest),
        names=tuple(places.names[row] for row in largest),
        demand_unit=places.demand_unit,
    )
    notes = [merger_note(f"{len(places.ids):,} places", merger, places.planar)]
    if not as_sites:
        return merged, notes
    if not places.candidate.all():
        return with_sites(merged, places.take(np.flatnonzero(places.candidate))), notes
    notes += candidates_note(merged.candidate)
    has_facts = places.opening_cost is not None or np.isfinite(places.capacity).any()
    if has_facts or places.existing.any():
        sites = np.union1d(largest[merged.candidate], np.flatnonzero(places.existing))
        return with_sites(merged, places.take(sites)), notes
    return merged, notes


def merger_note(what: str, merger: Merger, planar: bool) -> str:
    """Says how far people were moved. No straight trip changes by more than its people moved."""
    distance = f"{merger.moved:,.3g} {PLANAR_UNIT if planar else 'km'}"
    if merger.moved >= 100:
        distance = f"{merger.moved:,.0f} {PLANAR_UNIT if planar else 'km'}"
    return (
        f"{what} were merged into {len(merger.demand):,} places, which keep the total of "
        f"{merger.demand.sum():,.0f}. The average person was moved {distance}, so an average "
        "straight-line trip is off by no more than that."
    )


def candidates_note(candidate: Flags) -> list[str]:
    if candidate.all():
        return []
    return [
        f"the {candidate.sum():,} largest places are the candidate sites. Give a sites file to "
        "choose others."
    ]


def _candidate_count(places: int) -> int:
    return min(places, MOST_CANDIDATES, MAX_CELLS // places)


def _split(axes: Floats, demand: Floats, most: int, progress: Progress) -> Ints:
    """Halve groups at their centre, across their longest axis, until there are `most`."""
    group, count, every = np.zeros(len(demand), np.int64), 1, np.arange(len(demand))
    if len(demand) <= most:
        return every
    while count < most:
        progress(float(np.log(count) / np.log(most)))
        offsets = axes - _means(axes, demand, group)[:, group]
        variances = _means(offsets**2, demand, group)
        is_beyond = offsets[variances.argmax(axis=0)[group], every] > 0
        beyond = np.bincount(group, is_beyond)
        can_split = (beyond > 0) & (beyond < np.bincount(group))
        cost = np.bincount(group, demand) * np.sqrt(variances.sum(axis=0)) * can_split
        chosen = np.argsort(-cost, kind="stable")[: most - count]
        chosen = chosen[cost[chosen] > _SPLIT_SHARE * cost.max()]
        if not chosen.size:  # Every group lies on one spot.
            break
        other_half = np.arange(count)
        other_half[chosen] = count + np.arange(len(chosen))
        group, count = np.where(is_beyond, other_half[group], group), count + len(chosen)
    return group


def _means(axes: Floats, demand: Floats, group: Ints) -> Floats:
    return np.array([np.bincount(group, demand * axis) for axis in axes]) / np.bincount(
        group, demand
    )


def _in_space(points: Floats) -> Floats:
    """Three rows of km from the Earth's centre. There the 180th meridian is no edge."""
    north, east = np.radians(points).T
    across = np.cos(north)
    return EARTH_RADIUS_KM * np.array([across * np.cos(east), across * np.sin(east), np.sin(north)])


def _on_the_globe(axes: Floats) -> Floats:
    x, y, z = axes
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
