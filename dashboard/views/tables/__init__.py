"""Tables, shared by the page and the exports.

Numbers are exact, and headers carry their units: pass a table through `rounded` or `formatted`
to show it. Where a row stands for a place, its index is that place's row in the network. Cells
and headers are plain text that may hold users' words.
"""

from dashboard.views.tables.cells import free_header, with_own_columns
from dashboard.views.tables.display import decimals, formatted, rounded
from dashboard.views.tables.failures import damage_table, failure_table, fortification_table
from dashboard.views.tables.places import (
    group_table,
    hardest_hit_table,
    no_route_table,
    site_table,
    split_table,
    town_table,
)
from dashboard.views.tables.plans import (
    curve_table,
    iteration_table,
    plan_table,
    scenario_table,
    side_by_side,
    trade_off_table,
)
from dashboard.views.tables.settings import settings_table

__all__ = [
    "curve_table",
    "damage_table",
    "decimals",
    "failure_table",
    "formatted",
    "fortification_table",
    "free_header",
    "group_table",
    "hardest_hit_table",
    "iteration_table",
    "no_route_table",
    "plan_table",
    "rounded",
    "scenario_table",
    "settings_table",
    "side_by_side",
    "site_table",
    "split_table",
    "town_table",
    "trade_off_table",
    "with_own_columns",
]
