"""Altair charts, shared by the page and the report. Their colours suit light and dark themes.

A chart that can be clicked has a selection named `SELECTION`, whose one field is `index`: the
position of the clicked piece, point or iteration in the sequence that the chart was given.
Users' words go only into values and titles, never into field names or expressions.
"""

from dashboard.views.charts.curves import (
    bounds_chart,
    budget_chart,
    curve_chart,
    fortification_chart,
    trade_off_chart,
)
from dashboard.views.charts.parts import (
    FAILURE,
    MOST_BARS,
    MUTED,
    NORMAL,
    SELECTION,
    WEIGHTED,
    Chart,
)
from dashboard.views.charts.service import coverage_chart, damage_chart, group_chart, load_chart

__all__ = [
    "FAILURE",
    "MOST_BARS",
    "MUTED",
    "NORMAL",
    "SELECTION",
    "WEIGHTED",
    "Chart",
    "bounds_chart",
    "budget_chart",
    "coverage_chart",
    "curve_chart",
    "damage_chart",
    "fortification_chart",
    "group_chart",
    "load_chart",
    "trade_off_chart",
]
