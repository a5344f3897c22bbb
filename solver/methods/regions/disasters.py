"""Choosing the circles that become layers, and placing them so that plans cannot dodge them."""

import numpy as np

from solver.compiled.compiler import inner
from solver.evaluation.nearest.circles import (
    Centre,
    centre_at,
    destroys,
    forget_circles,
    list_circles,
    squared_distance,
)
from solver.evaluation.nearest.model import Model
from solver.methods.regions import tuning
from solver.methods.regions.fractional import SLOTS, FractionalSolution, damage
from solver.methods.regions.node import LOST_IF_OPEN, Bytes
from solver.model.arrays import Floats, Ints

_GOLDEN_ANGLE = 2.4


@inner
def rank_circles(model: Model, solution: FractionalSolution, to_beat: float) -> int:
    """Put the worst disasters first in `solution.circles`, and return how many are worth a layer.

    Those do more damage than `to_beat`, and none covers the anchor of a later one.
    """
    sites, sweep, found = solution.sites[: solution.sizes[SLOTS]], solution.sweep, solution.circles
    forget_circles(sweep)
    for slot in range(len(sites)):
        anchor, found[slot, 0] = sites[slot], -np.inf
        solution.effort[0] += 60 * len(sites)
        for circle in range(list_circles(model, sweep, sites, anchor)):
            x, y = sweep.offsets[circle, 0], sweep.offsets[circle, 1]
            centre = centre_at(model, anchor, x, y)
            for other in range(len(sites)):
                solution.state[other] = LOST_IF_OPEN * destroys(model, centre, sites[other])
            trial = damage(model, solution)
            if trial > found[slot, 0]:
                found[slot, 0], found[slot, 1], found[slot, 2], found[slot, 3] = trial, anchor, x, y
    for count in range(min(len(sites), tuning.CIRCLES_AT_ONCE)):
        worst = count
        for slot in range(count, len(sites)):
            worst = slot if found[slot, 0] > found[worst, 0] else worst
        if found[worst, 0] <= to_beat:
            return count
        for column in range(4):
            found[count, column], found[worst, column] = found[worst, column], found[count, column]
        centre = centre_at(model, int(found[count, 1]), found[count, 2], found[count, 3])
        for slot in range(count + 1, len(sites)):
            if found[slot, 0] > -np.inf and destroys(model, centre, int(found[slot, 1])):
                found[slot, 0] = -np.inf
    return min(len(sites), tuning.CIRCLES_AT_ONCE)


@inner
def draft_circle(
    model: Model, solution: FractionalSolution, anchor: int, x: float, y: float, state: Bytes
) -> None:
    """Lose a circle's sites, after moving it over the sites to which a plan would dodge.

    It keeps the partly open sites that it has. The search tries ever shorter moves, in directions
    that turn by the golden angle.
    """
    centre, appeal, near = centre_at(model, anchor, x, y), solution.gain, solution.near
    for site in range(len(state)):
        appeal[site] = solution.appeal[site]
    for site in solution.sites[: solution.sizes[SLOTS]]:
        if destroys(model, centre, site):
            appeal[site] = len(state)
        elif not model.is_monotone:
            appeal[site] = -len(state)
    count = 0
    for site in range(len(state)):
        near[count] = site
        count += (
            appeal[site] != 0.0 and squared_distance(model, anchor, site) <= 4 * model.radius**2
        )
    highest, stride = _appeal_in(model, centre, near[:count], appeal), 0.7 * model.radius
    for move in range(tuning.CIRCLE_MOVES):
        new_x, new_y = (
            x + stride * np.cos(_GOLDEN_ANGLE * move),
            y + stride * np.sin(_GOLDEN_ANGLE * move),
        )
        moved = centre_at(model, anchor, new_x, new_y)
        trial = _appeal_in(model, moved, near[:count], appeal)
        is_on_globe = model.curvature * np.hypot(new_x, new_y) <= 2.0
        if trial >= highest and is_on_globe:
            highest, centre, x, y = trial, moved, new_x, new_y
        else:
            stride *= tuning.CIRCLE_SHRINK
    solution.effort[0] += tuning.CIRCLE_MOVES * (4 * count + 100) + 12 * len(state)
    for site in range(len(state)):
        state[site] = LOST_IF_OPEN * destroys(model, centre, site)


@inner
def _appeal_in(model: Model, centre: Centre, sites: Ints, appeal: Floats) -> float:
    covered = 0.0
    for site in sites:
        covered += appeal[site] * destroys(model, centre, site)
    return covered
