"""Tables, shared by the page and the exports.

Numbers are exact, and headers carry their units: pass a table through `rounded` or `formatted`
to show it. Where a row stands for a place, its index is that place's row in the network. Cells
and headers are plain text that may hold users' words.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.views.wording import (
    amount,
    cost_measure,
    demand_text,
    display_names,
    percent,
    site_list,
    situation,
    total_unit,
    trip_text,
)
from solver import Iteration, Outcome, Parameters, Result, Service
from solver.analysis import (
    Curve,
    Damage,
    Hardship,
    TradeOff,
    WorstFailures,
    is_proven,
    moves,
    relative_change,
    site_loads,
    town_trips,
    trips,
)
from solver.model.arrays import Floats
from solver.places.network import Network
from solver.scenarios import Scenario

_MOST_DECIMALS = 6


def site_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """The open sites, the busiest first, with their load before and after the failure."""
    loads = site_loads(network.instance, outcome)
    names, unit, case = display_names(network.places), network.places.demand_unit, _case(outcome)
    columns: dict[str, Any] = {
        "Site": [names[load.site] for load in loads],
        situation(outcome): ["fails" if load.failed else "works" for load in loads],
        f"Load, normal day ({unit})": [load.normal for load in loads],
        f"Load, {case} ({unit})": [load.scenario for load in loads],
        "Change (%)": _percents(relative_change(load.normal, load.scenario) for load in loads),
    }
    if network.instance.capacity is not None:
        columns |= {
            f"Capacity ({unit})": _finite(load.capacity for load in loads),
            "Utilisation, normal day (%)": _percents(one.utilisation(one.normal) for one in loads),
            f"Utilisation, {case} (%)": _percents(one.utilisation(one.scenario) for one in loads),
        }
    return pd.DataFrame(columns, index=[load.site for load in loads])


def town_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """Every place, with who serves it. Split demand shows each site's share."""
    unit, case = network.places.demand_unit, _case(outcome)
    return pd.DataFrame(
        {
            "Place": display_names(network.places),
            f"Demand, normal day ({unit})": outcome.normal.demand,
            "Served from, normal day": _served_from(network, outcome.normal),
            f"Trip, normal day ({network.unit})": town_trips(outcome.normal),
            f"Demand, {case} ({unit})": outcome.scenario.demand,
            f"Served from, {case}": _served_from(network, outcome.scenario),
            f"Trip, {case} ({network.unit})": town_trips(outcome.scenario),
            f"Unserved, {case} ({unit})": outcome.scenario.unserved,
        }
    )


def split_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """The rows of `town_table` whose demand is split between sites, or partly unserved."""
    count = len(network.places.ids)
    split = outcome.scenario.unserved > 0
    for service in outcome.normal, outcome.scenario:
        split |= np.bincount(service.client, minlength=count) > 1
    return town_table(network, outcome)[split]


def plan_table(network: Network, plans: dict[str, Outcome]) -> pd.DataFrame:
    """One row for each of a few named plans on the same data."""
    total, outcomes = total_unit(network), plans.values()
    return pd.DataFrame(
        {
            "Plan": list(plans),
            f"Normal day ({total})": [one.normal_cost for one in outcomes],
            f"Worst case ({total})": [one.worst_cost for one in outcomes],
            f"Weighted cost ({total})": [one.objective for one in outcomes],
            "Worst failure": [_sites(network, one.worst_failed) for one in outcomes],
            "Open sites": [_sites(network, one.open) for one in outcomes],
        }
    )


def trade_off_table(network: Network, trade_off: TradeOff) -> pd.DataFrame:
    """One row per piece, in order, with the sites that move from the row before."""
    pieces, total = trade_off.pieces, total_unit(network)
    before = [(), *(piece.open for piece in pieces)]
    steps = [moves(old, piece.open) for old, piece in zip(before, pieces, strict=False)]
    return pd.DataFrame(
        {
            "From ϱ": [piece.rho_from for piece in pieces],
            "To ϱ": [piece.rho_to for piece in pieces],
            f"Normal day ({total})": [piece.normal_cost for piece in pieces],
            f"Worst case ({total})": [piece.worst_cost for piece in pieces],
            "Opens": [_sites(network, step.opened) for step in steps],
            "Closes": [_sites(network, step.closed) for step in steps],
            "Proven": [_yes(piece.proven) for piece in pieces],
        }
    )


def curve_table(network: Network, curve: Curve) -> pd.DataFrame:
    results = {str(point.value): point.result for point in curve.points}
    table = plan_table(network, dict(results)).rename(columns={"Plan": curve.parameter})
    return table.assign(Proven=[_proven(result) for result in results.values()])


def damage_table(network: Network, ranking: Sequence[Damage]) -> pd.DataFrame:
    names = display_names(network.places)
    columns: dict[str, Any] = {
        "Site lost": [names[one.site] + " (protected)" * one.protected for one in ranking],
        "Change in total cost (%)": _percents(one.change for one in ranking),
        f"Average trip ({network.unit})": _finite(one.trips.average for one in ranking),
        f"Longest trip ({network.unit})": _finite(one.trips.longest for one in ranking),
    }
    if any(unserved := [one.trips.unserved for one in ranking]):
        columns[f"Unserved ({network.places.demand_unit})"] = unserved
    return pd.DataFrame(columns, index=[one.site for one in ranking])


def failure_table(network: Network, outcome: Outcome, failures: WorstFailures) -> pd.DataFrame:
    """One row per failure set, in order."""
    sets = failures.sets
    return pd.DataFrame(
        {
            "Struck": [_sites(network, one.failed) for one in sets],
            f"Total cost ({total_unit(network)})": [one.cost for one in sets],
            "Against a normal day (%)": _percents(
                relative_change(outcome.normal_cost, one.cost) for one in sets
            ),
        }
    )


def hardest_hit_table(network: Network, hardship: Hardship) -> pd.DataFrame:
    names, towns = display_names(network.places), hardship.hardest_hit
    unit = network.places.demand_unit
    columns: dict[str, Any] = {
        "Place": [names[town.client] for town in towns],
        f"Demand ({unit})": [town.demand for town in towns],
        f"Trip before ({network.unit})": [town.trip_before for town in towns],
        f"Trip after ({network.unit})": [town.trip_after for town in towns],
    }
    if any(unserved := [town.unserved for town in towns]):
        columns[f"Unserved ({unit})"] = unserved
    return pd.DataFrame(columns, index=[town.client for town in towns])


def scenario_table(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """One row per scenario. Units have a column of their own, as they can differ."""
    return pd.DataFrame(
        {
            "Scenario": one.name,
            "p": len(one.open),
            "ϱ": one.parameters.rho,
            "k": one.parameters.k,
            "θ": one.parameters.theta,
            "Average trip, normal day": trip_text(one.network, trips(one.outcome.normal).average),
            "Total, normal day": one.outcome.normal_cost,
            "Total, worst case": one.outcome.worst_cost,
            "Weighted cost": one.outcome.objective,
            "Unit": total_unit(one.network),
            "Proven optimal": _proven(one.outcome),
            "Worst failure": _sites(one.network, one.outcome.worst_failed),
            "Open sites": _sites(one.network, one.open),
            "Data": one.network.title,
        }
        for one in scenarios
    )


def iteration_table(network: Network, history: Sequence[Iteration]) -> pd.DataFrame:
    """One row per entry of a solve's history, in order."""
    return pd.DataFrame(
        {
            "Iteration": [step.number for step in history],
            "Lower bound": [step.lower_bound for step in history],
            "Upper bound": _finite(step.upper_bound for step in history),
            "Scenario found": [_sites(network, step.failed) for step in history],
            "Plan examined": [_sites(network, step.open) for step in history],
        }
    )


def settings_table(network: Network, parameters: Parameters, outcome: Outcome) -> pd.DataFrame:
    """Everything that the plan depends on, in words."""
    instance = network.instance
    penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
    rows = {
        "Data": network.title,
        "Places": f"{len(instance.demand):,}, of which {len(instance.sites):,} can host a site",
        "Cost of a trip": cost_measure(network),
        "Sites open (p)": str(len(outcome.open)),
        "Weight of the worst case (ϱ)": f"{parameters.rho:g}",
        "Sites that can fail at once (k)": str(parameters.k),
        "Demand lost in a struck town (θ)": _theta(parameters.theta),
        "Penalty per unit unserved (M)": trip_text(network, penalty),
        "Capacity of a site": _capacity(network),
        "Required sites": _sites(network, parameters.required),
        "Forbidden sites": _sites(network, parameters.forbidden),
        "Protected sites": _sites(network, parameters.protected),
    }
    if isinstance(outcome, Result):
        rows["Method"] = outcome.method
    return pd.DataFrame({"Setting": list(rows), "Value": list(rows.values())})


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The numbers rounded for reading. They stay numbers, so that columns sort."""
    return table.round({name: decimals(table[name]) for name in table.select_dtypes("number")})


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell as text, with thousands separators. A missing number is a dash."""
    texts = table.astype(str)
    for name in table.select_dtypes("number"):
        places = decimals(table[name])
        texts[name] = [
            "–" if math.isnan(value) else f"{value:z,.{places}f}".replace("-", "−")
            for value in table[name]
        ]
    return texts


def decimals(column: pd.Series) -> int:
    """The fewest decimals that show the column's typical number to three significant digits."""
    values = column.to_numpy(dtype=np.float64)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    enough = int(np.clip(2 - np.floor(np.log10(np.median(sizes))), 0, _MOST_DECIMALS))
    if str(column.name).endswith("(%)"):
        enough = min(enough, 1)
    shown = sizes.round(enough)
    return next(places for places in range(enough + 1) if (shown.round(places) == shown).all())


def _served_from(network: Network, service: Service) -> list[str]:
    names = display_names(network.places)
    parts: list[list[str]] = [[] for _ in names]
    is_split = (np.bincount(service.client, minlength=len(names)) > 1) | (service.unserved > 0)
    for flow in np.argsort(-service.amount, kind="stable"):
        client, name = service.client[flow], names[service.site[flow]]
        if is_split[client]:
            name += f" ({percent(service.amount[flow] / service.demand[client])})"
        parts[client].append(name)
    return [", ".join(sites) or "none" for sites in parts]


def _sites(network: Network, sites: Iterable[int]) -> str:
    return site_list(network, sites) or "none"


def _theta(theta: float) -> str:
    if theta >= 0:
        meaning = {1.0: "all of it", 0.0: "none"}.get(theta, percent(theta))
    else:
        meaning = f"it grows by {percent(-theta)}"
    return f"{theta:g} ({meaning})".replace("-", "−")


def _capacity(network: Network) -> str:
    if (limits := network.instance.capacity) is None:
        return "no limit"
    lowest, highest = float(limits.min()), float(limits.max())
    if math.isinf(highest):
        return f"from {demand_text(network, lowest)} to no limit"
    start = "" if lowest == highest else f"{amount(lowest)} to "
    return start + demand_text(network, highest)


def _case(outcome: Outcome) -> str:
    return situation(outcome).lower()


def _proven(outcome: Outcome) -> str:
    return _yes(is_proven(outcome))


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _finite(values: Iterable[float | None]) -> Floats:
    numbers = np.array(list(values), dtype=np.float64)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _percents(shares: Iterable[float | None]) -> Floats:
    return 100 * _finite(shares)
