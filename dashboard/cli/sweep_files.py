"""A sweep as a file: a row per setting, or for a GIS a point per setting and open site."""

import csv
import html
import io
import json
from collections.abc import Sequence
from importlib.resources import files

import pandas as pd
from xlsxwriter import Workbook

from dashboard.cli.records import Record, run_record
from dashboard.cli.text import sweep_heading, sweep_rows
from dashboard.views.exports.csv_file import as_text
from solver import Parameters
from solver.model.settings import declarations
from solver.places import CREDITS, Network
from solver.sweep import Run

GEOJSON_VERSION = 1
_WIDEST_PIXELS = 420
_COLUMNS = (
    *("p", "rho", "k", "theta", "objective", "normal_cost", "worst_cost", "unit"),
    *("status", "lower_bound", "gap", "open_names", "failed_names", "open", "failed"),
    *("penalty", "required", "forbidden", "protected", "method", "iterations", "seconds", "error"),
)
# These follow only in a sweep that uses a decision.
_DECISIONS = ("existing", "max_new", "budget", "within", "opened", "closed", "opening_cost")
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<header><h1>{title}</h1><p class="note">{about}</p></header>
<div class="table dense">{table}</div>
<p class="note">{credits}</p>
</body>
</html>
"""


def export_sweep(network: Network, runs: Sequence[Run], extension: str) -> bytes:
    writers = {"csv": _csv, "xlsx": _workbook, "html": _page, "geojson": _geojson}
    return writers[extension](network, runs)


def _columns(network: Network, runs: Sequence[Run]) -> tuple[str, ...]:
    """The usual columns, and after them those of any further setting that the sweep uses."""
    used = [
        name
        for name, setting in declarations(Parameters).items()
        if any(getattr(run.parameters, name) != setting.default for run in runs)
    ]
    decisions = _DECISIONS if set(used) & set(_DECISIONS) else ()
    money = ["site_cost"] * ("rate" in used)
    threats = ["worst_threat"] * bool(network.instance.events or "disaster_radius" in used)
    return tuple(dict.fromkeys([*_COLUMNS, *decisions, *used, *money, *threats]))


def _flat(network: Network, run: Run, columns: Sequence[str]) -> Record:
    """Lists become text, with commas between and quotes where needed, as `--open` reads them."""
    values = map(run_record(network, run).get, columns)
    return {
        name: _joined(value) if isinstance(value, list) else value
        for name, value in zip(columns, values, strict=True)
    }


def _joined(words: list[str]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(words)
    return line.getvalue().removesuffix("\r\n")


def _csv(network: Network, runs: Sequence[Run]) -> bytes:
    columns = _columns(network, runs)
    table = pd.DataFrame((_flat(network, run, columns) for run in runs), dtype=object)
    table = table.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    return str(table.to_csv(index=False, lineterminator="\r\n")).encode("utf-8-sig", "replace")


def _workbook(network: Network, runs: Sequence[Run]) -> bytes:
    contents, columns = io.BytesIO(), _columns(network, runs)
    with Workbook(contents, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Sweep")
        # Otherwise a name such as "=1+1" becomes a formula.
        sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
        sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
        for row, run in enumerate(runs, 1):
            sheet.write_row(row, 0, _flat(network, run, columns).values())
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(runs), len(columns) - 1)
        sheet.autofit(_WIDEST_PIXELS)
    return contents.getvalue()


def _page(network: Network, runs: Sequence[Run]) -> bytes:
    header, *rows = sweep_rows(network, runs)
    page = _PAGE.format(
        title=html.escape(network.title),
        style=(files("dashboard.views.exports") / "report.css").read_text(encoding="utf-8"),
        about=html.escape(sweep_heading(network, runs)),
        table=pd.DataFrame(rows, columns=header).to_html(index=False, border=0, justify="left"),
        credits=html.escape(". ".join(_credits())),
    )
    return page.encode("utf-8", "replace")


def _geojson(network: Network, runs: Sequence[Run]) -> bytes:
    places, columns, features = network.places, _columns(network, runs), []
    for run in runs:
        if run.result is None:
            continue
        shared = _flat(network, run, columns)
        for site in run.result.open:
            position = [float(places.longitude[site]), float(places.latitude[site])]
            own = {"site_id": places.ids[site], "site": places.names[site]}
            features.append(
                {
                    "type": "Feature",
                    "geometry": {"type": "Point", "coordinates": position},
                    "properties": own | {"site_fails": site in run.result.failed} | shared,
                }
            )
    about = {"version": GEOJSON_VERSION, "data": network.title, "credits": _credits()}
    collection = {"type": "FeatureCollection", "sweep": about, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode("utf-8", "replace")


def _credits() -> list[str]:
    return [f"{what}: {source}, {licence}" for what, source, licence in CREDITS]
