"""The problem in the form that compiled code takes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled.compiler import inner
from solver.compiled.simd import WIDTH
from solver.model.arrays import Flags, Floats, Ints
from solver.model.geometry import EARTH_RADIUS_KM, RIM, compasses
from solver.model.problem import Problem

# Neighbouring clients are stored in blocks of this many, so that far blocks can be skipped whole.
BLOCK = 64


class Model(NamedTuple):
    """The problem's arrays. Clients are reordered, and padded to whole SIMD vectors with demand 0.

    All costs are finite. Where no trip costs more than M, a missing route is the same as a trip of
    M, and is stored so. Otherwise it is stored as a cost above `ceiling`.

    A search's demand is multiplied by the rate, so that its costs are in the objective's units.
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
    site_cost: Floats  # what each open site adds to the objective
    all_costs: Floats  # the rows of `costs`, then as many for each event that has its own trips
    event_row: Ints  # where each event's costs begin in `all_costs`
    event_demand: Floats  # event × client
    event_out: Flags  # event × site
    frames: Floats  # site × 4 × 3: its point in space, and the directions east, north and up there
    stop_flag: Ints
    p: int
    k: int
    rho: float
    theta: float
    penalty: float
    ceiling: float  # no client pays more on a normal day
    total_demand: float
    has_cheap_gaps: bool  # some route is missing, and M is below the longest trip
    radius: float  # the disaster's, as a straight line through the globe; negative if there is none
    curvature: float  # 0 on a plane
    is_monotone: bool  # losing one more open site never lowers a failure's cost
    strikes_closed: bool  # a strike may hit a town whose site is closed, to add to its demand


def model_of(problem: Problem, stop_flag: Ints) -> Model:
    """The whole problem, for a search."""
    order = _neighbours_together(problem.trips)
    tables = 1 + sum(event.costs is not None for event in problem.events)
    model = _model(problem, stop_flag, order, np.arange(len(problem.sites)), tables)
    np.multiply(model.demand, problem.rate, out=model.demand)
    model = model._replace(total_demand=float(model.demand.sum()) or 1.0)
    return _with_disaster(_with_events(model, problem, order), problem)


def model_of_plan(problem: Problem, stop_flag: Ints, plan: Sequence[int]) -> Model:
    """Enough to find one plan's worst k sites: row `i` of the costs is the plan's site `i`."""
    model = _model(problem, stop_flag, np.arange(len(problem.demand)), np.array(plan), 1)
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


@inner
def site_cost_of(model: Model, plan: Ints) -> float:
    cost = 0.0
    for site in plan:
        cost += model.site_cost[site]
    return cost


def table(rows: int, columns: int, number: type = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no load of lanes straddles two."""
    memory: NDArray[Any] = np.zeros(rows * columns + 2 * WIDTH, dtype=number)
    start = -memory.ctypes.data % 64 // memory.itemsize
    return memory[start : start + rows * columns].reshape(rows, columns)


def _model(problem: Problem, stop_flag: Ints, order: Ints, columns: Ints, tables: int) -> Model:
    """The model without events or a disaster, with room for this many tables of costs."""
    clients, sites = len(order), len(problem.sites)
    padded = -(-clients // WIDTH) * WIDTH
    all_costs = table(tables * len(columns), padded)
    costs = all_costs[: len(columns)]
    _transpose(problem.costs, order, columns, costs)
    ceiling = _replace_missing_routes(costs, problem.penalty)
    costs[:, clients:] = ceiling
    demand = np.zeros(padded)
    demand[:clients] = problem.demand[order]
    town = np.argsort(order)[problem.sites]
    own_site = np.full(padded, -1, dtype=np.int64)
    own_site[town] = np.arange(sites)
    return Model(
        costs=costs,
        demand=demand,
        town=town,
        own_site=own_site,
        required=problem.required.copy(),
        allowed=problem.allowed & (problem.prices <= problem.allowances[:, None]).all(axis=0),
        protected=problem.protected.copy(),
        prices=np.array(problem.prices, dtype=np.float64, order="C"),
        allowances=np.array(problem.allowances, dtype=np.float64),
        site_cost=np.array(problem.site_costs, dtype=np.float64),
        all_costs=all_costs,
        event_row=np.zeros(0, dtype=np.int64),
        event_demand=np.zeros((0, padded)),
        event_out=np.zeros((0, sites), dtype=np.bool_),
        frames=np.zeros((0, 4, 3)),
        stop_flag=stop_flag,
        p=int(problem.p),
        k=int(problem.k),
        rho=float(problem.rho),
        theta=float(problem.theta),
        penalty=float(problem.penalty),
        ceiling=ceiling,
        total_demand=float(problem.demand.sum()),
        has_cheap_gaps=bool(ceiling > problem.penalty and costs.max() > ceiling),
        radius=-1.0,
        curvature=0.0,
        is_monotone=False,
        strikes_closed=bool(problem.theta < 0),
    )


def _transpose(source: Floats, order: Ints, columns: Ints, target: Floats) -> None:
    """Copy clients × sites to sites × clients, in pieces that fit the processor's cache."""
    for start in range(0, len(order), 256):
        rows = order[start : start + 256]
        target[:, start : start + len(rows)] = source[np.ix_(rows, columns)].T


def _with_events(model: Model, problem: Problem, order: Ints) -> Model:
    count, sites = len(problem.events), len(model.town)
    first_row, is_out = np.zeros(count, dtype=np.int64), np.zeros((count, sites), dtype=np.bool_)
    demand, position = table(count, len(model.demand)), np.argsort(order)
    for number, event in enumerate(problem.events):
        is_out[number, list(problem.lost_in(event))] = True
        demand[number] = model.demand
        demand[number, position[list(event.area)]] *= 1.0 - model.theta
        if event.costs is not None:
            first_row[number] = first_row.max() + sites
            costs = model.all_costs[first_row[number] :][:sites]
            costs[:] = model.penalty
            _transpose(problem.under(event).costs, order, np.arange(sites), costs)
            np.minimum(costs, model.penalty, out=costs)
    return model._replace(event_row=first_row, event_demand=demand, event_out=is_out)


def _with_disaster(model: Model, problem: Problem) -> Model:
    if problem.radius is None or problem.positions is None:
        return model
    frames, radius = np.zeros((len(model.town), 4, 3)), problem.radius * RIM
    if problem.planar:
        frames[:, 0, :2], frames[:, 1:] = problem.positions, np.eye(3)
    else:
        up, north, east = compasses(problem.positions)
        frames[:] = np.stack([EARTH_RADIUS_KM * up, east, north, up], axis=1)
        half_angle = radius / (2 * EARTH_RADIUS_KM)
        radius = 2 * EARTH_RADIUS_KM * (np.sin(half_angle) if half_angle < np.pi / 2 else 2.0)
    # Only vanishing demand can make a further loss cheaper, and only if serving it cost something.
    own_cost = model.costs[np.arange(len(model.town)), model.town] * model.demand[model.town]
    is_monotone = bool(model.theta <= 0 or not own_cost[~model.protected].any())
    # A disaster can hit any one open site, and whatever else it takes then only adds to the cost.
    # So allowing a strike on one open site changes no worst case, and lets the search branch on it.
    return model._replace(
        frames=frames,
        radius=float(radius),
        curvature=0.0 if problem.planar else 1.0 / EARTH_RADIUS_KM,
        is_monotone=is_monotone,
        k=max(model.k, int(is_monotone)),
        strikes_closed=model.strikes_closed and model.k > 0,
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
