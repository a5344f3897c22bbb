"""Places and flows under fixed column names, for programs to read. Shares run from 0 to 1."""

import numpy as np
import pandas as pd

from solver import Service
from solver.analysis import site_loads, town_trips
from solver.scenarios import Scenario


def place_records(scenario: Scenario) -> pd.DataFrame:
    """One row per place. Load, capacity and utilisation are blank where no site is open."""
    places, outcome = scenario.network.places, scenario.outcome
    rows, sites = np.arange(len(places.ids)), _site_records(scenario)
    return pd.DataFrame(
        {
            "place_id": places.ids,
            "place": places.names,
            "latitude": places.latitude,
            "longitude": places.longitude,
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
    ).join(sites)


def flow_records(scenario: Scenario) -> pd.DataFrame:
    """One row per flow in each situation. Unserved demand has a row without a site.

    The index holds the rows of the place and of the site, which is −1 for none.
    """
    outcome = scenario.outcome
    return pd.concat(
        [
            _flows(scenario, "normal", outcome.normal, ()),
            _flows(scenario, "failure", outcome.scenario, outcome.failed),
        ]
    )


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
            "latitude": network.places.latitude[client],
            "longitude": network.places.longitude[client],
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
    return np.select(
        [is_open & is_struck, is_open, is_struck], ["failed", "open", "struck"], "town"
    )
