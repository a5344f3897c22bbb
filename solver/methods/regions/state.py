"""The working memory of the search. Compiled code allocates nothing.

Layer 0 is normal operation, and the others are scenarios. A channel is one row of multipliers:
each layer has one, and with θ < 0 each scenario has a second, for the demand that it adds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.evaluation.nearest.model import BLOCK, Model, table
from solver.model.arrays import Floats, Ints

Bytes = NDArray[np.int8]

DROPPED = -1
# What a scenario does to a site.
SAFE, LOST_IF_OPEN, STRUCK = 0, 1, 2

_SCENARIOS = 5


class Partition(NamedTuple):
    """The sites still allowed, in regions that each hold an exact count of facilities."""

    region_of: Ints  # per site
    counts: Ints  # per region; the regions in use come first, and the rest are 0
    members: Ints  # the sites, region by region
    start: Ints  # where each region begins in `members`
    neighbourly: Ints  # all sites, neighbours together: the order within a region


class Layers(NamedTuple):
    weight: Floats  # 0 for a layer not in use
    fate: Bytes  # layer × site, and a spare row
    multipliers: Floats  # channel × client, as are the next two
    demand: Floats
    direction: Floats
    coverage: Floats  # 1 × client: what the chosen sites should supply
    survivors: Ints  # the chosen sites that one layer spares
    site_floor: Floats  # site × block: the lowest cost
    block_floor: Floats  # per block: the same, over the sites being scored
    block_reach: Floats  # channel × block: the highest multiplier
    score: Floats  # layer × site
    value: Floats  # per layer
    normal_cap: Floats  # 1 × client: the highest multiplier that is valid in layer 0
    toll: Floats  # per budget: its multiplier
    toll_direction: Floats
    price_unit: Floats


class Relaxed(NamedTuple):
    """The relaxation's solutions at the current node."""

    score: Floats  # per site, all layers together
    plan: Ints
    best_score: Floats
    share: Floats  # per site: how often it was chosen, recent steps counting most


class Ledger(NamedTuple):
    """What one worker has found and proven."""

    limits: Floats
    nodes: Ints  # one count
    best_plan: Ints
    gap: float
    whole_costs: bool  # every objective is a whole number


# Entries of `Ledger.limits`.
UPPER, CUTOFF, WEAKEST_DISCARDED = 0, 1, 2


def partition_for(model: Model) -> Partition:
    """The root: each required site alone, and one region for the rest."""
    required = np.flatnonzero(model.required)
    rest = len(required) if len(required) < model.p else DROPPED
    region_of = np.where(model.allowed, rest, DROPPED).astype(np.int64)
    region_of[required] = np.arange(len(required))
    count = np.zeros(model.p + 1, dtype=np.int64)
    count[: len(required)] = 1
    count[len(required)] = model.p - len(required)
    start = np.zeros(model.p + 2, dtype=np.int64)
    return Partition(region_of, count, np.zeros_like(region_of), start, np.argsort(model.town))


def layers_for(model: Model) -> Layers:
    sites, clients = model.costs.shape
    scenarios = scenario_layers(model)
    channels = 1 + scenarios * (2 if model.theta < 0 else 1)
    site_floor = np.minimum.reduceat(model.costs, np.arange(0, clients, BLOCK), axis=1)
    normal_cap = table(1, clients)
    normal_cap[:] = model.ceiling
    price_unit = np.sqrt((model.prices[:, model.allowed] ** 2).mean(axis=1))
    return Layers(
        weight=np.zeros(1 + scenarios),
        fate=np.zeros((2 + scenarios, sites), dtype=np.int8),
        multipliers=table(channels, clients),
        demand=table(channels, clients),
        direction=table(channels, clients),
        coverage=table(1, clients),
        survivors=np.zeros(model.p, dtype=np.int64),
        site_floor=site_floor,
        block_floor=np.zeros(site_floor.shape[1]),
        block_reach=np.zeros((channels, site_floor.shape[1])),
        score=np.zeros((1 + scenarios, sites)),
        value=np.zeros(1 + scenarios),
        normal_cap=normal_cap,
        toll=np.zeros(len(model.allowances)),
        toll_direction=np.zeros(len(model.allowances)),
        price_unit=np.where(price_unit > 0.0, price_unit, 1.0),
    )


def scenario_layers(model: Model) -> int:
    if model.rho == 0:
        return 0
    if model.k == 0 or model.protected.all():
        # Only the empty strike is left, and it differs from normal operation only through M.
        return int(model.penalty < model.ceiling)
    return _SCENARIOS


def relaxed_for(model: Model) -> Relaxed:
    sites = len(model.town)
    return Relaxed(np.zeros(sites), np.zeros(model.p, np.int64), np.zeros(sites), np.zeros(sites))


def ledger_for(model: Model, gap: float, whole_costs: bool) -> Ledger:
    return Ledger(
        limits=np.full(3, np.inf),
        nodes=np.zeros(1, dtype=np.int64),
        best_plan=np.zeros(model.p, dtype=np.int64),
        gap=gap,
        whole_costs=whole_costs,
    )
