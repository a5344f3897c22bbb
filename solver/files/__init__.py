"""The one reader of people's own places, sites and costs."""

from solver.files.bad_rows import SKIP
from solver.files.cost_order import BY_LABELS, BY_ORDER
from solver.files.costs_file import NO_UNIT
from solver.files.encodings import CODE_PAGES
from solver.files.events import (
    adding_events,
    carried_events,
    checked_name,
    drawn_event,
    event_warning,
    group_event,
)
from solver.files.forecasts import demand_columns, demand_in
from solver.files.geojson import SHAPE
from solver.files.grids import DEFAULT_CELLS
from solver.files.hazards import HazardAnswers, with_hazards
from solver.files.headers import (
    AXES,
    DEMAND_ROLES,
    PLACE_ROLES,
    REQUIRED_ROLES,
    SITE_FACTS,
    SITE_ROLES,
    TRIP_ROLES,
)
from solver.files.loading import REPEATABLE, answered, cost_unit, load_network
from solver.files.rasters import is_geotiff
from solver.files.source import (
    MAX_COSTS_BYTES,
    MEGABYTE,
    SHAPEFILE_PARTS,
    AmbiguityError,
    Layout,
    Report,
    Slot,
    Source,
    Unusable,
    joined_parts,
    listed,
)
from solver.files.table import column_letter, tidy

__all__ = [
    "AXES",
    "BY_LABELS",
    "BY_ORDER",
    "CODE_PAGES",
    "DEFAULT_CELLS",
    "DEMAND_ROLES",
    "MAX_COSTS_BYTES",
    "MEGABYTE",
    "NO_UNIT",
    "PLACE_ROLES",
    "REPEATABLE",
    "REQUIRED_ROLES",
    "SHAPE",
    "SHAPEFILE_PARTS",
    "SITE_FACTS",
    "SITE_ROLES",
    "SKIP",
    "TRIP_ROLES",
    "AmbiguityError",
    "HazardAnswers",
    "Layout",
    "Report",
    "Slot",
    "Source",
    "Unusable",
    "adding_events",
    "answered",
    "carried_events",
    "checked_name",
    "column_letter",
    "cost_unit",
    "demand_columns",
    "demand_in",
    "drawn_event",
    "event_warning",
    "group_event",
    "is_geotiff",
    "joined_parts",
    "listed",
    "load_network",
    "tidy",
    "with_hazards",
]
