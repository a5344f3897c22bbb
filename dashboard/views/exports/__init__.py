"""A scenario as a file to take away: a report, a workbook, CSV or GeoJSON."""

from importlib import import_module
from typing import NamedTuple

from dashboard.views.subject import column_named, with_today
from solver import InputError
from solver.scenarios import Scenario


class Format(NamedTuple):
    label: str
    media_type: str
    module: str


FORMATS = {
    "html": Format("Report", "text/html", "report"),
    "xlsx": Format(
        "Excel workbook",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "workbook",
    ),
    "csv": Format("CSV table", "text/csv", "csv_file"),
    "geojson": Format("GeoJSON", "application/geo+json", "geojson"),
}


def export(scenario: Scenario, extension: str, by: str | None = None) -> bytes:
    """The contents of the file. `extension` is a key of `FORMATS`, with or without a dot.

    `by` names a column of the places, by which trips and the share within reach are given too.
    """
    chosen = FORMATS.get(extension.lower().removeprefix("."))
    if chosen is None:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise InputError(f"There is no export to {extension!r}. Choose one of: {known}.")
    column = None if by is None else column_named(scenario.network, by)
    # Imported on demand, because the report's libraries are slow to load.
    writer = import_module(f"{__name__}.{chosen.module}")
    contents: bytes = writer.write(with_today(scenario), column)
    return contents
