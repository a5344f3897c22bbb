"""Summary figures of a service: trips and loads."""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.session import ROUNDING
from solver.model.arrays import Floats, Ints
from solver.model.instance import Instance
from solver.model.result import Outcome
from solver.model.service import Service


@dataclass(frozen=True)
class Trips:
    """`travel`, `average` and `longest` cover served demand only, and so include no penalty.

    `average`, `longest` and `longest_from` (a client) are None when nothing is served.
    """

    demand: float
    served: float
    unserved: float
    travel: float
    average: float | None
    longest: float | None
    longest_from: int | None

    @property
    def unserved_share(self) -> float:
        return self.unserved / self.demand if self.demand else 0.0


@dataclass(frozen=True)
class SiteLoad:
    """The demand that an open site serves, normally and in the outcome's scenario."""

    site: int
    failed: bool
    normal: float
    scenario: float
    capacity: float

    def utilisation(self, load: float) -> float | None:
        """The share of the capacity that `load` takes, or None where there is none to share."""
        return load / self.capacity if 0 < self.capacity < math.inf else None

    def is_full(self, load: float) -> bool:
        return load >= self.capacity * (1.0 - ROUNDING)


def trips(service: Service) -> Trips:
    served = float(service.amount.sum())
    travel = float(service.amount @ service.unit_cost)
    totals = float(service.demand.sum()), served, float(service.unserved.sum()), travel
    if served == 0:
        return Trips(*totals, None, None, None)
    flow = int(np.where(service.amount > 0, service.unit_cost, -1.0).argmax())
    return Trips(
        *totals, travel / served, float(service.unit_cost[flow]), int(service.client[flow])
    )


def town_trips(service: Service) -> Floats:
    """Each client's average trip, over its flows. It is NaN for a client that has none."""
    clients = len(service.demand)
    served = np.bincount(service.client, service.amount, clients)
    weights = np.where(served[service.client] > 0, service.amount, 1.0)
    with np.errstate(invalid="ignore"):
        travel = np.bincount(service.client, weights * service.unit_cost, clients)
        return np.asarray(travel / np.bincount(service.client, weights, clients), dtype=np.float64)


def main_sites(service: Service) -> Ints:
    """For each client, the site of its largest flow, or −1 if more of its demand is unserved."""
    flows = np.argsort(service.amount, kind="stable")
    flows = flows[service.amount[flows] >= service.unserved[service.client[flows]]]
    sites = np.full(len(service.demand), -1)
    sites[service.client[flows]] = service.site[flows]  # of a client's flows, the last one stays
    return sites


def left_out(outcome: Outcome) -> float:
    """The demand of struck places that θ removes from the outcome's scenario."""
    return float(np.maximum(outcome.normal.demand - outcome.scenario.demand, 0.0).sum())


def added_demand(outcome: Outcome) -> float:
    """The demand that a negative θ adds in struck places."""
    return float(np.maximum(outcome.scenario.demand - outcome.normal.demand, 0.0).sum())


def without_route(outcome: Outcome) -> tuple[int, ...]:
    """The places with demand that no open site reaches, even on a normal day."""
    return tuple(np.flatnonzero(outcome.normal.unserved > 0).tolist())


def site_loads(instance: Instance, outcome: Outcome) -> tuple[SiteLoad, ...]:
    """One entry per open site, the busiest first."""
    clients = len(instance.demand)
    normal = np.bincount(outcome.normal.site, outcome.normal.amount, clients)
    scenario = np.bincount(outcome.scenario.site, outcome.scenario.amount, clients)
    capacity = np.full(clients, math.inf)
    if instance.capacity is not None:
        capacity[instance.sites] = instance.capacity
    return tuple(
        SiteLoad(
            site,
            site in outcome.failed,
            float(normal[site]),
            float(scenario[site]),
            float(capacity[site]),
        )
        for site in sorted(outcome.open, key=lambda site: -normal[site])
    )
