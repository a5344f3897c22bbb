"""The Excel workbook. Numbers are exact, and every text is stored as text."""

import io
from functools import cache
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from dashboard.views import tables, wording
from dashboard.views.exports.findings import Findings, findings_of
from dashboard.views.exports.records import flow_records
from solver import Result
from solver.analysis import trips
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

_WRAPPED = {"text_wrap": True, "valign": "top", "align": "left"}
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#15724a", **_WRAPPED}
_WIDEST = 60


def write(scenario: Scenario) -> bytes:
    network, outcome = scenario.network, scenario.outcome
    found = findings_of(scenario)
    towns = tables.town_table(network, outcome)
    towns.insert(0, "Id", list(network.places.ids))
    contents = io.BytesIO()
    book = _Book(contents)
    book.add_summary(_summary(scenario, found))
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
        book.add_table(title, table)
    book.close()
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


class _Book:
    def __init__(self, contents: io.BytesIO) -> None:
        self._book = Workbook(contents, {"in_memory": True})
        self._style = cache(lambda **looks: self._book.add_format(looks))

    def add_summary(self, rows: list[tuple[str, Any]]) -> None:
        sheet = self._book.add_worksheet("Summary")
        sheet.set_column(0, 0, 52)
        sheet.set_column(1, 1, 100)
        for row, (label, value) in enumerate(rows):
            self._text(sheet, row, 0, label, bold=True, **_WRAPPED)
            if isinstance(value, str):
                self._text(sheet, row, 1, value, **_WRAPPED)
            elif value is not None:
                style = self._style(num_format=_number_format(pd.Series([value])), **_WRAPPED)
                sheet.write_number(row, 1, value, style)

    def add_table(self, title: str, table: pd.DataFrame) -> None:
        sheet = self._book.add_worksheet(title)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
        for position, (name, column) in enumerate(table.reset_index(drop=True).items()):
            self._text(sheet, 0, position, str(name), **_HEADER)
            filled = column.dropna()
            cells = zip((filled.index + 1).tolist(), filled.tolist(), strict=True)
            if pd.api.types.is_numeric_dtype(column):
                longest, style = 14, self._style(num_format=_number_format(column))
                for row, number in cells:
                    sheet.write_number(row, position, number, style)
            else:
                longest = max(map(len, filled), default=0)
                for row, text in cells:
                    self._text(sheet, row, position, text)
            width = min(max(longest + 2, len(str(name)) // 2 + 7, 12), _WIDEST)
            sheet.set_column(position, position, width)

    def close(self) -> None:
        self._book.close()

    def _text(self, sheet: Any, row: int, column: int, text: str, **looks: Any) -> None:
        text = text.encode("utf-8", "replace").decode()
        if text.startswith(("=", "+", "-", "@")):
            looks["quote_prefix"] = True  # so that it also stays text after an edit
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for finished XML, but escapes it in parts.
            sheet.write_rich_string(row, column, "<", "r", text[2:], self._style(**looks))
        else:
            sheet.write_string(row, column, text, self._style(**looks))


def _number_format(column: pd.Series) -> str:
    places = 5 if column.name in ("latitude", "longitude") else tables.decimals(column)
    return f"#,##0.{'0' * places}".rstrip(".")
