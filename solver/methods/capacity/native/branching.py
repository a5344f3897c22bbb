"""Choose what to branch on: a set that holds at most so many facilities or more, or one site.

The set is one that the adversary would like to strike whole. In the first child it may, and in the
second the plan must pay for one facility more there.
"""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.judge import Model
from solver.methods.capacity.native.picture import damage
from solver.methods.capacity.native.scenarios import mean_damage
from solver.methods.capacity.native.state import (
    AT_RISK,
    CLOSED,
    FREE,
    NAMED,
    SAFE,
    Bytes,
    Node,
    Picture,
    Tables,
)

# A set may hold this much more of the fractional plan than its limit, and this much less.
_OVER, _UNDER = 0.55, 0.9
# A site joins the set if it would repair this share of the damage.
_REPAIR = 0.5
_MOST_NAMES = 2


@kernel
def choose_set(model: Model, tables: Tables, node: Node, picture: Picture, least: float) -> int:
    """The limit for the sites at risk in `fates[0]`, or −1 if no set's merit is above `least`.

    The candidates are the sites around each open site, and a greedy choice. With θ < 0 they are
    also tried beside strikes on the largest towns.
    """
    best, fate, limit = picture.fates[0], picture.fates[1], -1
    mean, excess, risk = mean_damage(model, node, picture), 0.0, 1.0
    for names in range(min(model.k - 1, len(tables.large_towns), _MOST_NAMES) + 1):
        left = model.k - names
        for centre in range(-1, picture.places[0] if left < tables.p else -1):
            fate[:] = SAFE
            for site in tables.large_towns[:names]:
                fate[site] = NAMED
            mass = 0.0
            for rank in range(picture.places[0]):
                if centre < 0:
                    place = _most_harmful(model, picture, fate, left + _OVER - mass)
                else:
                    place = picture.nearest[model.sites[picture.sites[centre]], rank]
                site = picture.sites[place]
                if place >= 0 and (fate[site] == NAMED or model.protected[site]):
                    continue
                if place < 0 or mass + picture.opened[place] > left + _OVER:
                    break
                fate[site], mass = AT_RISK, mass + picture.opened[place]
                if mass > left - _UNDER:
                    chance = left / max(mass, left)
                    gain = damage(model, picture, fate, chance) - mean
                    merit = gain * min(1.0, left + 1.0 - mass) ** 1.3
                    if merit > least:
                        least, limit, excess, risk = merit, left, gain, chance
                        _copy(fate, best)
    if limit < 0:
        return -1
    damage(model, picture, best, risk)
    _grow(model, node, picture, best, limit + _OVER + 0.1, _REPAIR * excess)
    return -1 if _is_decided(tables, node, best, limit) else limit


@inner
def _copy(source: Bytes, target: Bytes) -> None:
    for site in range(len(source)):
        target[site] = source[site]


@inner
def _most_harmful(model: Model, picture: Picture, fate: Bytes, room: float) -> int:
    """The place, open by `room` at most, whose loss adds the most for its share."""
    before, best, most = damage(model, picture, fate, 1.0), -1, 0.0
    for place in range(picture.places[0]):
        site = picture.sites[place]
        if fate[site] == SAFE and not model.protected[site] and 0.15 < picture.opened[place] < room:
            fate[site] = AT_RISK
            gain = (damage(model, picture, fate, 1.0) - before) / picture.opened[place]
            fate[site] = SAFE
            if gain > most:
                best, most = place, gain
    return best


@inner
def _grow(
    model: Model, node: Node, picture: Picture, fate: Bytes, room: float, least: float
) -> None:
    """Add the sites with which a plan could repair much of the strike last costed."""
    repair = picture.repair
    for site in range(len(fate)):
        room -= node.share[site] * (fate[site] == AT_RISK)
        gain = volume = 0.0
        wanted = fate[site] == SAFE and node.status[site] != CLOSED and not model.protected[site]
        for client in range(len(model.demand) if wanted else 0):
            saving = picture.reached[client] - max(picture.unit[client], model.costs[site, client])
            if picture.moved[client] > 0.0 and saving > 0.0:
                gain, volume = gain + picture.moved[client] * saving, volume + picture.moved[client]
        repair[site] = gain * min(1.0, model.capacity[site] / volume) if volume > 0.0 else 0.0
    while True:
        best = -1
        for site in range(len(fate)):
            wanted = repair[site] > least and node.share[site] <= room
            if wanted and (best < 0 or repair[site] > repair[best]):
                best = site
        if best < 0:
            break
        fate[best], repair[best], room = AT_RISK, -np.inf, room - node.share[best]


@inner
def _is_decided(tables: Tables, node: Node, fate: Bytes, limit: int) -> bool:
    """Whether a row already says on which side of `limit` the sites at risk are."""
    for row in range(len(tables.fixed), int(node.rows[0])):
        within, beyond = node.limit[row] <= limit, node.limit[row] < tables.p - limit
        for site in range(len(fate)):
            if node.status[site] != CLOSED and node.members[row, site] == 0:
                within &= fate[site] != AT_RISK
                beyond &= fate[site] == AT_RISK
        if within or beyond:
            return True
    return False


@kernel
def choose_site(model: Model, node: Node, picture: Picture) -> int:
    """A free site that is half open and serves much."""
    best, most = -1, -1.0
    for site in range(len(node.status)):
        if node.status[site] == FREE:
            share, place = node.share[site], picture.place_of[site]
            size = model.demand[model.sites[site]]
            for client in range(len(model.demand) if place >= 0 else 0):
                size += picture.flow[place, client] / picture.opened[place]
            merit = (min(share, 1.0 - share) + 0.01 * share) * size
            if best < 0 or merit > most:
                best, most = site, merit
    return best
