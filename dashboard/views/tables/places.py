"""One plan, site by site, place by place and group by group."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from dashboard.views.gains import Gains
from dashboard.views.tables.cells import (
    finite_or_blank,
    free_header,
    in_percent,
    position_columns,
    uncounted_columns,
    with_own_columns,
    yes_or_no,
)
from dashboard.views.wording import (
    capitalised,
    display_names,
    group_name,
    percent,
    situation,
    trip_name,
    trip_text,
)
from solver import Outcome, Service
from solver.analysis import (
    Breakdown,
    Hardship,
    relative_change,
    site_loads,
    town_trips,
    without_route,
)
from solver.places import Network


def site_table(
    network: Network, outcome: Outcome, today: Iterable[int] | None = None
) -> pd.DataFrame:
    """The open sites, the busiest first, with their load before and after the failure."""
    loads = site_loads(network.instance, outcome)
    rows = [load.site for load in loads]
    names, unit, case = display_names(network.places), network.places.demand_unit, _case(outcome)
    columns: dict[str, Any] = {"Site": [names[row] for row in rows]}
    if existing := set(today or ()):
        columns["Today"] = ["open" if row in existing else "new" for row in rows]
    columns |= {
        situation(outcome): ["fails" if load.failed else "works" for load in loads],
        f"Load, normal day ({unit})": [load.normal for load in loads],
        f"Load, {case} ({unit})": [load.scenario for load in loads],
        "Change in load (%)": in_percent(
            relative_change(one.normal, one.scenario) for one in loads
        ),
    }
    if network.instance.capacity is not None:
        columns |= {
            f"Capacity ({unit})": finite_or_blank(load.capacity for load in loads),
            "Utilisation, normal day (%)": in_percent(one.utilisation(one.normal) for one in loads),
            f"Utilisation, {case} (%)": in_percent(one.utilisation(one.scenario) for one in loads),
        }
    if (prices := network.places.opening_cost) is not None:
        columns["Opening cost"] = [0.0 if row in existing else prices[row] for row in rows]
    return with_own_columns(network, pd.DataFrame(columns, index=rows))


def town_table(network: Network, outcome: Outcome, today: Outcome | None = None) -> pd.DataFrame:
    """Every place and who serves it, also `today`. Split demand shows each site's share."""
    table = _service_table(network, outcome)
    if today is not None and today.open != outcome.open:
        old = _service_table(network, today)
        change = table.iloc[:, 3] - old.iloc[:, 3]
        table[f"Change in {trip_name(network)}, normal day ({network.unit})"] = change
        for name in old.columns[[2, 3, 5, 6]]:
            table[f"Today: {name[0].lower()}{name[1:]}"] = old[name]
    return with_own_columns(network, table)


def _service_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    unit, case = network.places.demand_unit, _case(outcome)
    table = pd.DataFrame(
        {
            "Place": display_names(network.places),
            f"Demand, normal day ({unit})": outcome.normal.demand,
            "Served from, normal day": _served_from(network, outcome.normal, "no route"),
            f"{capitalised(trip_name(network))}, normal day ({network.unit})": town_trips(
                outcome.normal
            ),
            f"Demand, {case} ({unit})": outcome.scenario.demand,
            f"Served from, {case}": _served_from(network, outcome.scenario, "none"),
            f"{capitalised(trip_name(network))}, {case} ({network.unit})": town_trips(
                outcome.scenario
            ),
            f"Unserved, {case} ({unit})": outcome.scenario.unserved,
        }
    )
    table.loc[list(without_route(outcome)), f"Served from, {case}"] = "no route"
    gone = (outcome.scenario.demand == 0) & (outcome.normal.demand > 0)
    table.loc[
        gone,
        [f"Served from, {case}", f"{capitalised(trip_name(network))}, {case} ({network.unit})"],
    ] = "left out", np.nan
    return table[~network.places.site_only]


def no_route_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """The places that no open site reaches on a normal day, and whether any candidate would."""
    rows, names = list(without_route(outcome)), display_names(network.places)
    reachable = [bool(np.isfinite(network.instance.costs[row]).any()) for row in rows]
    columns = {
        "Place": [names[row] for row in rows],
        f"Demand ({network.places.demand_unit})": outcome.normal.unserved[rows],
        "Another site could reach it": [yes_or_no(flag) for flag in reachable],
    }
    return pd.DataFrame(columns, index=rows)


def group_table(
    network: Network,
    outcome: Outcome,
    breakdown: Breakdown,
    header: str,
    today: Breakdown | None = None,
) -> pd.DataFrame:
    """One row per group, in order. `header` names the column that the groups come from."""
    groups, unit, case = breakdown.groups, network.places.demand_unit, _case(outcome)
    average, within = (
        f"Average {trip_name(network)}",
        f"Within {trip_text(network, breakdown.limit)}",
    )
    plans = {"": groups} if today is None else {", today": today.groups, ", proposal": groups}
    columns: dict[str, Any] = {
        "Places": [len(group.places) for group in groups],
        f"Demand ({unit})": [group.normal.demand for group in groups],
    }
    for name, part in (("normal day", "normal"), (case, "scenario")):
        for plan, rows in plans.items():
            averages = finite_or_blank(getattr(one, part).average for one in rows)
            columns[f"{average}, {name}{plan} ({network.unit})"] = averages
    for name, part in (("normal day", "normal_share"), (case, "scenario_share")):
        for plan, rows in plans.items():
            columns[f"{within}, {name}{plan} (%)"] = in_percent(getattr(one, part) for one in rows)
    columns |= uncounted_columns(
        network, [(group.normal.demand, group.scenario) for group in groups]
    )
    labels = {free_header(header, columns): [group_name(group.label) for group in groups]}
    return pd.DataFrame(labels | columns)


def place_sheet(network: Network, outcome: Outcome, today: Outcome | None) -> pd.DataFrame:
    """`town_table`, with each place's id."""
    table = town_table(network, outcome, today)
    table.insert(0, free_header("Id", table), [network.places.ids[row] for row in table.index])
    return table


def site_sheet(network: Network, outcome: Outcome, today: Iterable[int]) -> pd.DataFrame:
    """`site_table`. Separate sites are on no other sheet, so they get ids and positions here."""
    places, table = network.places, site_table(network, outcome, today)
    added: dict[str, Any] = {"Id": places.ids}
    if not places.schematic:
        east, north = position_columns(places)
        added |= {east: places.longitude, north: places.latitude}
    for header, values in added.items() if places.separate_sites else ():
        table[free_header(header, table)] = [values[row] for row in table.index]
    return table


def gains_table(network: Network, gains: Gains, count: int = 5) -> pd.DataFrame:
    """The places that lose the most travel, and those that gain the most."""
    rows, names = [*gains.losers[:count], *gains.winners[:count]], display_names(network.places)
    trip = capitalised(trip_name(network))
    columns = {
        "Place": [names[row] for row in rows],
        "Change": ["loses" if gains.after[row] > gains.before[row] else "gains" for row in rows],
        f"Demand ({network.places.demand_unit})": gains.demand[rows],
        f"{trip}, today ({network.unit})": finite_or_blank(gains.before[rows]),
        f"{trip}, proposal ({network.unit})": finite_or_blank(gains.after[rows]),
    }
    return pd.DataFrame(columns, index=rows)


def hardest_hit_table(network: Network, hardship: Hardship) -> pd.DataFrame:
    names, towns = display_names(network.places), hardship.hardest_hit
    unit = network.places.demand_unit
    columns: dict[str, Any] = {
        "Place": [names[town.client] for town in towns],
        f"Demand ({unit})": [town.demand for town in towns],
        f"{capitalised(trip_name(network))} before ({network.unit})": [
            town.trip_before for town in towns
        ],
        f"{capitalised(trip_name(network))} after ({network.unit})": [
            town.trip_after for town in towns
        ],
    }
    if any(unserved := [town.unserved for town in towns]):
        columns[f"Unserved ({unit})"] = unserved
    return with_own_columns(network, pd.DataFrame(columns, index=[town.client for town in towns]))


def _served_from(network: Network, service: Service, nobody: str) -> list[str]:
    names = display_names(network.places)
    parts: list[list[str]] = [[] for _ in names]
    is_split = (np.bincount(service.client, minlength=len(names)) > 1) | (service.unserved > 0)
    for flow in np.argsort(-service.amount, kind="stable").tolist():
        client, name = service.client[flow], names[service.site[flow]]
        if is_split[client]:
            name += f" ({percent(service.amount[flow] / service.demand[client])})"
        parts[client].append(name)
    return [", ".join(sites) or nobody for sites in parts]


def _case(outcome: Outcome) -> str:
    return situation(outcome).lower()
