"""The problem in the form that compiled code takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH
from solver.model.arrays import Flags, Floats, Ints
from solver.model.problem import Problem

# Neighbouring clients are stored in blocks of this many, so that far blocks can be skipped whole.
BLOCK = 64


class Model(NamedTuple):
    """Clients are reordered, and padded to whole lanes with clients of demand 0.

    All costs are finite. Where no trip costs more than M, a missing route is the same as a trip of
    M, and is stored so. Otherwise it is stored as a cost above `ceiling`.
    """

    costs: Floats  # site × client
    demand: Floats
    town: Ints  # each site's own client
    own_site: Ints  # each client's own site, or −1
    required: Flags
    allowed: Flags
    protected: Flags
    prices: Floats  # budget × site
    allowances: Floats
    stop_flag: Ints
    p: int
    k: int
    rho: float
    theta: float
    penalty: float
    ceiling: float  # no client pays more on a normal day
    total_demand: float
    has_cheap_gaps: bool  # some route is missing, and M is below the longest trip


def model_of(problem: Problem, stop_flag: Ints) -> Model:
    order = _neighbours_together(problem.trips)
    return _model(problem, stop_flag, order, np.arange(len(problem.sites)))


def model_of_plan(problem: Problem, stop_flag: Ints, plan: Sequence[int]) -> Model:
    """Enough to assess one plan: row `i` of the costs is the plan's site `i`."""
    model = _model(problem, stop_flag, np.arange(len(problem.demand)), np.array(plan))
    return model._replace(p=len(plan))


@inner
def is_affordable(model: Model, plan: Ints) -> bool:
    affordable = True
    for budget in range(len(model.allowances)):
        spent = 0.0
        for site in plan:
            spent += model.prices[budget, site]
        affordable &= spent <= model.allowances[budget]
    return affordable


def table(rows: int, columns: int) -> Floats:
    """Zeros that start on a cache line, so that no load of lanes straddles two."""
    memory = np.zeros(rows * columns + WIDTH)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * columns].reshape(rows, columns)


def _model(problem: Problem, stop_flag: Ints, order: Ints, columns: Ints) -> Model:
    clients = len(order)
    padded = -(-clients // WIDTH) * WIDTH
    costs = table(len(columns), padded)
    for start in range(0, clients, 256):
        rows = order[start : start + 256]
        costs[:, start : start + len(rows)] = problem.costs[np.ix_(rows, columns)].T
    ceiling = _replace_missing_routes(costs, problem.penalty)
    costs[:, clients:] = ceiling
    demand = np.zeros(padded)
    demand[:clients] = problem.demand[order]
    town = np.argsort(order)[problem.sites]
    own_site = np.full(padded, -1, dtype=np.int64)
    own_site[town] = np.arange(len(town))
    return Model(
        costs,
        demand,
        town,
        own_site,
        problem.required.copy(),
        problem.allowed & (problem.prices <= problem.allowances[:, None]).all(axis=0),
        problem.protected.copy(),
        np.array(problem.prices, dtype=np.float64, order="C"),
        np.array(problem.allowances, dtype=np.float64),
        stop_flag,
        int(problem.p),
        int(problem.k),
        float(problem.rho),
        float(problem.theta),
        float(problem.penalty),
        ceiling,
        float(problem.demand.sum()),
        bool(ceiling > problem.penalty and costs.max() > ceiling),
    )


def _replace_missing_routes(costs: Floats, penalty: float) -> float:
    """Returns the ceiling."""
    longest = float(costs.max())
    if longest < np.inf:
        return longest
    missing = np.isinf(costs)
    longest = float(costs.max(where=~missing, initial=0.0))
    costs[missing] = penalty if longest <= penalty else 2.0 * longest
    return max(longest, penalty)


def _neighbours_together(costs: Floats) -> Ints:
    """Order the clients by halving them again and again, on their costs to a few sites."""
    landmarks = costs[:, :: max(1, costs.shape[1] // 16)].copy()
    _replace_missing_routes(landmarks, 0.0)

    def arrange(rows: Ints) -> list[Ints]:
        if len(rows) <= WIDTH:
            return [rows]
        widest = np.ptp(landmarks[rows], axis=0).argmax()
        rows = rows[np.argsort(landmarks[rows, widest], kind="stable")]
        unit = BLOCK if len(rows) > BLOCK else WIDTH
        middle = -(-len(rows) // (2 * unit)) * unit
        return arrange(rows[:middle]) + arrange(rows[middle:])

    return np.concatenate(arrange(np.arange(len(costs))))
