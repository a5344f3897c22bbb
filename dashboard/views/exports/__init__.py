"""A scenario as a file to take away: a report, a workbook, CSV or GeoJSON."""

from importlib import import_module
from typing import NamedTuple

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


def export(scenario: Scenario, extension: str) -> bytes:
    """The contents of the file. `extension` is a key of `FORMATS`, with or without a dot."""
    chosen = FORMATS.get(extension.lower().removeprefix("."))
    if chosen is None:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise InputError(f"There is no export to {extension!r}. Choose one of: {known}.")
    # Imported on demand, because the report's libraries are slow to load.
    contents: bytes = import_module(f"{__name__}.{chosen.module}").write(scenario)
    return contents
