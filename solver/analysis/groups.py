"""Trips and reach by district, or by any other label of the places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.equity import usual_limit
from solver.analysis.figures import Trips
from solver.errors import InputError
from solver.model.arrays import Ints
from solver.model.result import Outcome
from solver.model.service import Service
from solver.model.settings import number


@dataclass(frozen=True)
class Group:
    """The places with demand that share a label. A share is None where no demand is counted."""

    label: str
    places: tuple[int, ...]
    normal: Trips
    scenario: Trips
    normal_share: float | None
    scenario_share: float | None


@dataclass(frozen=True)
class Breakdown:
    """The groups, the one with the most demand first. Shares are of demand within `limit`."""

    limit: float
    groups: tuple[Group, ...]

    @property
    def worst_served(self) -> Group | None:
        """The group with the least share within reach under the failure, then the longest trips."""
        return min(
            (group for group in self.groups if group.scenario_share is not None),
            key=lambda group: (group.scenario_share, -(group.scenario.average or 0.0)),
            default=None,
        )


def by_group(outcome: Outcome, labels: Sequence[str], limit: float | None = None) -> Breakdown:
    """`labels` has one entry per client. `limit` defaults to `usual_limit`."""
    demand = outcome.normal.demand
    if len(labels) != len(demand):
        raise InputError(
            f"labels has {len(labels)} entries, but there are {len(demand)} clients. "
            "Give one label per client."
        )
    limit = usual_limit(outcome) if limit is None else number("limit", limit, 0)
    numbers: dict[str, int] = {}
    member = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    rows = np.flatnonzero(demand > 0)
    rows = rows[np.argsort(member[rows], kind="stable")]
    members = np.split(rows, np.searchsorted(member[rows], np.arange(1, len(numbers))))
    normal, scenario = (_figures(one, member, limit) for one in (outcome.normal, outcome.scenario))
    groups = (
        Group(label, tuple(places.tolist()), before[0], after[0], before[1], after[1])
        for label, places, before, after in zip(numbers, members, normal, scenario, strict=True)
        if places.size
    )
    return Breakdown(limit, tuple(sorted(groups, key=lambda group: -group.normal.demand)))


def _figures(service: Service, member: Ints, limit: float) -> list[tuple[Trips, float | None]]:
    """Each group's trips, and its share within the limit."""
    count, of_flow = int(member.max()) + 1, member[service.client]
    demand, unserved = (np.bincount(member, one) for one in (service.demand, service.unserved))
    served, travel, within = (
        np.bincount(of_flow, service.amount * weight, count)
        for weight in (1.0, service.unit_cost, service.unit_cost <= limit)
    )
    made = np.flatnonzero(service.amount > 0)
    made = made[np.argsort(service.unit_cost[made], kind="stable")]
    longest = dict(zip(of_flow[made].tolist(), made.tolist(), strict=True))  # the last one stays
    figures = []
    for group, totals in enumerate(np.column_stack([demand, served, unserved, travel]).tolist()):
        found = Trips(totals[0], totals[1], totals[2], totals[3], None, None, None)
        if (flow := longest.get(group)) is not None:
            found = replace(
                found,
                average=found.travel / found.served,
                longest=float(service.unit_cost[flow]),
                longest_from=int(service.client[flow]),
            )
        counted = found.served + found.unserved
        figures.append((found, float(within[group]) / counted if counted else None))
    return figures
