"""Charts of how one plan serves its places."""

import math
from collections.abc import Sequence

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
    amount,
    change,
    display_names,
    goal_reach,
    group_name,
    percent,
    situation,
    total_text,
    total_unit,
    trip_text,
)
from solver import Outcome, Parameters
from solver.analysis import (
    Damage,
    coverage_curve,
    site_loads,
    trips,
)
from solver.analysis.groups import Breakdown
from solver.places.network import Network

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
    axis = cost_axis(f"Added to a normal day's total ({unit}){_cut(len(ranking))}")
    base = chart_of(rows).encode(y=_site_axis())
    bars = base.mark_bar(cursor="pointer", cornerRadiusEnd=2).encode(
        # The axis runs past the longest bar, to leave room for its label.
        x=alt.X("added:Q", axis=axis).scale(domainMax=1.2 * longest or 1.0, nice=False),
        color=alt.condition("datum.protected", alt.value(MUTED), alt.value(FAILURE)),
    )
    labels = base.mark_text(align="left", dx=4, color=MUTED, fontSize=12)
    return alt.layer(
        labels.encode(x="end:Q", text="Change:N"), clickable(bars, "Site", "Change", "Total")
    )


def load_chart(network: Network, outcome: Outcome) -> Chart:
    """The load of the busiest sites, before and after the failure, and their capacities."""
    names = display_names(network.places)
    colours = {"Normal day": PALE, situation(outcome): WEIGHTED}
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
    base = chart_of(rows).encode(y=_site_axis())
    bars = base.mark_bar().encode(
        x=alt.X("load:Q", axis=cost_axis(title + _cut(len(outcome.open)))),
        yOffset=alt.YOffset("series:N", sort=list(colours)),
        color=series_colours(colours),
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


def _added(damage: Damage, parameters: Parameters | None) -> str:
    """A share of the few who are normally beyond reach would say little."""
    if goal_reach(parameters) is None:
        return change(damage.change)
    return "+" * (damage.added > 0) + amount(damage.added)


def _cut(sites: int) -> str:
    return f"; top {MOST_BARS} of {sites} sites" if sites > MOST_BARS else ""
