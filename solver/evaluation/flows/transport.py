"""The cheapest service from sites of limited capacity: a transportation problem, solved exactly.

Everyone starts at the nearest site. Each overloaded site then passes demand along shortest paths
of sites to one with room, where a step moves the client that it costs least to move. There are few
sites and many clients, so this is far quicker than a general LP solver.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.model.arrays import Flags, Floats, Ints

# An overload of this share of all demand is rounding.
ROUNDING = 1e-12
_UNKNOWN, _NOBODY = -2, -1
# All steps pay one toll, just above rounding, so that of two equal paths the one with fewer steps
# wins. Otherwise a detour through a crumb of flow can be taken without end, a crumb at a time.
_TOLL, _LEAST_TOLL = 4e-15, 1e-300


class Transport(NamedTuple):
    """Rows are the open sites, and a last one for unserved demand. Columns are clients.

    `costs`, `capacity` and `demand` are the input. `flow` and `spare` are the result. An infinite
    cost is a trip with no route.
    `mover[a, b]` is the client of `a` that is cheapest to move to `b`.
    """

    costs: Floats
    capacity: Floats
    demand: Floats
    flow: Floats
    spare: Floats
    mover: Ints
    price: Floats
    distance: Floats
    previous: Ints
    settled: Flags
    least: Floats
    nearest: Ints


def new_transport(sites: int, clients: int) -> Transport:
    rows = sites + 1
    return Transport(
        np.zeros((rows, clients)),
        np.zeros(rows),
        np.zeros(clients),
        np.zeros((rows, clients)),
        np.zeros(rows),
        np.zeros((rows, rows), dtype=np.int64),
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows, dtype=np.int64),
        np.zeros(rows, dtype=np.bool_),
        np.zeros(clients),
        np.zeros(clients, dtype=np.int64),
    )


@kernel
def load_plan(transport: Transport, costs: Floats, plan: Ints, penalty: float) -> bool:
    """`costs` is sites × clients. Returns whether every trip has a route."""
    largest, complete = 0.0, True
    for row in range(len(plan)):
        for client in range(len(transport.demand)):
            cost = transport.costs[row, client] = costs[plan[row], client]
            largest = max(largest, cost if cost < np.inf else 0.0)
            complete &= cost < np.inf
    # No path costs this much, so a larger M gives the same flows, and would only drown the costs.
    transport.costs[len(plan)] = min(penalty, (len(plan) + 1) * largest + 1.0)
    return complete


@kernel
def cheapest(transport: Transport, penalty: float, stop: Ints) -> float:
    """The least cost. It is infinite if the demand does not fit, and means nothing after a stop."""
    costs, flow, spare = transport.costs, transport.flow, transport.spare
    rounding = ROUNDING * transport.demand.sum()
    dearest = _send_to_nearest(transport)
    if dearest == np.inf:
        return np.inf
    for source in range(len(spare)):
        while spare[source] < -rounding and not stop[0]:
            toll = _TOLL * (dearest + max(transport.price)) + _LEAST_TOLL
            target = _shortest_path(transport, source, toll)
            if target < 0:
                return np.inf
            dearest = max(dearest, _push(transport, source, target))
    total = penalty * flow[-1].sum()
    for row in range(len(spare) - 1):
        for client in range(flow.shape[1]):
            if flow[row, client] > 0.0:
                total += flow[row, client] * costs[row, client]
    return total


@inner
def _send_to_nearest(transport: Transport) -> float:
    """Returns the highest unit cost in use, which is infinite if someone has nowhere to go."""
    costs, capacity, demand = transport.costs, transport.capacity, transport.demand
    flow, spare = transport.flow, transport.spare
    least, nearest, dearest = transport.least, transport.nearest, 0.0
    least[:] = np.inf
    for row in range(len(spare)):
        spare[row] = capacity[row]
        transport.price[row] = 0.0
        transport.mover[row, row] = _UNKNOWN
        for client in range(len(demand)):
            flow[row, client] = 0.0
        for client in range(len(demand) if capacity[row] > 0.0 else 0):
            nearest[client] = row if costs[row, client] < least[client] else nearest[client]
            least[client] = min(least[client], costs[row, client])
    for client in range(len(demand)):
        if demand[client] > 0.0:
            dearest = max(dearest, least[client])
            flow[nearest[client], client] = demand[client]
            spare[nearest[client]] -= demand[client]
    return dearest


@inner
def _shortest_path(transport: Transport, source: int, toll: float) -> int:
    """Dijkstra to the nearest site with room, or −1. Prices keep every step's cost at 0 or more."""
    costs, flow, mover, price = transport.costs, transport.flow, transport.mover, transport.price
    distance, settled, capacity = transport.distance, transport.settled, transport.capacity
    distance[:] = np.inf
    settled[:] = False
    distance[source] = 0.0
    row = source
    while transport.spare[row] <= 0.0:
        settled[row] = True
        if mover[row, row] == _UNKNOWN:
            mover[row] = _NOBODY
            for client in range(flow.shape[1]):
                if flow[row, client] > 0.0:
                    _consider_mover(costs, mover, row, client)
        closest, least = -1, np.inf
        for other in range(len(price)):
            if settled[other] or capacity[other] <= 0.0:
                continue
            if mover[row, other] >= 0 and flow[row, mover[row, other]] <= 0.0:
                mover[row, other] = _cheapest_mover(costs, flow, row, other)
            client = mover[row, other]
            if client >= 0:
                step = costs[other, client] + price[other] - costs[row, client] - price[row] + toll
                if distance[row] + step < distance[other]:
                    distance[other] = distance[row] + step
                    transport.previous[other] = row
            if distance[other] < least:
                closest, least = other, distance[other]
        if closest < 0:
            return -1
        row = closest
    for other in range(len(price)):
        if settled[other]:
            price[other] += distance[row] - distance[other]
    return row


@inner
def _push(transport: Transport, source: int, target: int) -> float:
    """Move all that the path can take. Returns the highest unit cost that it puts in use."""
    flow, mover, previous = transport.flow, transport.mover, transport.previous
    amount = min(-transport.spare[source], transport.spare[target])
    row = target
    while row != source:
        amount = min(amount, flow[previous[row], mover[previous[row], row]])
        row = previous[row]
    row, dearest = target, 0.0
    while row != source:
        client = mover[previous[row], row]
        flow[previous[row], client] -= amount
        if mover[row, row] != _UNKNOWN:
            _consider_mover(transport.costs, mover, row, client)
        flow[row, client] += amount
        dearest = max(dearest, transport.costs[row, client])
        row = previous[row]
    transport.spare[source] += amount
    transport.spare[target] -= amount
    return dearest


@inner
def _consider_mover(costs: Floats, mover: Ints, row: int, client: int) -> None:
    """A mover that has left was cheaper than all who stayed, so whoever beats it is the best."""
    for other in range(len(mover)):
        best = mover[row, other]
        extra = costs[other, client] - costs[row, client]
        if best < 0 or extra < costs[other, best] - costs[row, best]:
            mover[row, other] = client


@inner
def _cheapest_mover(costs: Floats, flow: Floats, row: int, other: int) -> int:
    best, least = _NOBODY, np.inf
    for client in range(flow.shape[1]):
        if flow[row, client] > 0.0 and costs[other, client] - costs[row, client] < least:
            best, least = client, costs[other, client] - costs[row, client]
    return best
