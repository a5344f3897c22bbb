"""The tables behind a board's questions."""

import pandas as pd

from dashboard.views.gains import beyond
from dashboard.views.tables.cells import finite_or_blank, in_percent, names_or_none, yes_or_no
from dashboard.views.wording import (
    assumption_list,
    capitalised,
    listing,
    loss_text,
    money_unit,
    objective_unit,
    service_figure,
    service_text,
    site_list,
    threat_label,
    trip_name,
    variation_name,
)
from solver import Outcome, Parameters, Service
from solver.analysis import BuildOrder, CheapestNumber, Choices, Firmness, ThreatTable, trips
from solver.places import Network


def cheapest_table(network: Network, found: CheapestNumber) -> pd.DataFrame:
    """One row for each number of sites around the cheapest."""
    results, unit = [point.result for point in found.points], money_unit(network)
    averages = finite_or_blank(trips(one.normal).average for one in results)
    columns = {
        "Sites": [point.value for point in found.points],
        f"Cost of sites ({unit})": [one.site_cost for one in results],
        f"Cost of transport ({unit})": [one.objective - one.site_cost for one in results],
        f"Total cost ({unit})": [one.objective for one in results],
        f"Average {trip_name(network)}, normal day ({network.unit})": averages,
        "Proven": [yes_or_no(one.complete) for one in results],
    }
    return pd.DataFrame(columns)


def threat_table(network: Network, parameters: Parameters, found: ThreatTable) -> pd.DataFrame:
    """A row for each plan and a column for each threat, as text."""
    rows = []
    for row in found.rows:
        guards = listing([threat_label(network, one) for one in row.guards], 3) or "a normal day"
        label, normal = service_figure(network, parameters, row.plan.normal)
        cells = {
            "Planned for": capitalised(guards) + " (this plan)" * row.current,
            f"{label}: normal day": normal,
        }
        for threat, outcome in zip(found.threats, row.under, strict=True):
            header = capitalised(threat_label(network, threat))
            cells[header] = service_text(network, parameters, outcome)
        rows.append(cells)
    return pd.DataFrame(rows)


def choices_table(network: Network, parameters: Parameters, choices: Choices) -> pd.DataFrame:
    """Each site of the plan, the most doubtful first, and new sites before today's."""
    substitutes, rows = {one.site: one for one in choices.substitutes.sites}, {}
    ranked = sorted(
        choices.firmness.sites, key=lambda one: (one.chosen, one.site in parameters.existing)
    )
    for one in ranked:
        other, cost = "required" if one.site in parameters.required else "not known yet", ""
        if (found := substitutes.get(one.site)) is not None:
            other = "none is possible"
            if found.result is not None and found.moves is not None and found.added is not None:
                also = set(found.moves.closed) - {one.site}
                other = site_list(network, found.moves.opened, 4)
                other += f" (also replacing {site_list(network, also, 3)})" * bool(also)
                cost = loss_text(network, parameters, found.added, found.result)
                cost = "at most " * (not found.result.complete) + cost if found.added else "nothing"
        rows[one.site] = {
            "Site": site_list(network, [one.site]),
            "Chosen in": f"{one.chosen} of {one.of}",
            "Depends on": assumption_list(one.depends_on),
            "Best substitute": other,
            "The swap costs": cost,
        }
    return pd.DataFrame(list(rows.values()), index=list(rows))


def variation_table(network: Network, firmness: Firmness) -> pd.DataFrame:
    """One row per variation: how its best plan differs, and what the given plan loses."""
    variations, plan = firmness.variations, set(firmness.open)
    columns = {
        "Variation": [capitalised(variation_name(network, one)) for one in variations],
        "Opens": [names_or_none(network, set(one.open) - plan) for one in variations],
        "Instead of": [names_or_none(network, plan - set(one.open)) for one in variations],
        "This plan loses": finite_or_blank(one.regret for one in variations),
        "Unit": [objective_unit(network, one.parameters) for one in variations],
        "This plan loses (%)": in_percent(one.regret_share for one in variations),
    }
    return pd.DataFrame(columns)


def order_table(
    network: Network, parameters: Parameters, found: BuildOrder, plan: Outcome | None = None
) -> pd.DataFrame:
    """Today, and then the network after each new site. Blank while it cannot hold the demand.

    With the finished `plan`, closing sites is a last step.
    """
    plans: list[Outcome | None] = [found.today, *(step.outcome for step in found.steps)]
    names = [f"{at}. {site_list(network, [site])}" for at, site in enumerate(found.order, 1)]
    gains = [None, *(step.gain for step in found.steps)]
    if found.closed and plan is not None:
        gains.append(None if plans[-1] is None else plans[-1].objective - plan.objective)
        names, plans = [*names, f"Close {site_list(network, found.closed, 3)}"], [*plans, plan]
    table, reach = pd.DataFrame({"Step": ["Today", *names]}), parameters.within

    def value(service: Service) -> float | None:
        return trips(service).average if reach is None else float(beyond(service, reach).sum())

    if (known := next(filter(None, plans), None)) is not None:
        label = service_figure(network, parameters, known.normal)[0]
        unit = f" ({network.unit})" * (reach is None)
        for case, part in (("normal day", "normal"), ("worst case", "scenario")):
            values = (None if one is None else value(getattr(one, part)) for one in plans)
            table[f"{label}, {case}{unit}"] = finite_or_blank(values)
    table[f"Weighted gain ({objective_unit(network, parameters)})"] = finite_or_blank(gains)
    return table[1:] if found.today is None else table
