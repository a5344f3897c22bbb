"""How a plan differs from today's network, and what it costs to build."""

from collections.abc import Iterable
from dataclasses import dataclass

from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import columns_of
from solver.model.settings import site_ids


@dataclass(frozen=True)
class Changes:
    """`cost` is the opening cost of the `opened` sites, or None if the sites have none."""

    kept: tuple[int, ...]
    opened: tuple[int, ...]
    closed: tuple[int, ...]
    cost: float | None


def changes_of(instance: Instance, parameters: Parameters, open: Iterable[int]) -> Changes:
    """The plan against `parameters.existing`."""
    plan, today = set(site_ids("open", open)), set(parameters.existing)
    kept, opened, closed = (
        tuple(sorted(sites)) for sites in (plan & today, plan - today, today - plan)
    )
    columns = list(columns_of(instance.sites, "open", opened))
    prices = instance.opening_cost
    return Changes(kept, opened, closed, None if prices is None else float(prices[columns].sum()))
