"""Choose what to branch on: a set that holds at most so many facilities or more, or one site.

The set is one that the adversary would like to strike whole. In the first child it may, and in the
second the plan must pay for one facility more there.
"""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.evaluator import Model
from solver.methods.capacity.fractional import damage
from solver.methods.capacity.scenarios import mean_damage
from solver.methods.capacity.state import (
    AT_RISK,
    CLOSED,
    FREE,
    NAMED,
    SAFE,
    Bytes,
    FractionalSolution,
    Node,
    Tables,
)

# A set may hold this much more of the fractional plan than its limit, and this much less.
_OVER, _UNDER = 0.55, 0.9
# A site joins the set if it would repair this share of the damage.
_REPAIR = 0.5
_MOST_NAMES = 2


@kernel
def choose_set(
    model: Model, tables: Tables, node: Node, fractional: FractionalSolution, least: float
) -> int:
    """The limit for the sites at risk in `site_states[0]`, or −1 if no set's merit passes `least`.

    The candidates are the sites around each open site, and a greedy choice. With θ < 0 they are
    also tried beside strikes on the largest towns.
    """
    best, site_state, limit = fractional.site_states[0], fractional.site_states[1], -1
    mean, excess, risk = mean_damage(model, tables, node, fractional), 0.0, 1.0
    for names in range(min(model.k - 1, len(tables.large_towns), _MOST_NAMES) + 1):
        left = model.k - names
        for centre in range(-1, fractional.places[0] if left < tables.p else -1):
            site_state[:] = SAFE
            for site in tables.large_towns[:names]:
                site_state[site] = NAMED
            mass = 0.0
            for rank in range(fractional.places[0]):
                if centre < 0:
                    place = _most_harmful(model, fractional, site_state, left + _OVER - mass)
                else:
                    place = fractional.nearest[model.sites[fractional.sites[centre]], rank]
                site = fractional.sites[place]
                if place >= 0 and (site_state[site] == NAMED or model.protected[site]):
                    continue
                if place < 0 or mass + fractional.opened[place] > left + _OVER:
                    break
                site_state[site], mass = AT_RISK, mass + fractional.opened[place]
                if mass > left - _UNDER:
                    chance = left / max(mass, left)
                    gain = damage(model, fractional, site_state, chance) - mean
                    merit = gain * min(1.0, left + 1.0 - mass) ** 1.3
                    if merit > least:
                        least, limit, excess, risk = merit, left, gain, chance
                        _copy(site_state, best)
    if limit < 0:
        return -1
    damage(model, fractional, best, risk)
    _grow(model, node, fractional, best, limit + _OVER + 0.1, _REPAIR * excess)
    return -1 if _is_decided(tables, node, best, limit) else limit


@inner
def _copy(source: Bytes, target: Bytes) -> None:
    for site in range(len(source)):
        target[site] = source[site]


@inner
def _most_harmful(
    model: Model, fractional: FractionalSolution, site_state: Bytes, room: float
) -> int:
    """The place, open by `room` at most, whose loss adds the most for its share."""
    before, best, most = damage(model, fractional, site_state, 1.0), -1, 0.0
    for place in range(fractional.places[0]):
        site = fractional.sites[place]
        if (
            site_state[site] == SAFE
            and not model.protected[site]
            and 0.15 < fractional.opened[place] < room
        ):
            site_state[site] = AT_RISK
            gain = (damage(model, fractional, site_state, 1.0) - before) / fractional.opened[place]
            site_state[site] = SAFE
            if gain > most:
                best, most = place, gain
    return best


@inner
def _grow(
    model: Model,
    node: Node,
    fractional: FractionalSolution,
    site_state: Bytes,
    room: float,
    least: float,
) -> None:
    """Add the sites with which a plan could repair much of the strike last costed."""
    repair = fractional.repair
    for site in range(len(site_state)):
        room -= node.share[site] * (site_state[site] == AT_RISK)
        gain = volume = 0.0
        wanted = (
            site_state[site] == SAFE and node.status[site] != CLOSED and not model.protected[site]
        )
        for client in range(len(model.demand) if wanted else 0):
            saving = fractional.reached[client] - max(
                fractional.unit[client], model.costs[site, client]
            )
            if fractional.moved[client] > 0.0 and saving > 0.0:
                gain, volume = (
                    gain + fractional.moved[client] * saving,
                    volume + fractional.moved[client],
                )
        repair[site] = gain * min(1.0, model.capacity[site] / volume) if volume > 0.0 else 0.0
    while True:
        best = -1
        for site in range(len(site_state)):
            wanted = repair[site] > least and node.share[site] <= room
            if wanted and (best < 0 or repair[site] > repair[best]):
                best = site
        if best < 0:
            break
        site_state[best], repair[best], room = AT_RISK, -np.inf, room - node.share[best]


@inner
def _is_decided(tables: Tables, node: Node, site_state: Bytes, limit: int) -> bool:
    """Whether a row already says on which side of `limit` the sites at risk are."""
    for row in range(len(tables.fixed), int(node.rows[0])):
        within, beyond = node.limit[row] <= limit, node.limit[row] < tables.p - limit
        for site in range(len(site_state)):
            if node.status[site] != CLOSED and node.members[row, site] == 0:
                within &= site_state[site] != AT_RISK
                beyond &= site_state[site] == AT_RISK
        if within or beyond:
            return True
    return False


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
