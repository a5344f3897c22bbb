"""Who is served from where."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.model.problem import Columns, Problem


@dataclass(frozen=True, eq=False)
class Service:
    """The assignment in one situation.

    `client`, `site`, `amount` and `unit_cost` have one entry per flow, ordered by client; sites
    are ids. Only capacities give a client more than one flow. A client of demand 0 keeps a flow
    of amount 0 to the site that would serve it. `demand` and `unserved` have one entry per
    client, and `cost` includes the penalty for what is unserved. With `within`, `unit_cost` is
    still the real trip, and `cost` is the demand that is unserved or beyond reach.
    """

    client: Ints
    site: Ints
    amount: Floats
    unit_cost: Floats
    demand: Floats
    unserved: Floats
    cost: float


def serve_nearest(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """Uncapacitated service. `strike` is None on a normal day, when any route is taken."""
    demand = problem.demand_under(strike or ())
    working = np.array(sorted(set(plan) - set(strike or ())), dtype=np.int64)
    if not working.size:
        none = np.empty(0)
        total = problem.penalty * float(demand.sum())
        return Service(working, working, none, none, demand, demand, total)
    trips = problem.trips[:, working]
    trip, nearest = trips.min(axis=1), working[trips.argmin(axis=1)]
    # On a tie, a town with a working facility uses its own.
    hosts = problem.sites[working]
    own = problem.trips[hosts, working] == trip[hosts]
    nearest[hosts[own]] = working[own]
    longest = max(problem.trip_penalty, problem.within or 0.0)
    served = np.isfinite(trip) if strike is None else trip <= longest
    client, unserved = np.flatnonzero(served), np.where(served, 0.0, demand)
    counted = problem.costs[client, nearest[served]]
    cost = float(demand[served] @ counted + problem.penalty * unserved.sum())
    site = problem.sites[nearest[served]]
    return Service(client, site, demand[served], trip[served], demand, unserved, cost)
