"""The problem in the form that the compiled code takes, with room to assess plans."""

from typing import NamedTuple

import numpy as np

from solver.evaluation.flows.transport import Transport, new_transport
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Problem

# Entries of `Evaluator.worst`.
FOUND, BOUND = 0, 1
_REMEMBERED = 6


class Model(NamedTuple):
    costs: Floats  # site × client, infinite where there is no route
    demand: Floats
    capacity: Floats
    sites: Ints  # each site's own client
    own_site: Ints  # each client's own site, or −1
    required: Flags
    protected: Flags
    prices: Floats
    allowances: Floats
    k: int
    rho: float
    theta: float
    penalty: float


class Path(NamedTuple):
    """The search for the worst strike. The first six have an entry for each depth."""

    targets: Ints  # the sites that may still be struck, the most harmful first
    harm: Floats  # the most that each of them adds
    cost: Floats
    cursor: Ints
    length: Ints
    entered: Ints  # the solves so far, when the target at the cursor was struck
    row_of: Ints  # each site's place in the plan, or −1
    nearest: Ints  # client × rank: the plan's rows, by cost
    exposed: Flags  # per row: whether it is among the targets
    largest: Floats  # room for k numbers


class Evaluator(NamedTuple):
    model: Model
    transport: Transport
    path: Path
    struck: Flags  # the strike being tried
    worst: Floats  # the worst cost found, and a cost that no strike exceeds
    strike: Ints  # the worst found, padded with −1
    memory: Ints  # strikes that hurt earlier plans, the latest first. A closed site j is −2 − j
    solves: Ints  # one count
    stop: Ints


def evaluator_of(problem: Problem, size: int, columns: Ints, stop: Ints | None) -> Evaluator:
    """An evaluator for plans of `size` sites, all among `columns`."""
    assert problem.capacity is not None
    clients, sites = problem.costs.shape
    costs = np.zeros((sites, clients))  # the rows that stay untouched take no memory
    costs[columns] = problem.costs[:, columns].T
    own_site = np.full(clients, -1, dtype=np.int64)
    own_site[problem.sites] = np.arange(sites)
    model = Model(
        costs,
        problem.demand.copy(),
        problem.capacity.copy(),
        problem.sites.copy(),
        own_site,
        problem.required.copy(),
        problem.protected.copy(),
        problem.prices.copy(),
        problem.allowances.copy(),
        int(problem.k),
        float(problem.rho),
        float(problem.theta),
        float(problem.penalty),
    )
    return evaluator_for(model, size, np.zeros(1, dtype=np.int64) if stop is None else stop)


def evaluator_for(model: Model, size: int, stop: Ints) -> Evaluator:
    sites, clients = model.costs.shape
    depths = model.k + 1
    path = Path(
        np.zeros((depths, sites), dtype=np.int64),
        np.zeros((depths, sites)),
        np.zeros(depths),
        np.zeros(depths, dtype=np.int64),
        np.zeros(depths, dtype=np.int64),
        np.zeros(depths, dtype=np.int64),
        np.full(sites, -1, dtype=np.int64),
        np.zeros((clients, size), dtype=np.int64),
        np.zeros(size, dtype=np.bool_),
        np.zeros(depths),
    )
    return Evaluator(
        model,
        new_transport(size, clients),
        path,
        np.zeros(sites, dtype=np.bool_),
        np.zeros(2),
        np.full(model.k, -1, dtype=np.int64),
        np.full((_REMEMBERED, model.k), -1, dtype=np.int64),
        np.zeros(1, dtype=np.int64),
        stop,
    )
