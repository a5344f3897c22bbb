"""Several plans, a row each."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from dashboard.views.gains import beyond
from dashboard.views.tables.cells import (
    finite_or_blank,
    in_percent,
    names_or_none,
    uncounted_columns,
    yes_or_no,
)
from dashboard.views.wording import (
    CURVE_TITLES,
    capitalised,
    demand_figure,
    demand_text,
    event,
    goal_rate,
    goal_reach,
    has_threats,
    is_worst_case,
    longest_name,
    objective_label,
    objective_text,
    objective_unit,
    percent,
    recount,
    site_list,
    total_cost,
    total_unit,
    trip_name,
    trip_text,
    whole,
)
from solver import Iteration, Outcome, Parameters
from solver.analysis import (
    Curve,
    TradeOff,
    changes_of,
    coverage,
    is_proven,
    left_out,
    moves,
    trips,
)
from solver.places import Network
from solver.scenarios import Scenario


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
        averages = finite_or_blank(trips(service).average for service in flows)
        columns[f"Average {trip_name(network)}, {name} ({network.unit})"] = averages
    if reach is not None:
        for name, flows in services.items():
            shares = in_percent(coverage(service, reach) for service in flows)
            columns[f"Within {trip_text(network, reach)}, {name} (%)"] = shares
    columns |= uncounted_columns(
        network, [(trips(one.normal).demand, trips(one.scenario)) for one in outcomes]
    )
    columns |= {
        _objective(network, parameters): [one.objective for one in outcomes],
        "Sites out": [names_or_none(network, one.failed) for one in outcomes],
        "Open sites": [names_or_none(network, one.open) for one in outcomes],
    }
    return pd.DataFrame(columns)


def side_by_side(
    network: Network, plans: Mapping[str, Outcome], parameters: Parameters, reach: float
) -> pd.DataFrame:
    """A few plans as text, with a column for each. Each is under its own failure."""
    beyond_label = f"{capitalised(whole(network))} beyond {trip_text(network, reach)}"
    average = f"Average {trip_name(network)}"

    def column(plan: Outcome) -> dict[str, str]:
        cells = {"Open sites": f"{len(plan.open):,}"}
        if goal_rate(parameters) is not None:
            cost = total_cost(network, parameters, plan)
            cells[cost.label] = cost.value
        services = {"normal day": plan.normal}
        if has_threats(network, parameters):
            services["worst case"] = plan.scenario
        for case, service in services.items():
            far, found = float(beyond(service, reach).sum()), trips(service)
            share = percent(far / (found.demand or 1.0))
            cells |= {
                f"{beyond_label}, {case}": f"{demand_figure(network, far)} ({share})",
                f"{average}, {case}": trip_text(network, found.average),
                f"{capitalised(longest_name(network))}, {case}": trip_text(network, found.longest),
            }
            if found.unserved:
                cells[f"Unserved, {case}"] = demand_text(network, found.unserved)
        if len(services) > 1:
            cells["Sites out in the worst case"] = site_list(network, plan.failed, 4) or "none"
        if gone := left_out(plan):
            cells["Not counted in the worst case"] = demand_text(network, gone)
        return cells

    table = pd.DataFrame({name: pd.Series(column(plan)) for name, plan in plans.items()})
    rows = dict.fromkeys(row for plan in plans.values() for row in column(plan))
    return table.loc[list(rows)].fillna("none").rename_axis(index="").reset_index()


def trade_off_table(
    network: Network, trade_off: TradeOff, parameters: Parameters | None = None
) -> pd.DataFrame:
    """One row per piece, in order, with the sites that move from the row before."""
    pieces, total = trade_off.pieces, total_unit(network, parameters)
    before = [(), *(piece.open for piece in pieces)]
    plans = {str(index): piece.outcome for index, piece in enumerate(pieces)}
    felt = plan_table(network, plans, parameters).filter(regex=r"^(Average|Within)")
    steps = [moves(old, piece.open) for old, piece in zip(before, pieces, strict=False)]
    return pd.DataFrame(
        {
            "From ϱ": [piece.rho_from for piece in pieces],
            "To ϱ": [piece.rho_to for piece in pieces],
            **{str(header): column for header, column in felt.items()},
            f"Normal day ({total})": [piece.normal_cost for piece in pieces],
            f"Worst case ({total})": [piece.worst_cost for piece in pieces],
            "Opens": [names_or_none(network, step.opened) for step in steps],
            "Closes": [names_or_none(network, step.closed) for step in steps],
            "Proven": [yes_or_no(piece.proven) for piece in pieces],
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
            Opens=[names_or_none(network, one.opened) for one in changes],
            Closes=[names_or_none(network, one.closed) for one in changes],
        )
    if network.instance.opening_cost is not None:
        table.insert(1, "Opening cost", finite_or_blank(one.cost for one in changes))
    return table.assign(Proven=[_proven(result) for result in results.values()])


def scenario_table(scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """One row per scenario, under its saved failure. Units can differ, so cells carry them."""
    return pd.DataFrame(
        {
            "Plan": one.name,
            "p": len(one.open),
            "ϱ": one.parameters.rho,
            "k": one.parameters.k,
            "θ": one.parameters.theta,
            "Average trip, normal day": trip_text(one.network, trips(one.outcome.normal).average),
            "Average trip, failure": trip_text(one.network, trips(one.outcome.scenario).average),
            "Failure": _failure(one),
            "Weighted cost": objective_text(one.network, one.outcome.objective, one.parameters),
            "Proven optimal": _proven(one.outcome),
            "Open sites": names_or_none(one.network, one.open),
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
            "Upper bound": finite_or_blank(step.upper_bound for step in history),
            "Worst failure found": [names_or_none(network, step.failed) for step in history],
            "Plan examined": [names_or_none(network, step.open) for step in history],
        }
    )


def _objective(network: Network, parameters: Parameters | None) -> str:
    return f"{objective_label(parameters)} ({objective_unit(network, parameters)})"


def _failure(scenario: Scenario) -> str:
    network, outcome = scenario.network, scenario.outcome
    what = event(network, outcome) or "none"
    lost = trips(outcome.scenario).unserved
    remarks = [
        "worst case" * (is_worst_case(outcome) and bool(outcome.failed)),
        f"{demand_text(network, lost)} unserved" if lost else "",
        recount(network, outcome),
    ]
    return f"{what} ({'; '.join(filter(None, remarks))})" if any(remarks) else what


def _proven(outcome: Outcome) -> str:
    return yes_or_no(is_proven(outcome))
