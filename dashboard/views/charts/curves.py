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
    WEIGHTED,
    Chart,
    chart_of,
    clickable,
    cost_axis,
    series_colours,
)
from dashboard.views.plots import MOST_BARS, cost_plot, short
from dashboard.views.wording import (
    CURVE_TITLES,
    amount,
    change,
    goal_figure,
    goal_reach,
    money,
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
    CheapestNumber,
    Curve,
    Fortification,
    TradeOff,
    is_proven,
    trips,
)
from solver.places import Network

_LABEL_ROOM = (0.33, 0.09)  # shares of the width and the height
_LINE: dict[str, Any] = {"color": MUTED, "strokeDash": [6, 4], "strokeWidth": 2}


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


def curve_chart(
    network: Network,
    curve: Curve,
    current: int | None = None,
    *,
    most: int | None = None,
    standard: float | None = None,
) -> Chart:
    """Trips or shares against p, k or the moves.

    The `most` sites that a budget affords, and the `standard` share, are drawn as lines.
    """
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
        x=_across(curve, most),
        y=alt.Y("height:Q", axis=cost_axis(_title(network, reach))).scale(
            zero=False, nice=False, padding=40
        ),
    )
    series = base.encode(color=series_colours(colours))
    points = series.mark_point(filled=True, size=110, opacity=1, cursor="pointer").encode(
        shape=alt.Shape("series:N").scale(domain=list(colours), range=["triangle-up", "square"])
    )
    layers = [series.mark_line(), _ring(base), *_budget_line(most), *_standard_line(standard)]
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


def cost_chart(network: Network, found: CheapestNumber) -> Chart:
    """Transport costs on top of site costs, for each number of sites. The cheapest is marked."""
    plot, best = cost_plot(network, found), found.best
    rows = [
        {
            "index": index,
            "value": point.value,
            "series": series.name,
            "order": order,
            "cost": series.values[index],
            "total": total,
            "label": f"{plot.marked[1]}\n" * (point is best) + short(total) if plot.marked else "",
            "current": point is best,
            "Total": money(network, total, full=True),
            "Part": f"{series.name}: {money(network, series.values[index], full=True)}",
            "Open": site_list(network, point.result.open, 12),
        }
        for index, point in enumerate(found.points)
        for total in [point.result.objective]
        for order, series in enumerate(plot.series)
    ]
    limited = found.points[0].parameters.budget is not None and max(found.bounds) in found.wanted
    most = (
        max(found.wanted) if limited and max(found.bounds) < len(network.instance.sites) else None
    )
    base = chart_of(rows).encode(x=_across(found, most))
    headroom = [0, 1.2 * max(point.result.objective for point in found.points) or 1]
    bars = base.mark_bar(cursor="pointer", width={"band": 0.7}).encode(
        y=alt.Y("cost:Q", axis=cost_axis(plot.title)).scale(domain=headroom),
        color=series_colours({one.name: one.colour for one in plot.series}),
        order="order:Q",
        opacity=alt.condition("datum.current", alt.value(1), alt.value(0.6)),
    )
    labels = base.transform_filter("datum.order == 0").mark_text(
        dy=alt.expr("datum.current ? -28 : -10"),
        fontWeight=alt.expr("datum.current ? 700 : 400"),
        fontSize=14,
        lineBreak="\n",
        color=MUTED,
    )
    layers = [labels.encode(y="total:Q", text="label:N"), *_budget_line(most)]
    return alt.layer(clickable(bars, "Total", "Part", "Open"), *layers)


def _across(curve: Curve, most: int | None) -> alt.X:
    """The axis has room for the points to come, and for a budget's line after the last."""
    values = [*curve.wanted, *([] if most is None else [most + 1])]
    return (
        alt.X("value:O", title=CURVE_TITLES[curve.parameter])
        .scale(domain=values)
        .axis(labelAngle=0)
    )


def _budget_line(most: int | None) -> list[Chart]:
    """A line at the first number of sites that the budget does not afford."""
    if most is None:
        return []
    base = chart_of([{"value": most + 1}]).encode(x="value:O")
    words = base.mark_text(align="right", baseline="top", dx=-6, color=MUTED, fontSize=13)
    return [
        base.mark_rule(**_LINE),
        words.encode(y=alt.value(0), text=alt.value("Over the budget")),
    ]


def _standard_line(share: float | None) -> list[Chart]:
    if share is None:
        return []
    base = chart_of([{"height": 100 * share}]).encode(y="height:Q")
    words = base.mark_text(align="left", dx=4, dy=-9, color=MUTED, fontSize=13)
    label = alt.value(f"The standard: {100 * share:g} %")
    return [base.mark_rule(**_LINE), words.encode(x=alt.value(0), text=label)]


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
            "Worst failure": site_list(network, step.failed) or "no failure",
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
        series.mark_line(), _ring(base), clickable(points, "Iteration", "Bound", "Worst failure")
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
