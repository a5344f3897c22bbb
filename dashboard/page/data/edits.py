"""Changes to the data in use. Each is worked out from the data as they were before the first."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dashboard.study.settings import COSTS, site_ids
from dashboard.study.study import Study
from solver.model.arrays import Flags, frozen
from solver.places import Network, Places, bundled_count, bundled_network
from solver.places.building import MEASURES, edited
from solver.places.candidates import by_column, by_demand

_VALUES = ("demand", "candidate", "capacity", "opening_cost")


@dataclass(frozen=True)
class Choice:
    """The candidates have one of `values` in `column`, if any is given, and the least demand."""

    column: str | None = None
    values: tuple[str, ...] = ()
    least: float | None = None


@dataclass(frozen=True, eq=False)
class Edits:
    """`origin` still has the costs to the sites that have since been ruled out.

    `pool` is what a `choice` chooses from.
    """

    origin: Network
    pool: Flags
    choice: Choice = field(default_factory=Choice)

    @classmethod
    def beginning(cls, study: Study, earlier: "Edits | None" = None) -> "Edits":
        """`earlier` lends its origin if these are still its rows and costs, as after Undo."""
        origin = unlimited(study)
        if _are_bundled(origin):
            return cls(origin, np.ones_like(origin.places.candidate))
        if earlier and _same_trips(earlier.origin, origin):
            origin = earlier.origin
        return cls(origin, origin.places.candidate)

    @property
    def possible(self) -> Flags:
        """The rows that have costs as a site, or can get them."""
        places = self.origin.places
        if self.origin.cost_source not in MEASURES:
            return places.candidate
        return places.site_only if places.separate_sites else np.ones_like(places.candidate)

    def chosen(self, places: Places) -> Flags:
        among, choice = replace(places, candidate=self.pool), self.choice
        flags = self.pool
        if choice.column and choice.values:
            flags = flags & by_column(among, choice.column, choice.values)
        return flags & by_demand(among, choice.least) if choice.least else flags

    def applied(self, study: Study, values: Mapping[str, Any]) -> Study:
        """The study with other values for these fields of its places."""
        places = replace(places_of(study), **values)
        places = replace(places, candidate=frozen(places.candidate | places.existing, np.bool_))
        origin, now = self.origin, study.settings
        same = (
            np.array_equal(getattr(places, one), getattr(origin.places, one)) for one in _VALUES
        )
        network = origin if all(same) else edited(origin, places)
        is_usual = network.digest == bundled_network(now.towns, now.costs).digest
        return study.with_data(None if is_usual else network).changed(
            existing=site_ids(network, np.flatnonzero(places.existing)),
            budget=None if places.opening_cost is None else now.budget,
        )


def unlimited(study: Study) -> Network:
    """The data, without the one capacity that the sidebar can give every site."""
    return study.data or bundled_network(study.settings.towns, study.settings.costs)


def places_of(study: Study) -> Places:
    """With the sites that the study takes for today's, wherever they were marked."""
    places = unlimited(study).places
    today = np.isin(np.arange(len(places.ids)), study.given_plans.get("today", ()))
    return replace(places, existing=frozen(today, np.bool_))


def with_cells(places: Places, cells: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
    """The fields that these cells of a table change. A blank capacity is no limit."""
    values: dict[str, Any] = {}
    for row, changes in cells.items():
        for name, value in changes.items():
            blank = np.inf if name == "capacity" else 0
            values.setdefault(name, getattr(places, name).copy())[row] = (
                blank if value is None else value
            )
    return {name: frozen(column, column.dtype) for name, column in values.items()}


def _are_bundled(network: Network) -> bool:
    ids = network.places.ids
    if network.cost_source not in COSTS or len(ids) > bundled_count():
        return False
    return ids == bundled_network(len(ids), "straight").places.ids


def _same_trips(first: Network, second: Network) -> bool:
    kinds = {(one.cost_source, one.unit, one.roads) for one in (first, second)}
    return first.places.ids is second.places.ids and len(kinds) == 1
