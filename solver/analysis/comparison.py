"""How two plans differ."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from solver.analysis.session import is_below

if TYPE_CHECKING:
    from solver.scenarios import Scenario


@dataclass(frozen=True)
class Moves:
    """Sites in both plans, in the first only, and in the second only."""

    kept: tuple[int, ...]
    closed: tuple[int, ...]
    opened: tuple[int, ...]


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
    before, after = set(first), set(second)
    parts = before & after, before - after, after - before
    return Moves(*(tuple(sorted(part)) for part in parts))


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
