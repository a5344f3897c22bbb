"""Figures for two maps side by side: three under each, and the changes between them."""

from dashboard.views.wording import (
    Figure,
    amount,
    change,
    demand_text,
    site_list,
    total_unit,
    trip_text,
)
from solver import Outcome
from solver.analysis import relative_change, trips
from solver.places import Network


def situation_figures(network: Network, outcome: Outcome) -> list[Figure]:
    """One failure, against a normal day."""
    before, after = trips(outcome.normal), trips(outcome.scenario)
    second = Figure("Unserved", demand_text(network, after.unserved), "counted at the penalty")
    if not after.unserved:
        start = "" if after.longest_from is None else site_list(network, [after.longest_from])
        second = Figure(
            "Longest trip", trip_text(network, after.longest), start and f"from {start}"
        )
    usual = f"normally {trip_text(network, before.average)}"
    growth = change(relative_change(outcome.normal_cost, outcome.scenario_cost))
    unit = total_unit(network)
    return [
        Figure("Average trip", trip_text(network, after.average), usual),
        second,
        Figure(
            "Total cost",
            amount(outcome.scenario_cost),
            f"{unit} ({growth})" if outcome.failed else unit,
        ),
    ]


def plan_figures(network: Network, outcome: Outcome, base: Outcome | None = None) -> list[Figure]:
    """One plan's totals. With a `base`, each says how it differs from that plan's."""
    names = {"normal_cost": "Normal day", "worst_cost": "Worst case", "objective": "Weighted cost"}
    figures = []
    for field, label in names.items():
        cost, note = getattr(outcome, field), total_unit(network)
        if base is not None:
            note += f" ({change(relative_change(getattr(base, field), cost))})"
        figures.append(Figure(label, amount(cost), note))
    return figures
