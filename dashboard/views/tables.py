"""Tables, shared by the page and the exports.

Numbers are exact, and headers carry their units: pass a table through `rounded` or `formatted`
to show it. Where a row stands for a place, its index is that place's row in the network. Cells
and headers are plain text that may hold users' words.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.views.wording import (
    CURVE_TITLES,
    amount,
    cost_measure,
    demand_text,
    display_names,
    event,
    goal_reach,
    group_name,
    is_worst_case,
    listing,
    objective_label,
    percent,
    radius_text,
    recount,
    road_names,
    site_list,
    situation,
    total_text,
    total_unit,
    trip_text,
)
from solver import Iteration, Outcome, Parameters, Result, Service
from solver.analysis import (
    Curve,
    Damage,
    Fortification,
    Hardship,
    TradeOff,
    Trips,
    WorstFailures,
    changes_of,
    coverage,
    is_proven,
    moves,
    relative_change,
    site_loads,
    town_trips,
    trips,
)
from solver.analysis.figures import without_route
from solver.analysis.groups import Breakdown
from solver.analysis.session import is_below
from solver.model.arrays import Floats
from solver.places.hazard import Hazard
from solver.places.network import Network
from solver.scenarios import Scenario

_MOST_DECIMALS = 6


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
        "Change in load (%)": _percents(relative_change(one.normal, one.scenario) for one in loads),
    }
    if network.instance.capacity is not None:
        columns |= {
            f"Capacity ({unit})": _finite(load.capacity for load in loads),
            "Utilisation, normal day (%)": _percents(one.utilisation(one.normal) for one in loads),
            f"Utilisation, {case} (%)": _percents(one.utilisation(one.scenario) for one in loads),
        }
    if (prices := network.places.opening_cost) is not None:
        columns["Opening cost"] = [0.0 if row in existing else prices[row] for row in rows]
    return with_own_columns(network, pd.DataFrame(columns, index=rows))


def town_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """Every place, with who serves it. Split demand shows each site's share."""
    unit, case = network.places.demand_unit, _case(outcome)
    table = pd.DataFrame(
        {
            "Place": display_names(network.places),
            f"Demand, normal day ({unit})": outcome.normal.demand,
            "Served from, normal day": _served_from(network, outcome.normal, "no route"),
            f"Trip, normal day ({network.unit})": town_trips(outcome.normal),
            f"Demand, {case} ({unit})": outcome.scenario.demand,
            f"Served from, {case}": _served_from(network, outcome.scenario, "none"),
            f"Trip, {case} ({network.unit})": town_trips(outcome.scenario),
            f"Unserved, {case} ({unit})": outcome.scenario.unserved,
        }
    )
    gone = (outcome.scenario.demand == 0) & (outcome.normal.demand > 0)
    table.loc[gone, [f"Served from, {case}", f"Trip, {case} ({network.unit})"]] = "left out", np.nan
    return with_own_columns(network, table[~network.places.site_only])


def with_own_columns(network: Network, table: pd.DataFrame) -> pd.DataFrame:
    """A table indexed by row, with those of the user's columns that say something about it.

    Their headers are listed in `attrs["own"]`.
    """
    own = {}
    for header, cells in network.places.columns.items():
        if any(values := [cells[row] for row in table.index]):
            own[free_header(header, [*table.columns, *own])] = values
    table = pd.concat([table, pd.DataFrame(own, index=table.index, dtype=str)], axis=1)
    table.attrs["own"] = tuple(own)
    return table


def free_header(header: str, taken: Iterable[str]) -> str:
    """A user's header, with a suffix if the table has that one. A GIS ignores case."""
    used = {name.casefold() for name in taken}
    while header.casefold() in used:
        header += "_own"
    return header


def no_route_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """The places that no open site reaches on a normal day, and whether any candidate would."""
    rows, names = list(without_route(outcome)), display_names(network.places)
    reachable = np.isfinite(network.instance.costs[rows]).any(axis=1)
    columns = {
        "Place": [names[row] for row in rows],
        f"Demand ({network.places.demand_unit})": outcome.normal.unserved[rows],
        "Another site could reach it": [_yes(flag) for flag in reachable],
    }
    return pd.DataFrame(columns, index=rows)


def group_table(
    network: Network, outcome: Outcome, breakdown: Breakdown, header: str
) -> pd.DataFrame:
    """One row per group, in order. `header` names the column that the groups come from."""
    groups, unit, case = breakdown.groups, network.places.demand_unit, _case(outcome)
    within = f"Within {trip_text(network, breakdown.limit)}"
    columns: dict[str, Any] = {
        "Places": [len(group.places) for group in groups],
        f"Demand ({unit})": [group.normal.demand for group in groups],
        f"Average trip, normal day ({network.unit})": _finite(one.normal.average for one in groups),
        f"Average trip, {case} ({network.unit})": _finite(one.scenario.average for one in groups),
        f"{within}, normal day (%)": _percents(group.normal_share for group in groups),
        f"{within}, {case} (%)": _percents(group.scenario_share for group in groups),
    }
    columns |= _uncounted(network, [(group.normal.demand, group.scenario) for group in groups])
    labels = {free_header(header, columns): [group_name(group.label) for group in groups]}
    return pd.DataFrame(labels | columns)


def split_table(network: Network, outcome: Outcome) -> pd.DataFrame:
    """The rows of `town_table` whose demand is split between sites, or partly unserved."""
    count = len(network.places.ids)
    split = outcome.scenario.unserved > 0
    for service in outcome.normal, outcome.scenario:
        split |= np.bincount(service.client, minlength=count) > 1
    return town_table(network, outcome)[split[~network.places.site_only]]


def plan_table(
    network: Network,
    plans: Mapping[str, Outcome],
    parameters: Parameters | None = None,
    reach: float | None = None,
) -> pd.DataFrame:
    """One row for each of a few named plans on the same data, each under its own failure."""
    outcomes, reach = list(plans.values()), goal_reach(parameters) if reach is None else reach
    case = "worst case" if all(map(is_worst_case, outcomes)) else "failure"
    services = {"normal day": [one.normal for one in outcomes]}
    services[case] = [one.scenario for one in outcomes]
    columns: dict[str, Any] = {"Plan": list(plans)}
    for name, flows in services.items():
        averages = _finite(trips(service).average for service in flows)
        columns[f"Average trip, {name} ({network.unit})"] = averages
    if reach is not None:
        for name, flows in services.items():
            shares = _percents(coverage(service, reach) for service in flows)
            columns[f"Within {trip_text(network, reach)}, {name} (%)"] = shares
    columns |= _uncounted(
        network, [(trips(one.normal).demand, trips(one.scenario)) for one in outcomes]
    )
    columns |= {
        _objective(network, parameters): [one.objective for one in outcomes],
        "Struck": [_sites(network, one.failed) for one in outcomes],
        "Open sites": [_sites(network, one.open) for one in outcomes],
    }
    return pd.DataFrame(columns)


def side_by_side(
    network: Network,
    plans: Mapping[str, Outcome],
    parameters: Parameters | None = None,
    reach: float | None = None,
) -> pd.DataFrame:
    """`plan_table` as text, with a column for each plan. Its last row counts the open sites."""
    table = plan_table(network, plans, parameters, reach).drop(columns="Open sites")
    table["Open sites"] = [len(outcome.open) for outcome in plans.values()]
    return formatted(table).set_index("Plan").T.rename_axis(index="").reset_index()


def trade_off_table(
    network: Network, trade_off: TradeOff, parameters: Parameters | None = None
) -> pd.DataFrame:
    """One row per piece, in order, with the sites that move from the row before."""
    pieces, total = trade_off.pieces, total_unit(network, parameters)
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
    parameters = curve.points[0].parameters if curve.points else None
    header = CURVE_TITLES[curve.parameter] if curve.parameter == "max_new" else curve.parameter
    table = plan_table(network, results, parameters).rename(columns={"Plan": header})
    changes = [
        changes_of(network.instance, one.parameters, one.result.open) for one in curve.points
    ]
    if parameters is not None and parameters.existing:
        table = table.drop(columns="Open sites").assign(
            Opens=[_sites(network, one.opened) for one in changes],
            Closes=[_sites(network, one.closed) for one in changes],
        )
    if network.instance.opening_cost is not None:
        table.insert(1, "Opening cost", _finite(one.cost for one in changes))
    return table.assign(Proven=[_proven(result) for result in results.values()])


def fortification_table(
    network: Network, parameters: Parameters, curve: Sequence[Fortification]
) -> pd.DataFrame:
    """One row for each number of sites hardened, from 0."""
    return pd.DataFrame(
        {
            "Sites hardened": range(len(curve)),
            "Harden": [_sites(network, one.needed) for one in curve],
            f"Worst case ({total_unit(network, parameters)})": [one.worst_cost for one in curve],
            "Saving (%)": _percents(one.saving for one in curve),
            "Struck": [_sites(network, one.worst_failed) for one in curve],
            "Proven": [_yes(one.complete) for one in curve],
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
        columns["Change in total cost (%)"] = _percents(one.change for one in ranking)
    else:
        columns[f"Change ({total_unit(network, parameters)})"] = [one.added for one in ranking]
    columns |= {
        f"Average trip ({network.unit})": _finite(one.trips.average for one in ranking),
        f"Longest trip ({network.unit})": _finite(one.trips.longest for one in ranking),
        **_uncounted(network, [(everyone, one.trips) for one in ranking]),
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
    return pd.DataFrame(
        {
            "Struck": [_sites(network, one.failed) for one in sets],
            f"Total ({total_unit(network, parameters)})": [one.cost for one in sets],
            "Against a normal day's total (%)": _percents(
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
    return with_own_columns(network, pd.DataFrame(columns, index=[town.client for town in towns]))


def scenario_table(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """One row per scenario, under its saved failure. Units can differ, so cells carry them."""
    return pd.DataFrame(
        {
            "Scenario": one.name,
            "p": len(one.open),
            "ϱ": one.parameters.rho,
            "k": one.parameters.k,
            "θ": one.parameters.theta,
            "Average trip, normal day": trip_text(one.network, trips(one.outcome.normal).average),
            "Average trip, failure": trip_text(one.network, trips(one.outcome.scenario).average),
            "Failure": _failure(one),
            "Weighted total": total_text(one.network, one.outcome.objective, one.parameters),
            "Proven optimal": _proven(one.outcome),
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


def settings_table(
    network: Network, parameters: Parameters, outcome: Outcome, hazard: Hazard | None = None
) -> pd.DataFrame:
    """Everything that the plan depends on, in words. It names no file."""
    instance = network.instance
    penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
    goal = "the shortest trips"
    if parameters.within is not None:
        goal = f"the most demand within {trip_text(network, parameters.within)}"
    rows = {
        **({"Data": network.title} if network.bundled else {}),
        "Places": f"{network.places.count:,}, with {demand_text(network, instance.demand.sum())}",
        "Candidate sites": f"{len(instance.sites):,}",
        "Goal": goal,
        "Cost of a trip": cost_measure(network),
        "Sites open (p)": str(len(outcome.open)),
        "Weight of the worst case (ϱ)": f"{parameters.rho:g}",
        "Sites that can fail at once (k)": str(parameters.k),
        "Demand lost in a struck town (θ)": "no effect: the sites have no demand of their own"
        if network.places.separate_sites
        else _theta(parameters.theta),
        "Penalty per unit unserved (M)": trip_text(network, penalty),
        "Capacity of a site": _capacity(network),
        "Required sites": _sites(network, parameters.required),
        "Forbidden sites": _sites(network, parameters.forbidden),
        "Protected sites": _sites(network, parameters.protected),
    }
    if parameters.within is not None:
        del rows["Penalty per unit unserved (M)"]
    if parameters.existing:
        rows["Today's sites"] = _sites(network, parameters.existing)
    if parameters.max_new is not None:
        rows["Most new sites"] = str(parameters.max_new)
    if parameters.budget is not None:
        rows["Budget for new sites"] = amount(parameters.budget)
    if hazard and (circle := hazard.circle):
        centre = f"{circle.latitude:.5f}, {circle.longitude:.5f}"
        if network.places.planar:
            centre = f"x {circle.longitude:.10g}, y {circle.latitude:.10g}"
        closed = ", with its roads closed" * circle.closes_roads
        rows["Struck area"] = f"{radius_text(network, hazard)} around {centre}{closed}"
    if hazard and hazard.roads:
        rows["Closed roads"] = listing(road_names(hazard))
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


def _uncounted(network: Network, cases: Sequence[tuple[float, Trips]]) -> dict[str, Any]:
    """The demand that an average trip misses, if any. A case is (usual demand, trips)."""
    unit = network.places.demand_unit
    columns = {
        f"Unserved in the failure ({unit})": [found.unserved for _, found in cases],
        f"Left out by θ ({unit})": [
            usual - found.demand if is_below(found.demand, usual) else 0.0 for usual, found in cases
        ],
    }
    return {header: values for header, values in columns.items() if any(values)}


def _objective(network: Network, parameters: Parameters | None) -> str:
    return f"{objective_label(parameters)} ({total_unit(network, parameters)})"


def _failure(scenario: Scenario) -> str:
    network, outcome = scenario.network, scenario.outcome
    what = event(network, outcome, scenario.hazard) or "none"
    lost = trips(outcome.scenario).unserved
    remarks = [
        "worst case" * (is_worst_case(outcome) and bool(outcome.failed)),
        f"{demand_text(network, lost)} unserved" if lost else "",
        recount(network, outcome),
    ]
    return f"{what} ({'; '.join(filter(None, remarks))})" if any(remarks) else what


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
