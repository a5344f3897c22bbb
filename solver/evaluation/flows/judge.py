"""The problem in the form that the compiled code takes, with room to assess plans."""

from typing import NamedTuple

import numpy as np

from solver.evaluation.flows.transport import Transport, new_transport
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Problem


class Model(NamedTuple):
    costs: Floats  # site × client
    demand: Floats
    capacity: Floats
    sites: Ints  # each site's own client
    own_site: Ints  # each client's own site, or −1
    largest_first: Ints  # the sites, by their own demand
    required: Flags
    protected: Flags
    k: int
    rho: float
    theta: float
    penalty: float


class Judge(NamedTuple):
    """`targets` and `chosen` have one row for open sites and one for closed sites."""

    model: Model
    transport: Transport
    struck: Flags  # the strike being tried
    worst: Floats  # one number: the worst cost so far
    strike: Ints  # its sites, padded with −1; also the first guess for the next plan
    targets: Ints
    chosen: Ints
    gains: Floats
    ceilings: Floats  # the most that the strike can cost with each open target added
    stop: Ints


def judge_of(problem: Problem, size: int, columns: Ints, stop: Ints | None) -> Judge:
    """A judge for plans of `size` sites, all among `columns`."""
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
        np.argsort(-problem.demand[problem.sites], kind="stable"),
        problem.required.copy(),
        problem.protected.copy(),
        int(problem.k),
        float(problem.rho),
        float(problem.theta),
        float(problem.penalty),
    )
    return Judge(
        model,
        new_transport(size, clients),
        np.zeros(sites, dtype=np.bool_),
        np.zeros(1),
        np.full(problem.k, -1, dtype=np.int64),
        np.zeros((2, sites), dtype=np.int64),
        np.zeros((2, sites), dtype=np.int64),
        np.zeros(sites),
        np.zeros(size),
        np.zeros(1, dtype=np.int64) if stop is None else stop,
    )
