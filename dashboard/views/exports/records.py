"""Places and flows under fixed column names, for programs to read. Shares run from 0 to 1."""

from typing import Any

import numpy as np
import pandas as pd

from dashboard.views.subject import breakdown_of, reach_of, today_sites
from dashboard.views.tables import free_header, position_columns
from solver import Service
from solver.analysis import moves, site_loads, town_trips, without_route
from solver.model.arrays import Floats, Ints
from solver.places import Places
from solver.scenarios import Scenario


def place_records(scenario: Scenario) -> pd.DataFrame:
    """One row per place or separate site. Load and capacity are blank where no site is open."""
    places, outcome = scenario.network.places, scenario.outcome
    rows = np.arange(len(places.ids))
    table = pd.DataFrame(
        {
            "place_id": places.ids,
            "place": places.names,
            **_positions(places, rows),
            "status": _statuses(scenario, outcome.failed),
            "candidate": places.candidate,
            **{
                rule: np.isin(rows, getattr(scenario.parameters, rule))
                for rule in ("required", "forbidden", "protected")
            },
            "demand_normal": outcome.normal.demand,
            "demand_failure": outcome.scenario.demand,
            "trip_normal": town_trips(outcome.normal),
            "trip_failure": town_trips(outcome.scenario),
            "unserved": outcome.scenario.unserved,
        }
    ).join(_site_records(scenario))
    if stranded := without_route(outcome):
        table["no_route"] = np.isin(rows, stranded)
    if today := today_sites(scenario):
        steps = vars(moves(today, outcome.open))
        table["move"] = pd.Series({site: step for step, sites in steps.items() for site in sites})
    if places.opening_cost is not None:
        table["opening_cost"] = np.where(places.candidate, places.opening_cost, np.nan)
    return _with_columns(table, places, rows)


def flow_records(scenario: Scenario, by: str | None = None) -> pd.DataFrame:
    """One row per flow in each situation. Unserved demand has a row without a site.

    The index holds the rows of the place and of the site, which is −1 for none.
    """
    outcome, places = scenario.outcome, scenario.network.places
    table = pd.concat(
        [
            _flows(scenario, "normal", outcome.normal, ()),
            _flows(scenario, "failure", outcome.scenario, outcome.failed),
        ]
    )
    table = table[table.index.get_level_values(0) < places.count]
    client, site = (table.index.get_level_values(level).to_numpy() for level in (0, 1))
    if by is not None or scenario.reach is not None or scenario.parameters.within is not None:
        reach = reach_of(scenario)
        table = table.assign(reach=reach, within_reach=table["trip"] <= reach)
    if places.separate_sites:
        for name, values in _positions(places, site).items():
            table[f"site_{name}"] = np.where(site < 0, np.nan, values)
    table = _with_columns(table, places, client)
    return _with_columns(table, places, site, "site_") if places.separate_sites else table


def group_records(scenario: Scenario, column: str) -> list[dict[str, Any]]:
    """One record per value of the column. A figure is None where nobody is counted or served."""
    found = breakdown_of(scenario, column)
    return [
        {"column": column, "group": group.label, "places": len(group.places), "reach": found.limit}
        | {
            f"{name}_{situation}": value
            for situation, trips, share in (
                ("normal", group.normal, group.normal_share),
                ("failure", group.scenario, group.scenario_share),
            )
            for name, value in (
                ("demand", trips.demand),
                ("average_trip", trips.average),
                ("longest_trip", trips.longest),
                ("share_within", share),
                ("unserved", trips.unserved),
            )
        }
        for group in found.groups
    ]


def _positions(places: Places, rows: Ints) -> dict[str, Floats]:
    east, north = position_columns(places)
    if places.schematic:
        return dict.fromkeys((north, east), np.full(len(rows), np.nan))
    return {north: places.latitude[rows], east: places.longitude[rows]}


def _with_columns(
    table: pd.DataFrame, places: Places, rows: Ints, prefix: str = ""
) -> pd.DataFrame:
    """Adds, as text, those of the user's columns that hold something in these rows."""
    own: dict[str, Any] = {}
    for header, cells in places.columns.items():
        values = np.array([*cells, ""], dtype=object)[rows]  # the extra entry is for row −1
        if values.any():
            own[free_header(prefix + header, ["kind", "site", "site_id", *table, *own])] = values
    return pd.concat([table, pd.DataFrame(own, index=table.index, dtype=object)], axis=1)


def _flows(
    scenario: Scenario, situation: str, service: Service, failed: tuple[int, ...]
) -> pd.DataFrame:
    network, normal = scenario.network, scenario.outcome.normal
    count = len(service.demand)
    left = np.flatnonzero((service.unserved > 0) | ~np.isin(np.arange(count), service.client))
    order = np.argsort(np.append(service.client, left), kind="stable")

    def column(served: np.ndarray, unserved: np.ndarray | float) -> np.ndarray:
        return np.append(served, np.broadcast_to(unserved, left.shape))[order]

    client, site = column(service.client, left), column(service.site, -1)
    amount, demand = column(service.amount, service.unserved[left]), service.demand[client]
    is_usual = np.isin(client * count + site, normal.client * count + normal.site)
    # The extra entry is what row −1 finds.
    ids = np.array([*network.places.ids, None], dtype=object)
    names = np.array([*network.places.names, None], dtype=object)
    sites = _site_records(scenario).reindex(site)
    return pd.DataFrame(
        {
            "situation": situation,
            "place_id": ids[client],
            "place": names[client],
            **_positions(network.places, client),
            "status": _statuses(scenario, failed)[client],
            "demand": demand,
            "service": np.select([site < 0, is_usual], ["unserved", "usual"], "reassigned"),
            "site_id": ids[site],
            "site": names[site],
            "amount": amount,
            "share": amount / np.where(demand > 0, demand, np.nan),
            "trip": column(service.unit_cost, np.nan),
            "unit": network.unit,
            "site_load": sites[f"load_{situation}"].to_numpy(),
            "site_capacity": sites["capacity"].to_numpy(),
            "site_utilisation": sites[f"utilisation_{situation}"].to_numpy(),
        },
        index=pd.MultiIndex.from_arrays([client, site]),
    )


def _site_records(scenario: Scenario) -> pd.DataFrame:
    loads = site_loads(scenario.network.instance, scenario.outcome)
    columns = {
        "load_normal": [load.normal for load in loads],
        "load_failure": [load.scenario for load in loads],
        "capacity": [load.capacity for load in loads],
        "utilisation_normal": [load.utilisation(load.normal) for load in loads],
        "utilisation_failure": [load.utilisation(load.scenario) for load in loads],
    }
    table = pd.DataFrame(columns, index=[load.site for load in loads], dtype=np.float64)
    return table.replace(np.inf, np.nan)


def _statuses(scenario: Scenario, failed: tuple[int, ...]) -> np.ndarray:
    rows = np.arange(len(scenario.network.places.ids))
    is_open, is_struck = np.isin(rows, scenario.open), np.isin(rows, failed)
    cases = [is_open & is_struck, is_open, is_struck, scenario.network.places.site_only]
    return np.select(cases, ["failed", "open", "struck", "candidate"], "town")
