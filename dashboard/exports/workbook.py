"""The Excel workbook. Numbers are exact, and every text is stored as text."""

import io
import re
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from dashboard import tables, wording
from dashboard.exports.findings import Findings, findings_of
from dashboard.exports.records import flow_records
from solver import Result
from solver.analysis import trips
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

# What XML cannot hold, and text that Excel would take for the escape of such a character.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_HEADER_FONT = Font(bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="15724A")
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")
_WIDEST = 60


def write(scenario: Scenario) -> bytes:
    network, outcome = scenario.network, scenario.outcome
    found = findings_of(scenario)
    towns = tables.town_table(network, outcome)
    towns.insert(0, "Id", list(network.places.ids))
    book = Workbook(write_only=True)
    _add_summary(book, _summary(scenario, found))
    for title, table in {
        "Sites": tables.site_table(network, outcome),
        "Places": towns,
        "Flows": flow_records(scenario),
        "Site losses": tables.damage_table(network, found.weak.damage),
        "Worst failures": tables.failure_table(network, outcome, found.weak.failures),
        "Hit hardest": tables.hardest_hit_table(network, found.hardship),
        "Settings": tables.settings_table(network, scenario.parameters, outcome),
        "Credits": pd.DataFrame(CREDITS, columns=["Bundled data", "Source", "Licence"]),
    }.items():
        _add_table(book, title, table)
    contents = io.BytesIO()
    book.save(contents)
    return contents.getvalue()


def _summary(scenario: Scenario, found: Findings) -> list[tuple[str, Any]]:
    network, outcome = scenario.network, scenario.outcome
    total, case = wording.total_unit(network), wording.situation(outcome).lower()
    normal, failure = trips(outcome.normal), trips(outcome.scenario)
    figures = {
        f"Total, normal day ({total})": outcome.normal_cost,
        f"Total, worst case ({total})": outcome.worst_cost,
        f"Total, {case} ({total})": outcome.scenario_cost,
        f"Weighted cost ({total})": outcome.objective,
        f"Average trip, normal day ({network.unit})": normal.average,
        f"Average trip, {case} ({network.unit})": failure.average,
        f"Longest trip, normal day ({network.unit})": normal.longest,
        f"Longest trip, {case} ({network.unit})": failure.longest,
        f"Unserved, {case} ({network.places.demand_unit})": failure.unserved,
    }
    if isinstance(outcome, Result):
        figures[f"Lower bound on the weighted cost ({total})"] = outcome.lower_bound
    return [
        ("Scenario", scenario.name),
        ("Summary", found.headline),
        ("Who suffers", wording.hardship_sentence(network, outcome, found.hardship)),
        ("Weak points", wording.weak_points_sentence(network, found.weak)),
        *(("Note", note) for note in [*found.notes, found.search_note] if note),
        *figures.items(),
    ]


def _add_summary(book: Workbook, rows: list[tuple[str, Any]]) -> None:
    sheet = book.create_sheet("Summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 52, 100
    for label, value in rows:
        name, cell = _cell(sheet, label), _cell(sheet, value)
        name.font, name.alignment, cell.alignment = Font(bold=True), _WRAPPED, _WRAPPED
        if isinstance(value, float):
            cell.number_format = _number_format(pd.Series([value]))
        sheet.append([name, cell])


def _add_table(book: Workbook, title: str, table: pd.DataFrame) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    formats, headers = [], []
    for position, (name, column) in enumerate(table.items(), 1):
        is_number = pd.api.types.is_numeric_dtype(column)
        formats.append(_number_format(column) if is_number else None)
        longest = 14 if is_number else max(map(len, map(str, column)), default=0)
        width = min(max(longest + 2, len(str(name)) // 2 + 7, 12), _WIDEST)
        sheet.column_dimensions[get_column_letter(position)].width = width
        header = _cell(sheet, name)
        header.font, header.fill, header.alignment = _HEADER_FONT, _HEADER_FILL, _WRAPPED
        headers.append(header)
    sheet.append(headers)
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _cell(sheet: Any, value: Any, number_format: str | None = None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda bad: f"_x{ord(bad[0]):04X}_", value))
        # openpyxl would make a formula of "=1+1", and an error of "#N/A".
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so that it also stays text after an edit
        return cell
    cell = WriteOnlyCell(sheet, None if pd.isna(value) else value)
    if number_format:
        cell.number_format = number_format
    return cell


def _number_format(column: pd.Series) -> str:
    places = 5 if column.name in ("latitude", "longitude") else tables.decimals(column)
    return f"#,##0.{'0' * places}".rstrip(".")
