"""A node of the search, and what a worker has proven. Compiled code allocates nothing.

Layer 0 is normal operation, and the others are scenarios. A channel is one row of multipliers:
each layer has one, and with θ < 0 each scenario has a second, for the demand that it adds. A group
is the clients of one load of lanes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.simd import WIDTH
from solver.evaluation.nearest.model import Model, table
from solver.methods.regions import tuning
from solver.model.arrays import Floats, Ints

Bytes = NDArray[np.int8]

DROPPED = -1
# What a scenario does to a site.
SAFE, LOST_IF_OPEN, STRUCK = 0, 1, 2


class Partition(NamedTuple):
    """The sites still allowed, in regions that each hold an exact count of facilities."""

    region_of: Ints  # per site
    counts: Ints  # per region; the regions in use come first, and the rest are 0
    members: Ints  # the sites, region by region
    start: Ints  # where each region begins in `members`
    neighbourly: Ints  # all sites, neighbours together: the order within a region


class Rows(NamedTuple):
    """Limits that every plan of the node keeps to: the budgets, then the sets branched on.

    A set's coefficients are 1 for "at most so many facilities", and −1 for "at least".
    """

    coefficient: Floats  # row × site
    limit: Floats
    toll: Floats  # the row's multiplier
    length: Ints  # one count


class Layers(NamedTuple):
    """In the groups that it does not own, a scenario shares normal operation's multipliers."""

    in_use: Bytes  # one layer is always free, to draft a scenario in
    weight: Floats
    fate: Bytes  # layer × site
    owns: Bytes  # channel × group
    multipliers: Floats  # channel × client, as is the next
    demand: Floats
    normal_cap: Floats  # 1 × client: the highest multiplier that is valid in layer 0


class Node(NamedTuple):
    partition: Partition
    rows: Rows
    layers: Layers
    share: Floats  # per site: how far the relaxation opens it
    branch: Ints  # once it is split: the region, or BY_SET and the layer in which the set is lost


BY_SET = -1


class Ledger(NamedTuple):
    """What one worker has found and proven."""

    limits: Floats
    nodes: Ints  # one count
    best_plan: Ints
    gap: float
    unit: float  # every objective is a multiple of this, unless it is 0


# Entries of `Ledger.limits`.
UPPER, CUTOFF, WEAKEST_DISCARDED = 0, 1, 2


def root_of(model: Model, plan: Ints) -> Node:
    """The node of all plans, with its relaxation started from a good one."""
    share = np.zeros(len(model.town))
    share[plan] = 1.0
    branch = np.zeros(2, dtype=np.int64)
    return Node(_partition(model), _rows(model), _layers(model, plan), share, branch)


def has_strikes(model: Model) -> bool:
    return model.rho > 0 and model.k > 0 and not model.protected.all()


def _partition(model: Model) -> Partition:
    """Each required site alone, and one region for the rest."""
    required = np.flatnonzero(model.required)
    rest = len(required) if len(required) < model.p else DROPPED
    region_of = np.where(model.allowed, rest, DROPPED).astype(np.int64)
    region_of[required] = np.arange(len(required))
    count = np.zeros(model.p + 1, dtype=np.int64)
    count[: len(required)] = 1
    count[len(required)] = model.p - len(required)
    start = np.zeros(model.p + 2, dtype=np.int64)
    return Partition(region_of, count, np.zeros_like(region_of), start, np.argsort(model.town))


def _rows(model: Model) -> Rows:
    budgets = len(model.allowances)
    most = budgets + tuning.SET_ROWS
    coefficient, limit = np.zeros((most, len(model.town))), np.zeros(most)
    for budget, prices in enumerate(model.prices * model.allowed):
        # Near 1, like a set's coefficients. A power of two changes no digit.
        scale = 2.0 ** -np.frexp(prices.sum() / max(1, np.count_nonzero(prices)) / 1.5)[1]
        coefficient[budget] = scale * prices
        limit[budget] = min(scale * model.allowances[budget], coefficient[budget].sum() + 1.0)
    return Rows(coefficient, limit, np.zeros(most), np.array([budgets], dtype=np.int64))


def _layers(model: Model, plan: Ints) -> Layers:
    """Normal operation and the empty strike."""
    sites, clients = model.costs.shape
    count = 2 + tuning.SCENARIOS if has_strikes(model) else 2
    channels = 2 * count - 1 if model.theta < 0 else count
    layers = Layers(
        in_use=np.zeros(count, dtype=np.int8),
        weight=np.zeros(count),
        fate=np.zeros((count, sites), dtype=np.int8),
        owns=np.zeros((channels, clients // WIDTH), dtype=np.int8),
        multipliers=table(channels, clients),
        demand=table(channels, clients),
        normal_cap=table(1, clients),
    )
    layers.in_use[:2] = True, model.rho > 0
    layers.weight[:2] = 1.0 - model.rho, model.rho
    layers.owns[0] = True
    layers.multipliers[0] = model.costs[plan].min(axis=0)
    layers.normal_cap[:] = model.ceiling
    return layers


def ledger_for(model: Model, gap: float, unit: float) -> Ledger:
    return Ledger(
        limits=np.full(3, np.inf),
        nodes=np.zeros(1, dtype=np.int64),
        best_plan=np.zeros(model.p, dtype=np.int64),
        gap=gap,
        unit=unit,
    )
