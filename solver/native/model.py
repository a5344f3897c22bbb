"""The problem in the form that compiled code takes."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Flags, Floats, Ints, frozen
from solver.problem import Problem


class Model(NamedTuple):
    """`own_site` is each client's column, or −1 for a client that is no site."""

    costs: Floats
    demand: Floats
    sites: Ints
    own_site: Ints
    required: Flags
    allowed: Flags
    protected: Flags
    p: int
    k: int
    rho: float
    theta: float
    penalty: float


def model_of(problem: Problem) -> Model:
    own_site = np.full(len(problem.demand), -1, dtype=np.int64)
    own_site[problem.sites] = np.arange(len(problem.sites))
    # Numba compiles anew for a writable array, and unpickling makes arrays writable.
    costs = np.ascontiguousarray(problem.costs).view()
    costs.setflags(write=False)
    return Model(
        costs,
        frozen(problem.demand, np.float64),
        frozen(problem.sites, np.int64),
        own_site,
        problem.required.copy(),
        problem.allowed.copy(),
        problem.protected.copy(),
        int(problem.p),
        int(problem.k),
        float(problem.rho),
        float(problem.theta),
        float(problem.penalty),
    )
