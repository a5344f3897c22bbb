"""List what to branch on: balls that hold at most so many facilities or more, and one site.

A good ball is one that the adversary would like to strike, with a wide empty rim, so that a plan
cannot cheaply move a facility in or out. Balls nest far more often than sets of free shape.
"""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import any_int
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.fractional import damage
from solver.methods.capacity.rows import fewest_in
from solver.methods.capacity.scenarios import mean_damage, set_reserve
from solver.methods.capacity.state import (
    AT_RISK,
    FREE,
    SAFE,
    Bytes,
    FractionalSolution,
    Node,
    Tables,
)
from solver.model.arrays import Floats

# The columns of `FractionalSolution.balls`. With a side of −1 the set is all outside the ball.
_MERIT, _TOWN, _SIDE, _RADIUS, _LIMIT, _MASS = range(6)
# What the features of a ball add to its merit. They were fitted to the gains of trial branches.
_RIM, _LEAN, _SIZE, _DEMAND, _EXCESS = 0.3, 1.1, -0.6, 1.6, 0.3
# With so few facilities a strike, the worst case often spares one cluster and takes all others.
_FEW = 2.5


@kernel
def choose_balls(
    model: Model, tables: Tables, node: Node, fractional: FractionalSolution, most: int, gap: float
) -> int:
    """Count the best balls that are unlike, and list them in `site_states` and `limits`."""
    usual, listed, count = mean_damage(model, tables, node, fractional), any_int(0), 0
    for place in range(fractional.places[0]):
        town = model.sites[fractional.sites[place]]
        for side in range(1, -2 if tables.p <= _FEW * model.k else 0, -2):
            if fractional.opened[place] > 0.1:
                listed = _list_balls(
                    model, tables, node, fractional, town, side, listed, usual, gap
                )
    balls = fractional.balls[:listed]
    while count < most and listed > 0:
        best, inside = balls[np.argmax(balls[:, _MERIT])], fractional.site_states[count]
        if best[_MERIT] == -np.inf:
            break
        best[_MERIT] = -np.inf
        for site in range(len(inside)):
            inside[site] = _is_inside(model, tables, best, site)
        if _is_decided(tables, node, inside, int(best[_LIMIT])):
            continue
        for ball in balls:
            shared = 0.0
            for place in range(fractional.places[0]):
                site = fractional.sites[place]
                if inside[site] and _is_inside(model, tables, ball, site):
                    shared += fractional.opened[place]
            likeness = shared / (ball[_MASS] + best[_MASS] - shared)
            ball[_MERIT] -= likeness * likeness * (1.0 if ball[_LIMIT] == best[_LIMIT] else 0.5)
        fractional.limits[count], count = int(best[_LIMIT]), count + 1
    return count


@inner
def _is_inside(model: Model, tables: Tables, ball: Floats, site: int) -> bool:
    distance = ball[_SIDE] * model.costs[site, int(ball[_TOWN])]
    return bool(distance < ball[_RADIUS] and tables.targets[site])


@inner
def _list_balls(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    town: int,
    side: int,
    listed: int,
    usual: float,
    gap: float,
) -> int:
    """For each limit from k − 2 to k + 1, add the ball that holds nearest to a half more."""
    places, site_state = fractional.places[0], fractional.site_states[0]
    limit, mass, demand = max(0, model.k - 2), 0.0, 0.0
    site_state[:] = SAFE
    for step in range(places - 1):
        rank = step if side > 0 else places - 1 - step
        place, following = fractional.nearest[town, rank], fractional.nearest[town, rank + side]
        site = fractional.sites[place]
        if tables.targets[site]:
            site_state[site], mass = AT_RISK, mass + fractional.opened[place]
            demand += model.demand[model.sites[site]]
        near = side * model.costs[site, town]
        rim = min(side * model.costs[fractional.sites[following], town] - near, 3.0 * tables.trip)
        while limit <= model.k + 1 and mass + 0.5 * fractional.opened[following] >= limit + 0.5:
            lean = abs(mass - limit - 0.5)
            if rim > 0.0 and mass > 0.0 and lean <= (0.52 if limit >= model.k else 0.4):
                ball, listed = fractional.balls[listed], listed + 1
                ball[_TOWN], ball[_SIDE], ball[_RADIUS] = town, side, near + 0.6 * rim
                ball[_LIMIT], ball[_MASS] = limit, mass
                ball[_MERIT] = (
                    _menace(model, tables, node, fractional, min(1.0, model.k / mass), usual, gap)
                    + _RIM * rim / tables.trip
                    + _LEAN * lean
                    + _SIZE * mass / model.k
                    + _DEMAND * demand / (model.demand.sum() + 1e-300)
                )
            limit += 1
    return listed


@inner
def _menace(
    model: Model,
    tables: Tables,
    node: Node,
    fractional: FractionalSolution,
    risk: float,
    usual: float,
    gap: float,
) -> float:
    """How a strike on the first listed set compares with the layers' `usual` damage."""
    alone, in_full = fractional.site_states[0], fractional.site_states[1]
    for site in range(len(alone)):
        in_full[site] = alone[site]
    set_reserve(tables, node, len(tables.fixed), in_full)
    share = damage(model, fractional, alone, risk) / (abs(usual) + 0.1 * tables.site_travel)
    excess = model.rho * (damage(model, fractional, in_full, risk) - usual) / gap
    return float(min(max(share, 0.0), 1.5) ** 2 + _EXCESS * min(max(excess, -1.0), 1.0))


@inner
def _is_decided(tables: Tables, node: Node, inside: Bytes, limit: int) -> bool:
    """Whether the node already says on which side of `limit` the set's facilities are."""
    fewest = fewest_in(tables, node, inside)
    _invert(inside)
    most = tables.p - fewest_in(tables, node, inside)
    _invert(inside)
    return not fewest <= limit < most


@inner
def _invert(marks: Bytes) -> None:
    for site in range(len(marks)):
        marks[site] ^= 1


@kernel
def choose_site(model: Model, node: Node, fractional: FractionalSolution) -> int:
    """A free site that is half open and serves much."""
    best, most = -1, -1.0
    for site in range(len(node.status)):
        if node.status[site] == FREE:
            share, place = node.share[site], fractional.place_of[site]
            size = model.demand[model.sites[site]]
            for client in range(len(model.demand) if place >= 0 else 0):
                size += fractional.flow[place, client] / fractional.opened[place]
            merit = (min(share, 1.0 - share) + 0.01 * share) * size
            if best < 0 or merit > most:
                best, most = site, merit
    return best
