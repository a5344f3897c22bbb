"""A node of the search. Its arrays are made here, because compiled code allocates nothing.

The node's relaxation is a weighted sum of *layers*. Layer 0 is normal operation, and each other
layer is a failure that is legal for every plan of the node. A *channel* is one row of multipliers,
with one for each client. Each layer has a channel, and with θ < 0 each failure has a second, for
the demand that it adds. A *group* is eight neighbouring clients, which fill one SIMD vector.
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
# A site's state in a layer. LOST_IF_OPEN changes its town's demand only in the plans that open it,
# STRUCK does so in every plan, and OUT leaves the demand to the layer's event.
SAFE, LOST_IF_OPEN, STRUCK, OUT = 0, 1, 2, 3
# In the state AT_RANDOM + n, an open site survives with the chance n / CHANCES, or else is lost.
AT_RANDOM, CHANCES = 4, 120
NO_EVENT = -1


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
    multiplier: Floats  # per row, in the Lagrangian
    length: Ints  # one count


class Layers(NamedTuple):
    """The failures that a node's bound counts, with their weights and multipliers.

    Far from its lost sites a failure changes nothing. There it shares the multipliers of normal
    operation, and it *owns* multipliers only in the other groups.
    """

    in_use: Bytes  # one layer is always free, to draft a failure in
    weight: Floats
    event: Ints
    state: Bytes  # layer × site
    owns: Bytes  # channel × group
    multipliers: Floats  # channel × client, as is the next
    demand: Floats
    normal_cap: Floats  # 1 × client: the highest multiplier that is valid in layer 0


class Node(NamedTuple):
    partition: Partition
    rows: Rows
    layers: Layers
    share: Floats  # per site: how far the relaxation opens it
    # Once it is split: the region. Or BY_SET, and the layer in which the set is lost, or 0.
    branch: Ints


BY_SET = -1


def root_of(model: Model, plan: Ints) -> Node:
    """The node of all plans, with its relaxation started from a good one."""
    share = np.zeros(len(model.town))
    share[plan] = 1.0
    branch = np.zeros(2, dtype=np.int64)
    return Node(_partition(model), _rows(model), _layers(model, plan), share, branch)


def has_failures(model: Model) -> bool:
    """Whether the objective counts a worst case in which something can fail."""
    can_strike = (model.k > 0 or model.radius >= 0) and not model.protected.all()
    return model.rho > 0 and (can_strike or len(model.event_row) > 0)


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
        # Scale the prices to about 1, like a set's coefficients. A power of two does so exactly.
        scale = 2.0 ** -np.frexp(prices.sum() / max(1, np.count_nonzero(prices)) / 1.5)[1]
        coefficient[budget] = scale * prices
        limit[budget] = min(scale * model.allowances[budget], coefficient[budget].sum() + 1.0)
    return Rows(coefficient, limit, np.zeros(most), np.array([budgets], dtype=np.int64))


def _layers(model: Model, plan: Ints) -> Layers:
    """The first two layers: normal operation, and the failure in which nothing fails."""
    sites, clients = model.costs.shape
    most = tuning.FAILURE_LAYERS + (tuning.DISASTER_LAYERS if model.radius >= 0 else 0)
    count = 2 + most + min(len(model.event_row), tuning.EVENT_LAYERS) if has_failures(model) else 2
    channels = 2 * count - 1 if model.theta < 0 else count
    layers = Layers(
        in_use=np.zeros(count, dtype=np.int8),
        weight=np.zeros(count),
        event=np.full(count, NO_EVENT, dtype=np.int64),
        state=np.zeros((count, sites), dtype=np.int8),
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
