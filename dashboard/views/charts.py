"""Altair charts, shared by the page and the report. Their colours suit light and dark themes.

A chart that can be clicked has a selection named `SELECTION`, whose one field is `index`: the
position of the clicked piece, point or iteration in the sequence that the chart was given.
Users' words go only into values and titles, never into field names or expressions.
"""

import math
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from dashboard.views.wording import (
    CURVE_TITLES,
    amount,
    change,
    display_names,
    goal_reach,
    group_name,
    percent,
    site_list,
    situation,
    total_text,
    total_unit,
    trip_text,
)
from solver import Iteration, Outcome, Parameters
from solver.analysis import (
    Curve,
    Damage,
    Fortification,
    Piece,
    TradeOff,
    changes_of,
    coverage_curve,
    is_proven,
    site_loads,
    trips,
)
from solver.analysis.groups import Breakdown
from solver.places.network import Network

SELECTION = "point"
NORMAL, FAILURE, WEIGHTED, MUTED = "#1f9d5d", "#e04848", "#2f7de1", "#838e9b"
_PALE = "#b4bcc6"
MOST_BARS = 15
_COVERAGE_STEPS = 300
_LABEL_ROOM = (0.33, 0.09)  # shares of the width and the height
# Vega's own abbreviation of a billion is G.
_SHORT_NUMBER = (
    "abs(datum.value) < 1000 ? format(datum.value, '.7~g') "
    ": replace(format(datum.value, '.7~s'), 'G', 'B')"
)

Chart = Any  # Altair has a class for each kind of composition


def trade_off_chart(
    network: Network,
    trade_off: TradeOff,
    rho: float | None = None,
    parameters: Parameters | None = None,
) -> Chart:
    """Worst-case against normal cost, one point per plan. The plan for `rho` is ringed."""
    pieces = trade_off.pieces
    reached = (
        index for index, piece in enumerate(pieces) if rho is not None and rho <= piece.rho_to
    )
    current = next(reached, None)
    rows = [
        {
            "index": index,
            "normal": piece.normal_cost,
            "worst": piece.worst_cost,
            "label": f"ϱ {piece.rho_from:.2g}–{piece.rho_to:.2g}",
            "current": index == current,
            "Best for ϱ": f"{piece.rho_from:.4g} to {piece.rho_to:.4g}" + _doubt(piece.proven),
            **_described(network, parameters, piece),
        }
        for index, piece in enumerate(pieces)
    ]
    unit = total_unit(network, parameters)
    base = _chart(rows).encode(
        x=alt.X("normal:Q", axis=_cost_axis(f"Normal day ({unit})")).scale(zero=False, padding=30),
        y=alt.Y("worst:Q", axis=_cost_axis(f"Worst case ({unit})")).scale(zero=False, padding=22),
    )
    spaced = _apart([(piece.normal_cost, piece.worst_cost) for piece in pieces], current)
    labels = (
        base.transform_filter(alt.FieldOneOfPredicate("index", spaced))
        .mark_text(align="left", dx=9, dy=-11, color=MUTED, fontSize=12)
        .encode(text="label:N")
    )
    points = base.mark_circle(color=WEIGHTED, size=130, opacity=1, cursor="pointer")
    return alt.layer(
        base.mark_line(color=WEIGHTED, strokeDash=[] if trade_off.complete else [4, 4]),
        _ring(base),
        labels,
        _clickable(points, "Best for ϱ", "Normal day", "Worst case", "Open"),
    )


def curve_chart(network: Network, curve: Curve, current: int | None = None) -> Chart:
    """The totals against p, k or the moves. The axis has room for the points still to come."""
    title = CURVE_TITLES[curve.parameter]
    parameters = curve.points[0].parameters if curve.points else None
    colours = {"Worst case": FAILURE, "Weighted": WEIGHTED, "Normal day": NORMAL}
    rows = [
        {
            "index": index,
            "value": point.value,
            "series": series,
            "cost": cost,
            "current": point.value == current and series == "Weighted",
            "Plan": f"{title}: {point.value}" + _doubt(is_proven(result)),
            "Average trip": _average_trips(network, result),
            **_described(network, parameters, result),
        }
        for index, point in enumerate(curve.points)
        for result in [point.result]
        for series, cost in zip(
            colours, (result.worst_cost, result.objective, result.normal_cost), strict=True
        )
    ]
    base = _chart(rows).encode(
        x=alt.X("value:O", title=title).scale(domain=list(curve.wanted)).axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=_cost_axis(f"Total ({total_unit(network, parameters)})")),
    )
    series = base.encode(color=_series(colours))
    points = series.mark_point(filled=True, size=110, opacity=1, cursor="pointer").encode(
        shape=alt.Shape("series:N").scale(
            domain=list(colours), range=["triangle-up", "circle", "square"]
        )
    )
    return alt.layer(
        series.mark_line(),
        _ring(base),
        _clickable(points, "Plan", "Average trip", "Normal day", "Worst case", "Open"),
    )


def budget_chart(network: Network, curve: Curve, current: int | None = None) -> Chart:
    """What the best plan of each size costs to open, with the budget as a rule."""
    rows = [
        {
            "index": index,
            "value": point.value,
            "cost": cost,
            "current": point.value == current,
            "Opening cost": amount(cost),
            "Average trip": _average_trips(network, point.result),
            "Open": site_list(network, point.result.open, 12),
        }
        for index, point in enumerate(curve.points)
        for cost in [changes_of(network.instance, point.parameters, point.result.open).cost or 0.0]
    ]
    budget = curve.points[0].parameters.budget if curve.points else None
    title = "Opening cost" + ("" if budget is None else "; the dashed line is the budget")
    bars = _chart(rows).mark_bar(cursor="pointer", cornerRadiusEnd=2)
    bars = bars.encode(
        x=alt.X("value:O", title=CURVE_TITLES["p"])
        .scale(domain=list(curve.wanted))
        .axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=_cost_axis(title)),
        color=alt.condition("datum.current", alt.value(WEIGHTED), alt.value(_PALE)),
    )
    rule = _chart([{"cost": budget}]).mark_rule(color=FAILURE, strokeDash=[5, 3], strokeWidth=2)
    return alt.layer(
        _clickable(bars, "Opening cost", "Average trip", "Open"), rule.encode(y="cost:Q")
    )


def fortification_chart(
    network: Network,
    parameters: Parameters,
    curve: Sequence[Fortification],
    current: int | None = None,
) -> Chart:
    """The worst case against the number of sites hardened, which is also each point's `index`."""
    rows = [
        {
            "index": count,
            "cost": found.worst_cost,
            "current": count == current,
            "label": change(-found.saving) if found.saving else "",
            "Harden": (site_list(network, found.needed, 12) or "none") + _doubt(found.complete),
            "Worst case": total_text(network, found.worst_cost, parameters),
            "Struck": site_list(network, found.worst_failed) or "none",
        }
        for count, found in enumerate(curve)
    ]
    base = _chart(rows).encode(
        x=alt.X("index:O", title="Sites hardened").axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=_cost_axis(f"Worst case ({total_unit(network, parameters)})")),
    )
    points = base.mark_circle(color=FAILURE, size=130, opacity=1, cursor="pointer")
    layers = [base.mark_line(color=FAILURE), _ring(base)]
    if len(rows) <= MOST_BARS:
        layers.append(base.mark_text(dy=20, color=MUTED, fontSize=12).encode(text="label:N"))
    return alt.layer(*layers, _clickable(points, "Harden", "Worst case", "Struck"))


def group_chart(network: Network, outcome: Outcome, breakdown: Breakdown) -> Chart:
    """The share within reach of the groups that fare worst, normally and under the failure."""
    colours = {"Normal day": _PALE, situation(outcome): WEIGHTED}
    groups = sorted(
        breakdown.groups, key=lambda group: (group.scenario_share is None, group.scenario_share)
    )
    rows = [
        {"Site": group_name(group.label), "series": series, "share": share, "Share": percent(share)}
        for group in groups[:MOST_BARS]
        for series, share in zip(colours, (group.normal_share, group.scenario_share), strict=True)
        if share is not None
    ]
    title = f"Share within {trip_text(network, breakdown.limit)}"
    if len(groups) > MOST_BARS:
        title += f"; lowest {MOST_BARS} of {len(groups):,} groups"
    return (
        _chart(rows)
        .mark_bar()
        .encode(
            x=alt.X("share:Q", title=title).axis(format=".0%", tickCount=5).scale(domain=[0, 1]),
            y=_site_axis(),
            yOffset=alt.YOffset("series:N", sort=list(colours)),
            color=_series(colours),
            tooltip=[alt.Tooltip("Site:N", title="Group"), "Share:N"],
        )
    )


def bounds_chart(
    network: Network,
    history: Sequence[Iteration],
    current: int | None = None,
    parameters: Parameters | None = None,
) -> Chart:
    """Both bounds by iteration. `current` is a position in `history`."""
    colours = {"Upper bound (best plan)": WEIGHTED, "Lower bound (proof)": NORMAL}
    rows = [
        {
            "index": index,
            "Iteration": step.number,
            "series": series,
            "cost": bound,
            "current": index == current,
            "Bound": total_text(network, bound, parameters),
            "Scenario": site_list(network, step.failed) or "no failure",
        }
        for index, step in enumerate(history)
        for series, bound in zip(colours, (step.upper_bound, step.lower_bound), strict=True)
        if math.isfinite(bound)
    ]
    base = _chart(rows).encode(
        x=alt.X("Iteration:Q").axis(tickMinStep=1, format=",d").scale(zero=False, padding=14),
        y=alt.Y("cost:Q", axis=_cost_axis(total_unit(network, parameters))).scale(
            zero=False, padding=14
        ),
    )
    series = base.encode(color=_series(colours))
    points = series.mark_circle(size=90 if len(history) < 40 else 25, opacity=1, cursor="pointer")
    return alt.layer(
        series.mark_line(), _ring(base), _clickable(points, "Iteration", "Bound", "Scenario")
    )


def damage_chart(
    network: Network, ranking: Sequence[Damage], parameters: Parameters | None = None
) -> Chart:
    """What losing each site alone adds to the total cost, for the first sites of the ranking."""
    names = display_names(network.places)
    rows = [
        {
            "index": index,
            "Site": names[damage.site] + " (protected)" * damage.protected,
            "added": damage.added,
            "end": max(damage.added, 0.0),
            "protected": damage.protected,
            "Change": _added(damage, parameters),
            "Total": total_text(network, damage.cost, parameters),
        }
        for index, damage in enumerate(ranking[:MOST_BARS])
    ]
    longest = max((abs(damage.added) for damage in ranking), default=0.0)
    unit = total_unit(network, parameters)
    axis = _cost_axis(f"Added to a normal day's total ({unit}){_cut(len(ranking))}")
    base = _chart(rows).encode(y=_site_axis())
    bars = base.mark_bar(cursor="pointer", cornerRadiusEnd=2).encode(
        # The axis runs past the longest bar, to leave room for its label.
        x=alt.X("added:Q", axis=axis).scale(domainMax=1.2 * longest or 1.0, nice=False),
        color=alt.condition("datum.protected", alt.value(MUTED), alt.value(FAILURE)),
    )
    labels = base.mark_text(align="left", dx=4, color=MUTED, fontSize=12)
    return alt.layer(
        labels.encode(x="end:Q", text="Change:N"), _clickable(bars, "Site", "Change", "Total")
    )


def load_chart(network: Network, outcome: Outcome) -> Chart:
    """The load of the busiest sites, before and after the failure, and their capacities."""
    names = display_names(network.places)
    colours = {"Normal day": _PALE, situation(outcome): WEIGHTED}
    loads = site_loads(network.instance, outcome)[:MOST_BARS]
    rows = [
        {
            "Site": names[load.site] + " (fails)" * load.failed,
            "series": series,
            "load": served,
            "Load": amount(served),
            "capacity": load.capacity if math.isfinite(load.capacity) else None,
        }
        for load in loads
        for series, served in zip(colours, (load.normal, load.scenario), strict=True)
    ]
    limited = any(math.isfinite(load.capacity) for load in loads)
    title = f"Load ({network.places.demand_unit})" + "; red marks are capacities" * limited
    base = _chart(rows).encode(y=_site_axis())
    bars = base.mark_bar().encode(
        x=alt.X("load:Q", axis=_cost_axis(title + _cut(len(outcome.open)))),
        yOffset=alt.YOffset("series:N", sort=list(colours)),
        color=_series(colours),
        tooltip=["Site:N", "Load:N"],
    )
    limits = base.mark_tick(color=FAILURE, thickness=3, opacity=1).encode(x="capacity:Q")
    return alt.layer(bars, limits) if limited else bars


def coverage_chart(network: Network, outcome: Outcome, limit: float | None = None) -> Chart:
    """The share of demand within each length of trip, with a rule at `limit`."""
    services = {"Normal day": outcome.normal, situation(outcome): outcome.scenario}
    longest = max(limit or 0.0, *(trips(service).longest or 0.0 for service in services.values()))
    lengths = np.linspace(0.0, 1.04 * longest or 1.0, _COVERAGE_STEPS)
    lengths = np.union1d(lengths, [limit or 0.0])
    rows = [
        {"series": series, "trip": float(length), "share": float(share)}
        for series, service in services.items()
        for length, share in zip(lengths, coverage_curve(service, lengths), strict=True)
    ]
    subject = "People" if network.places.demand_unit == "people" else "Demand"
    lines = (
        _chart(rows)
        .mark_line(interpolate="step-after", strokeWidth=2.5)
        .encode(
            x=alt.X("trip:Q", axis=_cost_axis(f"Trip ({network.unit})")).scale(nice=False),
            y=alt.Y("share:Q", title=f"{subject} within that trip")
            .axis(format=".0%", tickCount=5)
            .scale(domain=[0, 1]),
            color=_series(dict(zip(services, (NORMAL, FAILURE), strict=True))),
            strokeDash=alt.StrokeDash("series:N").scale(
                domain=list(services), range=[[1, 0], [5, 2]]
            ),
        )
    )
    if limit is None:
        return lines
    rule = _chart([{"trip": limit}]).mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x="trip:Q")
    return alt.layer(lines, rule)


def _chart(rows: list[dict[str, Any]]) -> alt.Chart:
    return alt.Chart(pd.DataFrame(rows))


def _cost_axis(title: str) -> alt.Axis:
    return alt.Axis(title=title, labelExpr=_SHORT_NUMBER, tickCount=5, labelFlush=False)


def _site_axis() -> alt.Y:
    axis = alt.Axis(labelLimit=170, labelOverlap=False, ticks=False, labelPadding=6)
    return alt.Y("Site:N", sort=None, title=None, axis=axis).scale(paddingInner=0.25)


def _series(colours: dict[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color("series:N", scale=scale, legend=alt.Legend(title=None, orient="top"))


def _ring(base: alt.Chart) -> alt.Chart:
    ring = base.mark_point(size=420, color=MUTED, strokeWidth=2, opacity=1)
    return ring.transform_filter("datum.current")


def _clickable(marks: alt.Chart, *tooltip: str) -> alt.Chart:
    selection = alt.selection_point(SELECTION, fields=["index"], toggle=False)
    return marks.encode(tooltip=[f"{name}:N" for name in tooltip]).add_params(selection)


def _described(
    network: Network, parameters: Parameters | None, plan: Piece | Outcome
) -> dict[str, str]:
    return {
        "Normal day": total_text(network, plan.normal_cost, parameters),
        "Worst case": total_text(network, plan.worst_cost, parameters),
        "Open": site_list(network, plan.open, 12),
    }


def _average_trips(network: Network, outcome: Outcome) -> str:
    normal, failure = (trips(one).average for one in (outcome.normal, outcome.scenario))
    return f"{trip_text(network, normal)} normally, {trip_text(network, failure)} in the worst case"


def _added(damage: Damage, parameters: Parameters | None) -> str:
    """A share of the few who are normally beyond reach would say little."""
    if goal_reach(parameters) is None:
        return change(damage.change)
    return "+" * (damage.added > 0) + amount(damage.added)


def _cut(sites: int) -> str:
    return f"; top {MOST_BARS} of {sites} sites" if sites > MOST_BARS else ""


def _doubt(proven: bool) -> str:
    return "" if proven else " (not proven)"


def _apart(points: list[tuple[float, float]], first: int | None) -> list[int]:
    """The positions of points that are far enough apart for their labels not to overlap."""
    if not points:
        return []
    spots = np.array(points)
    spots = spots / np.where(np.ptp(spots, axis=0) > 0, np.ptp(spots, axis=0), 1.0)
    chosen: list[int] = [] if first is None else [first]
    for index, spot in enumerate(spots):
        if (np.abs(spots[chosen] - spot) > _LABEL_ROOM).any(axis=1).all():
            chosen.append(index)
    return chosen
