"""How two plans differ, and how a plan differs from today's network."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver.analysis.session import is_below
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import columns_of
from solver.model.settings import site_ids

if TYPE_CHECKING:
    from solver.scenarios import Scenario


@dataclass(frozen=True)
class Moves:
    """Sites in both plans, in the first only, and in the second only."""

    kept: tuple[int, ...]
    closed: tuple[int, ...]
    opened: tuple[int, ...]


@dataclass(frozen=True)
class Changes:
    """`cost` is the opening cost of the `opened` sites, or None if the sites have none."""

    kept: tuple[int, ...]
    opened: tuple[int, ...]
    closed: tuple[int, ...]
    cost: float | None


@dataclass(frozen=True)
class Comparison:
    """From the first scenario to the second.

    `moves.kept` and `moves.closed` are ids in the first scenario's network, and `moves.opened`
    in the second's. Changes are shares of the first's cost; they are None where that cost is 0
    or the units or the goals differ. Totals are like for like only with `same_data`.
    """

    moves: Moves
    same_data: bool
    same_unit: bool
    normal_change: float | None
    worst_change: float | None


def moves(first: Iterable[int], second: Iterable[int]) -> Moves:
    """The sites that stay, close and open on the way from the first plan to the second."""
    before, after = set(first), set(second)
    parts = before & after, before - after, after - before
    return Moves(*(tuple(sorted(part)) for part in parts))


def changes_of(instance: Instance, parameters: Parameters, open: Iterable[int]) -> Changes:
    """What the plan with these open sites keeps, opens and closes of `parameters.existing`."""
    change = moves(parameters.existing, site_ids("open", open))
    columns, prices = list(columns_of(instance.sites, "open", change.opened)), instance.opening_cost
    cost = None if prices is None else float(prices[columns].sum())
    return Changes(change.kept, change.opened, change.closed, cost)


def relative_change(before: float, after: float) -> float | None:
    """0.1 for a rise of 10 %, exactly 0 within rounding, and None for a rise from nothing."""
    if not is_below(before, after) and not is_below(after, before):
        return 0.0
    return after / before - 1.0 if before else None


def compare(first: "Scenario", second: "Scenario") -> Comparison:
    """Compare two scenarios. Their places are matched by id and name, so their data may differ."""
    before, after = _open_places(first), _open_places(second)
    one, other = first.network, second.network
    same_unit = (one.unit, one.places.demand_unit) == (other.unit, other.places.demand_unit)
    same_total = same_unit and first.parameters.within == second.parameters.within
    normal = relative_change(first.outcome.normal_cost, second.outcome.normal_cost)
    worst = relative_change(first.outcome.worst_cost, second.outcome.worst_cost)
    return Comparison(
        Moves(
            tuple(site for place, site in before.items() if place in after),
            tuple(site for place, site in before.items() if place not in after),
            tuple(site for place, site in after.items() if place not in before),
        ),
        same_data=same_unit
        and np.array_equal(one.instance.demand, other.instance.demand)
        and np.array_equal(one.instance.costs, other.instance.costs),
        same_unit=same_unit,
        normal_change=normal if same_total else None,
        worst_change=worst if same_total else None,
    )


def _open_places(scenario: "Scenario") -> dict[tuple[str, str], int]:
    places = scenario.network.places
    return {(places.ids[site], places.names[site]): site for site in scenario.outcome.open}
