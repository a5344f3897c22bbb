"""What failures cost one plan, and what protection saves."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from dashboard.views.tables.cells import (
    finite_or_blank,
    in_percent,
    names_or_none,
    uncounted_columns,
    yes_or_no,
)
from dashboard.views.wording import (
    capitalised,
    display_names,
    goal_reach,
    longest_name,
    threat_name,
    total_unit,
    trip_name,
)
from solver import Outcome, Parameters
from solver.analysis import (
    CriticalRoads,
    Damage,
    EventImpact,
    Fortification,
    WorstFailures,
    relative_change,
    trips,
)
from solver.places import Network


def fortification_table(
    network: Network, parameters: Parameters, curve: Sequence[Fortification]
) -> pd.DataFrame:
    """One row for each number of sites protected, from 0."""
    return pd.DataFrame(
        {
            "Sites protected": range(len(curve)),
            "Protect": [names_or_none(network, one.needed) for one in curve],
            f"Worst case ({total_unit(network, parameters)})": [one.worst_cost for one in curve],
            "Saving (%)": in_percent(one.saving for one in curve),
            "Sites out": [names_or_none(network, one.worst_failed) for one in curve],
            "Proven": [yes_or_no(one.complete) for one in curve],
        }
    )


def damage_table(
    network: Network, ranking: Sequence[Damage], parameters: Parameters | None = None
) -> pd.DataFrame:
    names, everyone = display_names(network.places), float(network.instance.demand.sum())
    columns: dict[str, Any] = {
        "Site lost": [names[one.site] + " (protected)" * one.protected for one in ranking]
    }
    if goal_reach(parameters) is None:
        columns["Change in total cost (%)"] = in_percent(one.change for one in ranking)
    else:
        columns[f"Change ({total_unit(network, parameters)})"] = [one.added for one in ranking]
    columns |= {
        f"Average {trip_name(network)} ({network.unit})": finite_or_blank(
            one.trips.average for one in ranking
        ),
        f"{capitalised(longest_name(network))} ({network.unit})": finite_or_blank(
            one.trips.longest for one in ranking
        ),
        **uncounted_columns(network, [(everyone, one.trips) for one in ranking]),
    }
    return pd.DataFrame(columns, index=[one.site for one in ranking])


def failure_table(
    network: Network,
    outcome: Outcome,
    failures: WorstFailures,
    parameters: Parameters | None = None,
) -> pd.DataFrame:
    """One row per failure set, in order."""
    sets = failures.sets
    causes = [capitalised(threat_name(network, one.threat)) if one.threat else "" for one in sets]
    return pd.DataFrame(
        {
            **({"Threat": [one or "Sites fail" for one in causes]} if any(causes) else {}),
            "Sites out": [names_or_none(network, one.failed) for one in sets],
            f"Total ({total_unit(network, parameters)})": [one.cost for one in sets],
            "Against a normal day's total (%)": in_percent(
                relative_change(outcome.normal_cost, one.cost) for one in sets
            ),
        }
    )


def road_table(network: Network, parameters: Parameters, found: CriticalRoads) -> pd.DataFrame:
    """One row per closed road, in order."""
    unit, roads = network.places.demand_unit, found.roads
    columns = {
        "Road": [one.road.name or "Unnamed road" for one in roads],
        f"Cut off ({unit})": [one.demand_cut_off for one in roads],
        f"With a longer trip ({unit})": [one.demand_delayed for one in roads],
        f"Added ({total_unit(network, parameters)})": [one.added for one in roads],
        "Closed at": ["{:.5f}, {:.5f}".format(*one.road.blocks[0]) for one in roads],
    }
    return pd.DataFrame(columns)


def event_table(
    network: Network, parameters: Parameters, impacts: Sequence[EventImpact]
) -> pd.DataFrame:
    """One row per event, in order."""
    unit, found = network.places.demand_unit, [trips(one.outcome.scenario) for one in impacts]
    columns = {
        "Event": [one.event.name for one in impacts],
        f"Inside ({unit})": [one.demand_inside for one in impacts],
        "Sites out": [names_or_none(network, one.sites_out) for one in impacts],
        f"Outside, but cut off ({unit})": [one.demand_cut_off for one in impacts],
        f"Unserved in all ({unit})": [one.unserved for one in found],
        f"Average {trip_name(network)} ({network.unit})": finite_or_blank(
            one.average for one in found
        ),
        f"Total ({total_unit(network, parameters)})": [one.cost for one in impacts],
    }
    return pd.DataFrame(columns)


def cut_off_table(network: Network, impacts: Sequence[EventImpact]) -> pd.DataFrame:
    """The places that lie outside each event's area, and have no route to a working site."""
    names, demand = display_names(network.places), network.instance.demand
    rows = [
        (one.event.name, network.places.ids[row], names[row], float(demand[row]))
        for one in impacts
        for row in one.cut_off
    ]
    headers = ["Event", "Id", "Place", f"Demand ({network.places.demand_unit})"]
    return pd.DataFrame(rows, columns=headers)
