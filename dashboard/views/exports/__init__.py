"""A proposal as a file to take away: a document, a picture, or data."""

import hashlib
import re
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from dashboard.views.subject import column_named, with_today
from dashboard.views.wording import counted, plain
from solver import InputError
from solver.scenarios import Scenario

if TYPE_CHECKING:
    from dashboard.views.findings import Subject

_OFFICE = "application/vnd.openxmlformats-officedocument"
_LONGEST_STEM = 60


class Format(NamedTuple):
    """`writer` is the function of this package that makes the file from a `Subject`."""

    label: str
    media_type: str
    writer: str


FORMATS = {
    "pdf": Format("Two-page brief (PDF)", "application/pdf", "brief.write"),
    "pptx": Format("Slides (PowerPoint)", f"{_OFFICE}.presentationml.presentation", "deck.write"),
    "html": Format("Report, to read and explore (HTML)", "text/html", "report.write"),
    "xlsx": Format("Workbook (Excel)", f"{_OFFICE}.spreadsheetml.sheet", "workbook.write"),
    "csv": Format("Who is served from where (CSV)", "text/csv", "csv_file.write"),
    "geojson": Format("Map layers, for a GIS (GeoJSON)", "application/geo+json", "geojson.write"),
    "png": Format("Map, as a picture (PNG)", "image/png", "picture.write_png"),
    "svg": Format("Map, as a drawing (SVG)", "image/svg+xml", "picture.write_svg"),
}


def export(subject: "Subject | Scenario", extension: str, by: str | None = None) -> bytes:
    """Make one file about a proposal.

    Args:
        subject: The proposal, alone or with what its sender adds.
        extension: A key of `FORMATS`, with or without a dot.
        by: A column of the places, by which the figures are also given.

    Returns:
        The contents of the file.

    Raises:
        InputError: The extension or the column is unknown, or the file cannot be made.
    """
    # Imported on demand, as the writers are, because their libraries are slow to load.
    from dashboard.views.findings import Subject

    chosen = FORMATS.get(extension.lower().removeprefix("."))
    if chosen is None:
        known = ", ".join(f".{name}" for name in FORMATS)
        raise InputError(f"There is no export to {extension!r}. Choose one of: {known}.")
    about = Subject(subject) if isinstance(subject, Scenario) else subject
    wanted = about.by if by is None else by
    column = None if wanted is None else column_named(about.network, wanted)
    module, function = chosen.writer.split(".")
    write = getattr(import_module(f"{__name__}.{module}"), function)
    try:
        contents: bytes = write(replace(about, plan=with_today(about.plan), by=column))
    except InputError:
        raise
    except Exception as error:  # from a library that draws or writes, and so of any type
        raise InputError(
            f"The file could not be made ({type(error).__name__}: {error}). Try another format."
        ) from error
    return contents


def file_name(subject: "Subject", extension: str) -> str:
    """A name that every file system takes, such as "ambulances-14-sites-3fa2.pdf".

    Its last four letters differ between plans, data, settings and failures.
    """
    plan = subject.plan
    words = re.findall(r"\w+", plain(subject.heading).replace("'", ""))
    title = "-".join(words)[:_LONGEST_STEM] or "plan"
    today = plan.today and plan.today.open
    identity = plan.network.digest, plan.parameters, plan.open, today, plan.failure, plan.reach
    mark = hashlib.sha256(repr(identity).encode()).hexdigest()[:4]
    return f"{title}-{counted(len(plan.open), 'site').replace(' ', '-')}-{mark}.{extension}"
