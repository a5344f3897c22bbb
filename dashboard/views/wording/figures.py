"""The few key figures beside a map."""

from typing import NamedTuple

from dashboard.views.wording.names import site_list
from dashboard.views.wording.numbers import (
    amount,
    change,
    demand_text,
    is_people,
    percent,
    total_text,
    total_unit,
    trip_text,
)
from dashboard.views.wording.plan import situation
from solver import Outcome, Parameters
from solver.analysis import relative_change, site_loads, trips
from solver.places.network import Network


class Figure(NamedTuple):
    label: str
    value: str
    note: str


def key_figures(network: Network, parameters: Parameters, outcome: Outcome) -> list[Figure]:
    """Four figures, and one more for capacities or unserved demand. Trips come with totals."""
    before, after = trips(outcome.normal), trips(outcome.scenario)
    case = situation(outcome).lower()
    each = "Trip per person" if is_people(network) else "Average trip"
    growth = change(relative_change(outcome.normal_cost, outcome.scenario_cost))
    longest = f"normally {trip_text(network, before.longest)}"
    if after.longest_from is not None:
        longest = f"from {site_list(network, [after.longest_from])}; {longest}"
    figures = [
        Figure(
            f"{each}, normal day",
            trip_text(network, before.average),
            f"total {total_text(network, outcome.normal_cost)}",
        ),
        Figure(
            f"{each}, {case}",
            trip_text(network, after.average),
            f"total {total_text(network, outcome.scenario_cost)}"
            f"{' with penalty' if after.unserved else ''} ({growth})",
        ),
        Figure(f"Longest trip, {case}", trip_text(network, after.longest), longest),
    ]
    if after.unserved or network.instance.capacity is not None:
        note = f"{percent(after.unserved_share)} of demand{_full_sites(network, outcome)}"
        figures.append(Figure(f"Unserved, {case}", demand_text(network, after.unserved), note))
    return [*figures, weighted_cost(network, parameters, outcome)]


def weighted_cost(network: Network, parameters: Parameters, outcome: Outcome) -> Figure:
    """The objective."""
    mix = f"{percent(1 - parameters.rho)} normal, {percent(parameters.rho)} worst case"
    return Figure("Weighted cost", amount(outcome.objective), f"{total_unit(network)}: {mix}")


def _full_sites(network: Network, outcome: Outcome) -> str:
    if network.instance.capacity is None:
        return ""
    working = [load for load in site_loads(network.instance, outcome) if not load.failed]
    full = sum(load.is_full(load.scenario) for load in working)
    return f"; {full} of {len(working)} working sites full" if working else ""
