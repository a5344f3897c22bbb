"""Charts of how one plan serves its places."""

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
    cost_axis,
    series_colours,
)
from dashboard.views.plots import MOST_BARS
from dashboard.views.wording import (
    group_name,
    percent,
    situation,
    trip_text,
)
from solver import Outcome
from solver.analysis import (
    Breakdown,
    coverage_curve,
    trips,
)
from solver.places import Network

_COVERAGE_STEPS = 300


def group_chart(network: Network, outcome: Outcome, breakdown: Breakdown) -> Chart:
    """The share within reach of the groups that fare worst, normally and under the failure."""
    colours = {"Normal day": PALE, situation(outcome): WEIGHTED}
    groups = sorted(
        breakdown.groups,
        key=lambda one: (
            one.scenario_share is None,
            one.scenario_share,
            -(one.scenario.average or 0.0),
        ),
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
        chart_of(rows)
        .mark_bar()
        .encode(
            x=alt.X("share:Q", title=title).axis(format=".0%", tickCount=5).scale(domain=[0, 1]),
            y=_site_axis(),
            yOffset=alt.YOffset("series:N", sort=list(colours)),
            color=series_colours(colours),
            tooltip=[alt.Tooltip("Site:N", title="Group"), "Share:N"],
        )
    )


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
        chart_of(rows)
        .mark_line(interpolate="step-after", strokeWidth=2.5)
        .encode(
            x=alt.X("trip:Q", axis=cost_axis(f"Trip ({network.unit})")).scale(nice=False),
            y=alt.Y("share:Q", title=f"{subject} within that trip")
            .axis(format=".0%", tickCount=5)
            .scale(domain=[0, 1]),
            color=series_colours(dict(zip(services, (NORMAL, FAILURE), strict=True))),
            strokeDash=alt.StrokeDash("series:N").scale(
                domain=list(services), range=[[1, 0], [5, 2]]
            ),
        )
    )
    if limit is None:
        return lines
    rule = chart_of([{"trip": limit}]).mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x="trip:Q")
    return alt.layer(lines, rule)


def _site_axis() -> alt.Y:
    axis = alt.Axis(labelLimit=170, labelOverlap=False, ticks=False, labelPadding=6)
    return alt.Y("Site:N", sort=None, title=None, axis=axis).scale(paddingInner=0.25)
