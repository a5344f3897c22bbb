"""Makes the arrays that `state` describes."""

import itertools
import math

import numpy as np

from solver.compiled.simd import WIDTH
from solver.evaluation.flows.transport import ROUNDING
from solver.evaluation.nearest.model import table
from solver.methods.capacity.native.state import (
    CLOSED,
    OPEN,
    Node,
    Picture,
    Scores,
    Tables,
)
from solver.model.arrays import Floats, Ints
from solver.model.problem import Assessment, Problem

_SCENARIOS = 10
_LARGE_TOWNS = 4
_MOST_SETS = 48


def tables_for(problem: Problem, neighbourly: Ints, good: Assessment) -> Tables:
    clients, sites = problem.costs.shape
    costs = table(sites, _padded(clients))
    costs[:, :clients] = problem.costs.T
    # A client that some plan leaves with no route pays M there, and need not fit.
    may_be_cut_off = np.isinf(problem.costs[:, problem.allowed]).sum(axis=1) >= problem.p
    highest = table(2, _padded(clients))
    highest[:, :clients] = problem.penalty
    highest[0, :clients][~may_be_cut_off] = np.inf
    fixed = _fixed_rows(problem, float(problem.demand[~may_be_cut_off].sum()))
    exposed = np.flatnonzero(~problem.protected)
    largest = exposed[np.argsort(-problem.demand[problem.sites[exposed]], kind="stable")]
    return Tables(
        costs,
        np.argsort(problem.costs, axis=1, kind="stable").astype(np.int32),
        neighbourly,
        highest,
        fixed,
        np.argsort(fixed, axis=1, kind="stable"),
        largest[: _LARGE_TOWNS if problem.theta < 0 else 0].copy(),
        problem.p,
        max(good.normal_cost, 0.05 * good.objective) / float(problem.demand.sum()),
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
    nearest = tables.costs[list(good.plan)].min(axis=0)
    node.multiplier[:] = np.minimum(nearest, tables.highest[1])
    node.multiplier[0] = np.minimum(nearest, tables.highest[0])
    return node


def node_for(problem: Problem, tables: Tables) -> Node:
    sites, clients = tables.costs.shape
    scenarios = _SCENARIOS if problem.rho > 0 and problem.k > 0 else 1
    layers, rows = 1 + scenarios, len(tables.fixed) + _MOST_SETS
    channels = layers + (scenarios if problem.theta < 0 else 0)
    shapes = [(channels, clients), (sites,), (layers,), (layers,), (rows,), (rows,), (1,)]
    numbers = table(1, sum(map(math.prod, shapes)))[0]
    ends = itertools.pairwise([0, *itertools.accumulate(map(math.prod, shapes))])
    multiplier, share, weight, risk, toll, limit, count = (
        numbers[start:end].reshape(shape) for (start, end), shape in zip(ends, shapes, strict=True)
    )
    marks = np.zeros((1 + layers + rows, sites), dtype=np.int8)
    status, fate, members = marks[0], marks[1 : 1 + layers], marks[1 + layers :]
    return Node(
        status, count, members, limit, toll, fate, risk, weight, multiplier, share,
        numbers, marks.ravel(),
    )  # fmt: skip


def scores_for(problem: Problem, node: Node) -> Scores:
    clients, sites = problem.costs.shape
    slots, layers, rows = _padded(sites), len(node.weight), len(node.limit)
    return Scores(
        live=np.zeros(sites, dtype=np.int64),
        slots=np.zeros(1, dtype=np.int64),
        costs=table(clients, slots),
        amount=table(*node.multiplier.shape),
        slope=table(*node.multiplier.shape),
        direction=table(*node.multiplier.shape),
        pace=table(*node.multiplier.shape),
        survival=table(layers, slots),
        effect=table(layers, slots),
        room=table(layers, slots),
        price=table(layers, slots),
        above=table(layers, slots),
        tied=table(layers, slots),
        score=table(layers, slots),
        value=np.zeros(layers),
        total=np.zeros(sites),
        opened=np.zeros(sites),
        order=np.zeros(sites, dtype=np.int64),
        excess=np.zeros(rows),
        drift=np.zeros(rows),
        profits=table(2 * clients + 1, WIDTH),
        sizes=np.zeros(2 * clients + 1),
        effort=np.zeros(1, dtype=np.int64),
    )


def picture_for(problem: Problem) -> Picture:
    clients, sites = problem.costs.shape
    places = min(sites, 3 * problem.p + 8) + 1  # the last is where a surplus site drops out
    return Picture(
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
        reached=np.zeros(clients),
        fates=np.zeros((3, sites), dtype=np.int8),
        risks=np.zeros(3),
        repair=np.zeros(sites),
    )


def _padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH
