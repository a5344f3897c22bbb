"""An instance with its parameters, in the column numbers that the methods work with."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Flags, Floats, Ints
from solver.model.failure import Event, Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters

Columns = tuple[int, ...]

# Opening costs of 0.1 and 0.2 must fit a budget of 0.3.
_BUDGET_ROUNDING = 1e-12


class Assessment(NamedTuple):
    """A plan with its exact costs and its worst strike. Columns are in ascending order.

    `threat` is the circle or the event that causes the worst case, or None if the failure of
    `strike` alone does. Under a threat, `strike` is the open sites that are lost.
    """

    objective: float
    normal_cost: float
    worst_cost: float
    plan: Columns
    strike: Columns
    worst_proven: bool = True  # if not, `worst_cost` and `objective` are upper bounds
    threat: Failure | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """`sites` is the client row of each column. The rules and `existing` are a flag per column.

    `costs` and `penalty` are what the objective counts, and `trips` and `trip_penalty` the real
    costs and M. They differ only with `within`. An infinite cost means that there is no route.
    `prices` has a row for `max_new`, then one for the budget, each only if it is given, and
    `allowances` has the most that a plan may add up to in each.

    The objective is `site_costs · y + rate × ((1 − ϱ) normal cost + ϱ worst cost)`. Unless the
    parameters give a rate, `rate` is 1, `site_costs` are 0 and `in_money` is false.

    `radius` is that of the regional disaster, and `positions` has a row for each column. A problem
    whose trips are not the real ones has a `recount`, which converts those of the events too.
    """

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
    existing: Flags
    prices: Floats
    allowances: Floats
    within: float | None
    trips: Floats
    trip_penalty: float
    opening_cost: Floats
    in_money: bool = False
    rate: float = 1.0
    radius: float | None = None
    positions: Floats | None = None
    planar: bool = False
    events: tuple[Event, ...] = ()
    recount: Callable[[Floats], Floats] | None = None

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Problem":
        def flags(name: str, ids: Iterable[int]) -> Flags:
            marked = np.zeros(len(instance.sites), dtype=np.bool_)
            marked[list(columns_of(instance.sites, name, ids))] = True
            return marked

        penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
        heaviest = float(instance.demand.sum()) * max(1.0, 1.0 - parameters.theta)
        if not np.isfinite(2.0 * heaviest * penalty):
            raise InputError.of(
                "{penalty} (M) times demand is too large to add up. Lower M or raise θ."
            )
        _check_money_and_radius(instance, parameters, heaviest * penalty)
        opening_cost, points = instance.opening_cost, instance.positions
        existing = flags("existing", parameters.existing)
        prices, allowances = _price_rows(instance, parameters, existing)
        problem = cls(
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
            existing=existing,
            prices=prices,
            allowances=allowances,
            within=None,
            trips=instance.costs,
            trip_penalty=penalty,
            opening_cost=np.zeros(len(existing)) if opening_cost is None else opening_cost,
            in_money=parameters.rate is not None,
            rate=1.0 if parameters.rate is None else parameters.rate,
            radius=parameters.disaster_radius,
            positions=None if points is None else points[instance.sites],
            planar=instance.planar,
            events=instance.events,
        )
        return problem if parameters.within is None else problem.on_reach(parameters.within)

    @property
    def has_threats(self) -> bool:
        """Whether the worst case includes more than the failure of any k sites."""
        return self.radius is not None or bool(self.events)

    @property
    def site_costs(self) -> Floats:
        """What each open column adds to the objective."""
        return self.opening_cost * self.in_money

    def lost_in(self, event: Event) -> Columns:
        """The columns that the event takes out, whether they are open or not."""
        return tuple(np.flatnonzero(np.isin(self.sites, event.area) & ~self.protected).tolist())

    def trips_in(self, event: Event, columns: Sequence[int] | None = None) -> Floats | None:
        """The event's trips to all columns or to these, or None if they are a normal day's."""
        if event.costs is None:
            return None
        trips = event.costs if columns is None else event.costs[:, columns]
        return trips if self.recount is None else self.recount(trips)

    def under(self, event: Event) -> "Problem":
        """The problem while the event lasts. With `within`, its costs are a new matrix."""
        return self.during(event.area, self.trips_in(event))

    def only(self, plan: Sequence[int]) -> "Problem":
        """The problem with no other columns than these, and without the events."""
        columns = list(plan)
        per_column = ("sites", "capacity", "required", "allowed", "protected", "existing")
        taken = {
            name: values[columns]
            for name in (*per_column, "opening_cost", "positions")
            if (values := getattr(self, name)) is not None
        }
        taken |= {name: getattr(self, name)[:, columns] for name in ("costs", "trips", "prices")}
        return replace(self, p=len(columns), events=(), **taken)

    def on_reach(self, within: float) -> "Problem":
        """The same problem, counting the demand that is unserved or beyond this reach."""
        costs = (self.trips > within).astype(np.float64)
        if self.capacity is not None:  # otherwise no route and a long trip count the same
            costs[np.isinf(self.trips)] = np.inf
        costs.setflags(write=False)
        return replace(self, costs=costs, penalty=1.0, within=within)

    def on_trips(self) -> "Problem":
        """The same problem, counting the real trips."""
        return replace(self, costs=self.trips, penalty=self.trip_penalty, within=None)

    def during(self, area: Iterable[int], trips: Floats | None) -> "Problem":
        """The problem while θ applies to these client rows, and the trips are these.

        M stays as it is. A strike on the result takes sites out, and changes no demand.
        """
        demand = self.demand.copy()
        demand[list(area)] *= 1.0 - self.theta
        changed = replace(self, demand=demand, theta=0.0)
        if trips is None:
            return changed
        changed = replace(changed, trips=trips).on_trips()
        return changed if self.within is None else changed.on_reach(self.within)

    def affords(self, plan: Iterable[int]) -> bool:
        """Whether these columns keep to the budget and to the limit on new sites."""
        return bool((self.prices[:, list(plan)].sum(axis=1) <= self.allowances).all())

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
        columns = tuple(sorted(map(int, plan)))
        objective = (1.0 - self.rho) * normal_cost + self.rho * worst_cost
        if self.in_money:
            objective = float(self.opening_cost[list(columns)].sum()) + self.rate * objective
        struck = tuple(sorted(map(int, strike)))
        return Assessment(objective, normal_cost, worst_cost, columns, struck)


def _check_money_and_radius(instance: Instance, parameters: Parameters, unserved: float) -> None:
    """`unserved` is the cost if nobody is served."""
    if parameters.disaster_radius is not None and instance.positions is None:
        raise InputError.of(
            "{disaster_radius} is set, but the places have no positions. "
            "Give each a latitude and a longitude, or remove the radius."
        )
    if parameters.rate is None:
        return
    if instance.opening_cost is None:
        raise InputError.of(
            "{rate} is set, but the sites have no opening costs. "
            "Give each site an opening cost, or remove the rate."
        )
    trips = max(unserved, instance.default_penalty * float(instance.demand.sum()))
    if not np.isfinite(4.0 * parameters.rate * trips + sum(instance.opening_cost.tolist())):
        raise InputError.of(
            "{rate} times the trips is too large to add up. Use a larger unit of money."
        )


def _price_rows(
    instance: Instance, parameters: Parameters, existing: Flags
) -> tuple[Floats, Floats]:
    prices, allowances = [], []
    if parameters.max_new is not None:
        prices.append(np.ones(len(existing)))
        allowances.append(float(parameters.max_new))
    if parameters.budget is not None:
        if instance.opening_cost is None:
            raise InputError(
                "A budget is set, but the sites have no opening costs. "
                "Give each site an opening cost, or remove the budget."
            )
        prices.append(instance.opening_cost)
        allowances.append(parameters.budget * (1.0 + _BUDGET_ROUNDING))
    return np.reshape(prices, (-1, len(existing))) * ~existing, np.array(allowances)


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
