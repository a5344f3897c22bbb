"""Altair charts, shared by the page and the report. Their colours suit light and dark themes.

A chart that can be clicked has a selection named `SELECTION`, whose one field is `index`: the
position of the clicked piece, point or iteration in the sequence that the chart was given.
Users' words go only into values and titles, never into field names or expressions.
"""

# ruff: noqa: F403
from dashboard.views.charts.curves import *
from dashboard.views.charts.parts import *
from dashboard.views.charts.service import *
