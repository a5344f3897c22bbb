"""An instance with its parameters, in the column numbers that the methods work with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags, Floats, Ints
from solver.model.instance import Instance
from solver.model.parameters import Parameters

Columns = tuple[int, ...]


class Assessment(NamedTuple):
    """A plan with its exact costs and its worst strike. Columns are in ascending order."""

    objective: float
    normal_cost: float
    worst_cost: float
    plan: Columns
    strike: Columns


@dataclass(frozen=True, eq=False)
class Problem:
    """`sites` is the client row of each column. The three rules are one flag per column."""

    costs: Floats
    demand: Floats
    sites: Ints
    capacity: Floats | None
    p: int
    rho: float
    k: int
    theta: float
    penalty: float
    required: Flags
    allowed: Flags
    protected: Flags

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Problem":
        def flags(name: str, ids: Iterable[int]) -> Flags:
            marked = np.zeros(len(instance.sites), dtype=np.bool_)
            marked[list(columns_of(instance.sites, name, ids))] = True
            return marked

        penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
        heaviest = float(instance.demand.sum()) * max(1.0, 1.0 - parameters.theta)
        if not np.isfinite(2.0 * heaviest * penalty):
            raise InputError("penalty (M) times demand is too large to add up. Lower M or raise θ.")
        return cls(
            costs=instance.costs,
            demand=instance.demand,
            sites=instance.sites,
            capacity=instance.capacity,
            p=parameters.p,
            rho=parameters.rho,
            k=min(parameters.k, len(instance.sites)),
            theta=parameters.theta,
            penalty=penalty,
            required=flags("required", parameters.required),
            allowed=~flags("forbidden", parameters.forbidden),
            protected=flags("protected", parameters.protected),
        )

    def ids(self, columns: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(int(self.sites[column]) for column in columns))

    def demand_under(self, strike: Iterable[int]) -> Floats:
        """Each client's demand when these columns are struck."""
        demand = self.demand.copy()
        demand[self.sites[list(strike)]] *= 1.0 - self.theta
        return demand

    def assessment(
        self, plan: Iterable[int], normal_cost: float, worst_cost: float, strike: Iterable[int]
    ) -> Assessment:
        return Assessment(
            (1.0 - self.rho) * normal_cost + self.rho * worst_cost,
            normal_cost,
            worst_cost,
            tuple(sorted(map(int, plan))),
            tuple(sorted(map(int, strike))),
        )


def columns_of(sites: Ints, name: str, ids: Iterable[int]) -> Columns:
    """The columns of these site ids. `name` says, in an error, where the ids came from."""
    columns = []
    for site in ids:
        found = np.flatnonzero(sites == site)
        if not found.size:
            raise InputError(
                f"{name} holds {site}, which is not a candidate site. "
                "Remove it, or make that place a candidate."
            )
        columns.append(int(found[0]))
    return tuple(sorted(columns))
