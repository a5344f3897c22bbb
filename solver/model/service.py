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
    client, and `cost` includes the penalty for what is unserved.
    """

    client: Ints
    site: Ints
    amount: Floats
    unit_cost: Floats
    demand: Floats
    unserved: Floats
    cost: float


def serve_nearest(problem: Problem, plan: Columns, strike: Columns | None) -> Service:
    """Uncapacitated service. `strike` is None in normal operation, where M does not apply."""
    demand = problem.demand_under(strike or ())
    working = np.array(sorted(set(plan) - set(strike or ())), dtype=np.int64)
    if not working.size:
        none = np.empty(0)
        total = problem.penalty * float(demand.sum())
        return Service(working, working, none, none, demand, demand, total)
    costs = problem.costs[:, working]
    unit_cost = costs.min(axis=1)
    site = problem.sites[working[costs.argmin(axis=1)]]
    # On a tie, a town with a working facility uses its own.
    hosts = problem.sites[working]
    own = hosts[problem.costs[hosts, working] == unit_cost[hosts]]
    site[own] = own
    served = unit_cost <= (np.inf if strike is None else problem.penalty)
    unserved = np.where(served, 0.0, demand)
    cost = float(demand[served] @ unit_cost[served] + problem.penalty * unserved.sum())
    return Service(
        np.flatnonzero(served),
        site[served],
        demand[served],
        unit_cost[served],
        demand,
        unserved,
        cost,
    )
