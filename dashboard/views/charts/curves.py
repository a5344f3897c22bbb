"""Charts in which each point is a plan, or a choice of sites to protect."""

import math
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np

from dashboard.views.charts.parts import (
    FAILURE,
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
from dashboard.views.plots import MOST_BARS
from dashboard.views.wording import (
    CURVE_TITLES,
    amount,
    change,
    goal_figure,
    goal_reach,
    percent,
    recount,
    site_list,
    total_text,
    total_unit,
    trip_name,
    trip_text,
)
from solver import Iteration, Outcome, Parameters, Service
from solver.analysis import (
    Curve,
    Fortification,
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
    """The worst case against a normal day, one point per plan. The plan for `rho` is ringed."""
    pieces = trade_off.pieces
    reached = (
        index for index, piece in enumerate(pieces) if rho is not None and rho <= piece.rho_to
    )
    current, reach = next(reached, None), goal_reach(parameters)
    spots = [
        (_height(piece.outcome.normal, reach), _height(piece.outcome.scenario, reach))
        for piece in pieces
    ]
    rows = [
        {
            "index": index,
            "normal": normal,
            "worst": worst,
            "label": f"ϱ {piece.rho_from:.2g}–{piece.rho_to:.2g}"
            + _unserved(piece.outcome.scenario, ", "),
            "current": index == current,
            "Best for ϱ": f"{piece.rho_from:.4g} to {piece.rho_to:.4g}" + _doubt(piece.proven),
            **_described(network, parameters, piece.outcome),
        }
        for index, (piece, (normal, worst)) in enumerate(zip(pieces, spots, strict=True))
    ]
    across, up = (_title(network, reach, case) for case in (", normal day", ", worst case"))
    normal_scale, worst_scale = (_scale([spot[axis] for spot in spots]) for axis in (0, 1))
    base = chart_of(rows).encode(
        x=alt.X("normal:Q", axis=cost_axis(across)).scale(padding=70, **normal_scale),
        y=alt.Y("worst:Q", axis=cost_axis(up)).scale(padding=34, **worst_scale),
    )
    spaced = _apart([(normal or 0.0, worst or 0.0) for normal, worst in spots], current)
    labels = (
        base.transform_filter(alt.FieldOneOfPredicate("index", spaced))
        .mark_text(align="left", dx=12, dy=-16, color=MUTED, fontSize=12)
        .encode(text="label:N")
    )
    points = base.mark_circle(color=WEIGHTED, size=130, opacity=1, cursor="pointer")
    line = base.mark_line(color=WEIGHTED, strokeDash=[] if trade_off.complete else [4, 4])
    return alt.layer(
        line.encode(order="index:Q"),
        _ring(base),
        labels,
        clickable(points, "Best for ϱ", "Normal day", "Worst case", "Open"),
    )


def curve_chart(network: Network, curve: Curve, current: int | None = None) -> Chart:
    """Trips or shares against p, k or the moves. The axis has room for the points to come."""
    title = CURVE_TITLES[curve.parameter]
    parameters = curve.points[0].parameters if curve.points else None
    reach, colours = goal_reach(parameters), {"Worst case": FAILURE, "Normal day": NORMAL}
    rows = [
        {
            "index": index,
            "value": point.value,
            "series": series,
            "height": _height(service, reach),
            "label": _figure(network, service, reach, unit=False) + _unserved(service, "\n"),
            "current": point.value == current and series == "Worst case",
            "Plan": f"{title}: {point.value}" + _doubt(is_proven(result)),
            **_described(network, parameters, result),
        }
        for index, point in enumerate(curve.points)
        for result in [point.result]
        for series, service in zip(colours, (result.scenario, result.normal), strict=True)
    ]
    base = chart_of(rows).encode(
        x=alt.X("value:O", title=title).scale(domain=list(curve.wanted)).axis(labelAngle=0),
        y=alt.Y("height:Q", axis=cost_axis(_title(network, reach))).scale(zero=False, padding=45),
    )
    series = base.encode(color=series_colours(colours))
    points = series.mark_point(filled=True, size=110, opacity=1, cursor="pointer").encode(
        shape=alt.Shape("series:N").scale(domain=list(colours), range=["triangle-up", "square"])
    )
    layers = [series.mark_line(), _ring(base)]
    if len(curve.wanted) <= MOST_BARS:
        # Each line is labelled on the side away from the other.
        upper = f"datum.series == '{'Worst case' if reach is None else 'Normal day'}'"
        above = alt.expr("indexof(datum.label, '\\n') < 0 ? -20 : -34")
        labels = series.encode(text="label:N")
        layers += [
            labels.mark_text(dy=above, fontSize=13, lineBreak="\n").transform_filter(upper),
            labels.mark_text(dy=22, fontSize=13, lineBreak="\n").transform_filter(f"!({upper})"),
        ]
    return alt.layer(*layers, clickable(points, "Plan", "Normal day", "Worst case", "Open"))


def budget_chart(network: Network, curve: Curve, current: int | None = None) -> Chart:
    """What the best plan of each size costs to open, with the budget as a rule."""
    rows = [
        {
            "index": index,
            "value": point.value,
            "cost": cost,
            "current": point.value == current,
            "Opening cost": amount(cost),
            **_described(network, point.parameters, point.result),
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
    bars = clickable(bars, "Opening cost", "Normal day", "Worst case", "Open")
    return alt.layer(bars, rule.encode(y="cost:Q"))


def fortification_chart(
    network: Network,
    parameters: Parameters,
    curve: Sequence[Fortification],
    current: int | None = None,
) -> Chart:
    """The worst case against the number of sites protected, which is also each point's `index`."""
    # Beside a map, there is room for a few labels only.
    labelled = range(len(curve)) if len(curve) <= 6 else (current or len(curve) - 1,)
    rows = [
        {
            "index": count,
            "cost": found.worst_cost,
            "current": count == current,
            "label": change(-found.saving) if found.saving and count in labelled else "",
            "Protect": (site_list(network, found.needed, 12) or "none") + _doubt(found.complete),
            "Worst case": total_text(network, found.worst_cost, parameters),
            "Sites out": site_list(network, found.worst_failed) or "none",
        }
        for count, found in enumerate(curve)
    ]
    base = chart_of(rows).encode(
        x=alt.X("index:O", title="Sites protected").axis(labelAngle=0),
        y=alt.Y("cost:Q", axis=cost_axis(f"Worst case ({total_unit(network, parameters)})")),
    )
    points = base.mark_circle(color=FAILURE, size=130, opacity=1, cursor="pointer")
    labels = base.mark_text(dy=22, color=MUTED, fontSize=12).encode(text="label:N")
    layers = [base.mark_line(color=FAILURE), _ring(base), labels]
    return alt.layer(*layers, clickable(points, "Protect", "Worst case", "Sites out"))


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


def _scale(values: list[float | None]) -> dict[str, Any]:
    """A single value spans no range, and its axis would show only its digits."""
    only = values[0] if len(set(values)) == 1 else None
    return {"zero": False} | ({"domain": [0.95 * only, 1.05 * only]} if only else {})


def _ring(base: alt.Chart) -> alt.Chart:
    ring = base.mark_point(size=420, color=MUTED, strokeWidth=2, opacity=1)
    return ring.transform_filter("datum.current")


def _height(service: Service, reach: float | None) -> float | None:
    figure = goal_figure(service, reach)
    return figure if reach is None or figure is None else 100 * figure


def _title(network: Network, reach: float | None, case: str = "") -> str:
    if reach is None:
        return f"Average {trip_name(network)}{case} ({network.unit})"
    return f"Within {trip_text(network, reach)}{case} (%)"


def _figure(network: Network, service: Service, reach: float | None, *, unit: bool = True) -> str:
    figure = goal_figure(service, reach)
    if figure is None:
        return "nobody is served"
    if reach is not None:
        return percent(figure)
    return trip_text(network, figure) if unit else amount(figure)


def _unserved(service: Service, separator: str) -> str:
    """An average trip leaves these out, and so can fall while things get worse."""
    share = trips(service).unserved_share
    return f"{separator}{percent(share)} unserved" if share else ""


def _described(network: Network, parameters: Parameters | None, plan: Outcome) -> dict[str, str]:
    def case(service: Service, remark: str) -> str:
        figure = _figure(network, service, goal_reach(parameters)) + _unserved(service, "; ")
        total = f"in all {total_text(network, service.cost, parameters)}"
        return "; ".join(filter(None, [figure, remark, total]))

    return {
        "Normal day": case(plan.normal, ""),
        "Worst case": case(plan.scenario, recount(network, plan)),
        "Open": site_list(network, plan.open, 12),
    }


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
