"""The working memory of the branch and bound. Compiled code allocates nothing.

Layer 0 is normal operation, and the others are scenarios. A channel is one row of multipliers:
each layer has one, and with θ < 0 each scenario has a second, for the demand that it adds.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.simd import WIDTH
from solver.evaluation.flows.transport import ROUNDING
from solver.evaluation.nearest.model import table
from solver.methods.capacity.threats import Threats
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Assessment, Problem

Bytes = NDArray[np.int8]

# A site's status in a node.
FREE, OPEN, CLOSED = 0, 1, 2
# Its state in a scenario: an open site at risk is struck with the layer's `risk` as its chance,
# and the reserve takes the strikes that are left over.
SAFE, AT_RISK, NAMED, RESERVE = 0, 1, 2, 3
# The rows of `Scores.plans`: the fractional plan, its next step, and that before it is cut off at 0
# and 1. The last two are room for sums.
SHARE, OPENED, WANTED, MEAN, SHIFT = range(5)


class Node(NamedTuple):
    """The plans with these statuses that obey the rows. All is a view of the last two fields.

    The rows are the tables' fixed ones, and then sets that each hold at most `limit` facilities.
    """

    status: Bytes
    rows: Floats  # one count
    members: Bytes  # row × site
    limit: Floats
    row_multiplier: Floats
    site_state: Bytes  # layer × site
    risk: Floats
    event: Floats  # per layer: its number in `Threats`, or 0
    weight: Floats  # 0 for a layer not in use
    multiplier: Floats  # channel × client
    share: Floats  # per site: the fractional plan
    numbers: Floats
    marks: Bytes


class Tables(NamedTuple):
    """What the workers read. Clients are padded to whole SIMD vectors."""

    threats: Threats
    nearest: NDArray[np.int32]  # client × rank: the sites, by cost
    neighbourly: Ints  # the sites, neighbours together
    highest: Floats  # the most that a multiplier may be, on a normal day and in a scenario
    fixed: Floats  # row × site: the coefficients of the rows that every plan obeys
    fixed_order: Ints  # each of those rows' sites, by coefficient
    targets: Flags  # the sites that are worth striking when open
    large_towns: Ints  # the sites that are worth striking when closed
    p: int
    trip: float  # a typical unit cost
    site_travel: float  # and the typical cost of the trips to one site
    least_site_cost: float  # of any p sites


class Scores(NamedTuple):
    """Room for one bound. A slot is a place in `live`, the sites not closed when it was set."""

    live: Ints
    slots: Ints  # one count
    costs: Floats  # client × slot: a normal day's, and then those of each layer with its own
    away: Floats  # as a normal day's costs, but no site serves its own town
    amount: Floats  # channel × client, as are the next two
    slope: Floats
    direction: Floats
    chance: Floats  # layer × slot, as are the next nine: the least chance of a strike
    leeway: Floats  # how much greater that chance can be
    counted: Floats  # 1 if that chance is part of `strikes`
    harm: Floats  # what striking it adds to its score
    effect: Floats  # what striking it does to the share of its town's channel that is needed
    room: Floats
    price: Floats
    above: Floats  # the demand that would pay more than the price
    tied: Floats  # and exactly the price
    score: Floats
    paid: Floats  # per layer, as are the next three: its cost before the sites' scores
    pace: Floats  # of the shift that all its multipliers share, with the sign of the last one
    strikes: Floats  # the least that the chances add up to, over any plan
    level: Floats  # the multiplier of that sum
    targets: Bytes  # per site: `counted`, for the layer prepared last
    total: Floats  # per slot
    plans: Floats  # SHARE and its like × slot
    coefficients: Floats  # row × slot
    order: Ints  # the slots, the chosen first
    profits: Floats  # item × lane, for one block of knapsacks
    sizes: Floats
    effort: Ints  # one count, of SIMD vectors worked through


class FractionalSolution(NamedTuple):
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
    unit: Floats  # per client, as are the next two: its mean unit cost
    moved: Floats  # the demand that the last strike displaced or added
    hit: Floats  # the chance that it struck the client's own town
    site_states: Bytes  # strikes under consideration, and the risk and event of each
    risks: Floats
    events: Ints
    limits: Ints  # or for a set to branch on, its limit
    balls: Floats  # the sets to choose from: four limits, inside and outside, for each place


_SCENARIOS = 10
_LARGE_TOWNS = 4
_MOST_SETS = 48
# A strike helps the plan if the demand that vanishes is this share of a busy site's load.
_RELIEF = 0.55


def has_failures(problem: Problem) -> bool:
    """Whether any failure counts in the objective."""
    return problem.rho > 0 and (problem.k > 0 or problem.has_threats)


def tables_for(problem: Problem, threats: Threats, neighbourly: Ints, good: Assessment) -> Tables:
    assert problem.capacity is not None
    clients = len(problem.demand)
    # A client that some plan leaves with no route pays M there, and need not fit.
    may_be_cut_off = np.isinf(problem.costs[:, problem.allowed]).sum(axis=1) >= problem.p
    highest = table(2, _padded(clients))
    highest[:, :clients] = problem.rate * problem.penalty
    highest[0, :clients][~may_be_cut_off] = np.inf
    fixed = _fixed_rows(problem, float(problem.demand[~may_be_cut_off].sum()))
    exposed = np.flatnonzero(~problem.protected)
    largest = exposed[np.argsort(-problem.demand[problem.sites[exposed]], kind="stable")]
    travel = max(problem.rate * good.normal_cost, 0.05 * good.objective) or 1.0
    load = np.minimum(problem.capacity, 1.6 * problem.demand.sum() / problem.p)
    return Tables(
        threats,
        np.argsort(problem.costs, axis=1, kind="stable").astype(np.int32),
        neighbourly,
        highest,
        fixed,
        np.argsort(fixed, axis=1, kind="stable"),
        ~problem.protected & (problem.theta * problem.demand[problem.sites] <= _RELIEF * load),
        largest[: _LARGE_TOWNS if problem.theta < 0 else 0].copy(),
        problem.p,
        travel / (float(problem.demand.sum()) or 1.0),
        travel / problem.p,
        float(np.sort(problem.site_costs[problem.allowed])[: problem.p].sum()),
    )


def _fixed_rows(problem: Problem, must_fit: float) -> Floats:
    """The prices and the capacity needed, each as a row whose limit is 0, in units of a site."""
    assert problem.capacity is not None
    rows = []
    for prices, allowance in zip(problem.prices, problem.allowances, strict=True):
        each = allowance / problem.p
        rows.append(np.minimum(prices / each - 1.0, problem.p) if each > 0 else np.sign(prices))
    if must_fit > problem.p * problem.capacity[problem.allowed].min():
        rows.append(1.0 - np.minimum(problem.capacity / must_fit, 1.0) * problem.p)
    # Rounding must rule out no plan. Each is checked exactly before it is costed.
    return np.reshape(rows, (len(rows), len(problem.sites))) - 4.0 * problem.p * ROUNDING


def root_for(problem: Problem, tables: Tables, good: Assessment) -> Node:
    """The rules, one set of all sites, the empty strike, and multipliers from a good plan."""
    node = node_for(problem, tables)
    node.status[~problem.allowed], node.status[problem.required] = CLOSED, OPEN
    first = len(tables.fixed)
    node.rows[0], node.members[first], node.limit[first] = first + 1, 1, problem.p
    node.share[list(good.plan)] = 1.0
    node.weight[:2] = 1.0 - problem.rho, problem.rho
    nearest = tables.threats.costs[0, list(good.plan)].min(axis=0)
    node.multiplier[:] = np.minimum(nearest, tables.highest[1])
    node.multiplier[0] = np.minimum(nearest, tables.highest[0])
    return node


def node_for(problem: Problem, tables: Tables) -> Node:
    sites, clients = tables.threats.costs.shape[1:]
    scenarios = _SCENARIOS if has_failures(problem) else 1
    layers, rows = 1 + scenarios, len(tables.fixed) + _MOST_SETS
    channels = layers + (scenarios if problem.theta < 0 else 0)
    shapes = [(channels, clients), (sites,), *[(layers,)] * 3, (rows,), (rows,), (1,)]
    numbers = table(1, sum(map(math.prod, shapes)))[0]
    ends = itertools.pairwise([0, *itertools.accumulate(map(math.prod, shapes))])
    multiplier, share, weight, risk, event, row_multiplier, limit, count = (
        numbers[start:end].reshape(shape) for (start, end), shape in zip(ends, shapes, strict=True)
    )
    marks = np.zeros((1 + layers + rows, sites), dtype=np.int8)
    status, site_state, members = marks[0], marks[1 : 1 + layers], marks[1 + layers :]
    return Node(
        status, count, members, limit, row_multiplier, site_state, risk, event, weight, multiplier,
        share, numbers, marks.ravel(),
    )  # fmt: skip


def scores_for(problem: Problem, node: Node) -> Scores:
    clients, sites = problem.costs.shape
    slots, layers, rows = _padded(sites), len(node.weight), len(node.limit)
    matrices = layers if any(event.costs is not None for event in problem.events) else 1
    return Scores(
        live=np.zeros(sites, dtype=np.int64),
        slots=np.zeros(1, dtype=np.int64),
        costs=table(matrices * clients, slots).reshape(matrices, clients, slots),
        away=table(clients, slots),
        amount=table(*node.multiplier.shape),
        slope=table(*node.multiplier.shape),
        direction=table(*node.multiplier.shape),
        chance=table(layers, slots),
        leeway=table(layers, slots),
        harm=table(layers, slots),
        effect=table(layers, slots),
        room=table(layers, slots),
        price=table(layers, slots),
        above=table(layers, slots),
        tied=table(layers, slots),
        score=table(layers, slots),
        paid=np.zeros(layers),
        pace=np.zeros(layers),
        strikes=np.zeros(layers),
        level=np.zeros(layers),
        counted=table(layers, slots),
        targets=np.zeros(sites, dtype=np.int8),
        total=np.zeros(sites),
        plans=table(5, slots),
        coefficients=table(rows, slots),
        order=np.zeros(sites, dtype=np.int64),
        profits=table(2 * clients + 1, WIDTH),
        sizes=np.zeros(2 * clients + 1),
        effort=np.zeros(1, dtype=np.int64),
    )


def fractional_for(problem: Problem) -> FractionalSolution:
    clients, sites = problem.costs.shape
    places = min(sites, 3 * problem.p + 8) + 1  # the last is where a surplus site drops out
    return FractionalSolution(
        sites=np.zeros(places, dtype=np.int64),
        places=np.zeros(1, dtype=np.int64),
        place_of=np.zeros(sites, dtype=np.int64),
        opened=np.zeros(places),
        spare=np.zeros(places),
        spent=np.zeros(places),
        kept=np.zeros(places),
        room=np.zeros(places),
        flow=np.zeros((places, clients)),
        nearest=np.zeros((clients, places), dtype=np.int64),
        unit=np.zeros(clients),
        moved=np.zeros(clients),
        hit=np.zeros(clients),
        site_states=np.zeros((4, sites), dtype=np.int8),
        risks=np.zeros(4),
        events=np.zeros(4, dtype=np.int64),
        limits=np.zeros(4, dtype=np.int64),
        balls=np.zeros((8 * places, 6)),
    )


def _padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH
