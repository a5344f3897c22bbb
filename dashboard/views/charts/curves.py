"""Charts in which each point is a plan, or a choice of sites to harden."""

import math
from collections.abc import Sequence

import altair as alt
import numpy as np

from dashboard.views.charts.parts import (
    FAILURE,
    MOST_BARS,
    MUTED,
    NORMAL,
    PALE,
    WEIGHTED,
    Chart,
    chart_of,
    clickable,
    cost_axis,
    series_colours,
)
from dashboard.views.wording import (
    CURVE_TITLES,
    amount,
    change,
    site_list,
    total_text,
    total_unit,
    trip_text,
)
from solver import Iteration, Outcome, Parameters
from solver.analysis import (
    Curve,
    Fortification,
    Piece,
    TradeOff,
    changes_of,
    is_proven,
    trips,
)
from solver.places.network import Network

_LABEL_ROOM = (0.33, 0.09)  # shares of the width and the height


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
    base = chart_of(rows).encode(
        x=alt.X("normal:Q", axis=cost_axis(f"Normal day ({unit})")).scale(zero=False, padding=30),
        y=alt.Y("worst:Q", axis=cost_axis(f"Worst case ({unit})")).scale(zero=False, padding=22),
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
        clickable(points, "Best for ϱ", "Normal day", "Worst case", "Open"),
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
    base = chart_of(rows).encode(
        x=alt.X("value:O", title=title).scale(domain=list(curve.wanted)).axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=cost_axis(f"Total ({total_unit(network, parameters)})")),
    )
    series = base.encode(color=series_colours(colours))
    points = series.mark_point(filled=True, size=110, opacity=1, cursor="pointer").encode(
        shape=alt.Shape("series:N").scale(
            domain=list(colours), range=["triangle-up", "circle", "square"]
        )
    )
    return alt.layer(
        series.mark_line(),
        _ring(base),
        clickable(points, "Plan", "Average trip", "Normal day", "Worst case", "Open"),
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
    bars = chart_of(rows).mark_bar(cursor="pointer", cornerRadiusEnd=2)
    bars = bars.encode(
        x=alt.X("value:O", title=CURVE_TITLES["p"])
        .scale(domain=list(curve.wanted))
        .axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=cost_axis(title)),
        color=alt.condition("datum.current", alt.value(WEIGHTED), alt.value(PALE)),
    )
    rule = chart_of([{"cost": budget}]).mark_rule(color=FAILURE, strokeDash=[5, 3], strokeWidth=2)
    return alt.layer(
        clickable(bars, "Opening cost", "Average trip", "Open"), rule.encode(y="cost:Q")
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
    base = chart_of(rows).encode(
        x=alt.X("index:O", title="Sites hardened").axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=cost_axis(f"Worst case ({total_unit(network, parameters)})")),
    )
    points = base.mark_circle(color=FAILURE, size=130, opacity=1, cursor="pointer")
    layers = [base.mark_line(color=FAILURE), _ring(base)]
    if len(rows) <= MOST_BARS:
        layers.append(base.mark_text(dy=20, color=MUTED, fontSize=12).encode(text="label:N"))
    return alt.layer(*layers, clickable(points, "Harden", "Worst case", "Struck"))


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
    base = chart_of(rows).encode(
        x=alt.X("Iteration:Q").axis(tickMinStep=1, format=",d").scale(zero=False, padding=14),
        y=alt.Y("cost:Q", axis=cost_axis(total_unit(network, parameters))).scale(
            zero=False, padding=14
        ),
    )
    series = base.encode(color=series_colours(colours))
    points = series.mark_circle(size=90 if len(history) < 40 else 25, opacity=1, cursor="pointer")
    return alt.layer(
        series.mark_line(), _ring(base), clickable(points, "Iteration", "Bound", "Scenario")
    )


def _ring(base: alt.Chart) -> alt.Chart:
    ring = base.mark_point(size=420, color=MUTED, strokeWidth=2, opacity=1)
    return ring.transform_filter("datum.current")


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
