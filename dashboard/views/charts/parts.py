"""The colours, axes and marks that all charts share."""

from typing import Any

import altair as alt
import pandas as pd

from dashboard.views.plots import Plot
from dashboard.views.wording import amount

SELECTION = "point"
NORMAL, FAILURE, WEIGHTED, MUTED = "#1f9d5d", "#e04848", "#2f7de1", "#838e9b"
PALE = "#b4bcc6"
# Vega's own abbreviation of a billion is G.
_SHORT_NUMBER = (
    "abs(datum.value) < 1000 ? format(datum.value, '.7~g') "
    ": replace(format(datum.value, '.7~s'), 'G', 'B')"
)
Chart = Any  # Altair has a class for each kind of composition


def chart_of(rows: list[dict[str, Any]]) -> alt.Chart:
    return alt.Chart(pd.DataFrame(rows))


def cost_axis(title: str) -> alt.Axis:
    return alt.Axis(title=title, labelExpr=_SHORT_NUMBER, tickCount=5, labelFlush=False)


def series_colours(colours: dict[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color("series:N", scale=scale, legend=alt.Legend(title=None, orient="top"))


def clickable(marks: alt.Chart, *tooltip: str) -> alt.Chart:
    selection = alt.selection_point(SELECTION, fields=["index"], toggle=False)
    return marks.encode(tooltip=[f"{name}:N" for name in tooltip]).add_params(selection)


def drawn(plot: Plot) -> Chart:
    """A finding's plot, for the page."""
    plot = plot.shortened()
    rows = [
        {
            "Category": label,
            "series": one.name,
            "order": order,
            "value": value,
            "Value": amount(value),
        }
        for order, one in enumerate(plot.series)
        for label, value in zip(plot.labels, one.values, strict=True)
    ]
    colours = series_colours({one.name: one.colour for one in plot.series})
    across, along, offset = (
        (alt.Y, alt.X, alt.YOffset) if plot.kind == "bars" else (alt.X, alt.Y, alt.XOffset)
    )
    axis = alt.Axis(labelAngle=0, labelLimit=170, labelOverlap=plot.kind == "stack", ticks=False)
    channels = [
        across("Category:N", sort=plot.labels, title=plot.category_title or None, axis=axis),
        along("value:Q", axis=cost_axis(plot.title)),
        colours if len(plot.series) > 1 else colours.legend(None),
        alt.Order("order:Q") if plot.kind == "stack" else offset("order:O"),
    ]
    return chart_of(rows).mark_bar().encode(*channels, tooltip=["Category:N", "Value:N"])
