"""The working memory of the screening. Compiled code allocates nothing.

Layer 0 is normal operation, and the others are scenarios. A channel is one row of multipliers:
each layer has one, and with θ < 0 each scenario has a second, for the demand that it adds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model.arrays import Floats, Ints

Bytes = NDArray[np.int8]

# A site's status in a node.
FREE, OPEN, CLOSED = 0, 1, 2
# Its fate in a scenario: an open site at risk is struck with the layer's `risk` as its chance.
SAFE, AT_RISK, NAMED = 0, 1, 2


class Node(NamedTuple):
    """The plans with these statuses that obey the rows. All is a view of the last two fields.

    The rows are the tables' fixed ones, and then sets that each hold at most `limit` facilities.
    """

    status: Bytes
    rows: Floats  # one count
    members: Bytes  # row × site
    limit: Floats
    toll: Floats  # each row's multiplier
    fate: Bytes  # layer × site
    risk: Floats
    weight: Floats  # 0 for a layer not in use
    multiplier: Floats  # channel × client
    share: Floats  # per site: the fractional plan
    numbers: Floats
    marks: Bytes


class Tables(NamedTuple):
    """What all workers read. Clients are padded to whole lanes."""

    costs: Floats  # site × client
    nearest: NDArray[np.int32]  # client × rank: the sites, by cost
    neighbourly: Ints  # the sites, neighbours together
    highest: Floats  # the most that a multiplier may be, on a normal day and in a scenario
    fixed: Floats  # row × site: the coefficients of the rows that every plan obeys
    fixed_order: Ints  # each of those rows' sites, by coefficient
    large_towns: Ints  # the sites that are worth striking when closed
    p: int
    trip: float  # a typical unit cost


class Scores(NamedTuple):
    """Room for one bound. A slot is a place in `live`, the sites not closed when it was set."""

    live: Ints
    slots: Ints  # one count
    costs: Floats  # client × slot
    amount: Floats  # channel × client, as are the next three
    slope: Floats
    direction: Floats
    pace: Floats
    survival: Floats  # layer × slot, as are the next six
    effect: Floats  # what opening the site does to the share of its town's channel that is needed
    room: Floats
    price: Floats
    above: Floats  # the demand that would pay more than the price
    tied: Floats  # and exactly the price
    score: Floats
    value: Floats  # per layer
    total: Floats  # per slot
    opened: Floats  # per slot: the fractional plan at which the slopes are taken
    order: Ints  # the slots, the chosen first
    excess: Floats  # per row: how far the chosen sites exceed it
    drift: Floats  # per row: the direction of its toll
    profits: Floats  # item × lane, for one block of knapsacks
    sizes: Floats
    effort: Ints  # one count, of rows of lanes


class Picture(NamedTuple):
    """The node's fractional plan, served greedily. A place is a position in `sites`."""

    sites: Ints
    places: Ints  # one count
    place_of: Ints  # per site, or −1
    opened: Floats  # per place, as are the next four
    spare: Floats
    spent: Floats  # on its flows
    kept: Floats  # the share that outlasts the last strike costed
    room: Floats  # what that strike leaves of `spare`
    flow: Floats  # place × client
    nearest: Ints  # client × rank: the places, by cost
    unit: Floats  # per client, as are the next three: its mean unit cost
    moved: Floats  # the demand that the last strike displaced or added
    hit: Floats  # the chance that it struck the client's own town
    reached: Floats  # the mean unit cost of what moved
    fates: Bytes  # strikes under consideration, and the risk of each
    risks: Floats
    repair: Floats  # per site
