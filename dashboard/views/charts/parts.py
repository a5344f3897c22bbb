"""The colours, axes and marks that all charts share."""

from typing import Any

import altair as alt
import pandas as pd

SELECTION = "point"
NORMAL, FAILURE, WEIGHTED, MUTED = "#1f9d5d", "#e04848", "#2f7de1", "#838e9b"
PALE = "#b4bcc6"
MOST_BARS = 15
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
