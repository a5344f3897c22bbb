"""Tables, shared by the page and the exports.

Numbers are exact, and headers carry their units: pass a table through `rounded` or `formatted`
to show it. Where a row stands for a place, its index is that place's row in the network. Cells
and headers are plain text that may hold users' words.
"""

# ruff: noqa: F403
from dashboard.views.tables.board import *
from dashboard.views.tables.cells import *
from dashboard.views.tables.display import *
from dashboard.views.tables.failures import *
from dashboard.views.tables.places import *
from dashboard.views.tables.plans import *
from dashboard.views.tables.settings import *
