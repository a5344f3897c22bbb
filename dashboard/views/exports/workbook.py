"""The Excel workbook. Numbers are exact, and every text is stored as text."""

import io
from functools import cache
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from dashboard.views import tables, wording
from dashboard.views.exports.records import flow_records
from dashboard.views.exports.sheet_rows import FORMULA_SIGNS, with_rows
from dashboard.views.findings import Subject, findings
from solver import Result
from solver.analysis import coverage, left_out, longest_trip, trips
from solver.places import CREDITS

_WRAPPED = {"text_wrap": True, "valign": "top", "align": "left"}
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#15724a", **_WRAPPED}
_WIDEST = 60


def write(subject: Subject) -> bytes:
    """A summary of the findings, and then each of their tables as a sheet."""
    sections = findings(subject)
    makers = {title: make for section in sections for title, make in section.sheets.items()}
    sheets = {title: makers.pop(title)() for title in ("Sites", "Places")}
    sheets["Flows"] = flow_records(subject.plan, subject.by)
    sheets |= {title: make() for title, make in makers.items()}
    sheets["Credits"] = pd.DataFrame(CREDITS, columns=["Bundled data", "Source", "Licence"])
    words = [("Scenario", subject.heading), ("Author", subject.author), ("Note", subject.note)]
    for section in sections:
        words += [(section.heading, section.sentence), *(("Note", one) for one in section.notes)]
    book = _Book()
    book.add_summary([*(row for row in words if row[1]), *_exact_figures(subject).items()])
    for title, table in sheets.items():
        book.add_table(title, table)
    return book.contents()


def _exact_figures(subject: Subject) -> dict[str, float | None]:
    network, parameters, outcome = subject.network, subject.parameters, subject.proposal
    total, case = wording.total_unit(network, parameters), wording.situation(outcome).lower()
    normal, failure, unit = trips(outcome.normal), trips(outcome.scenario), network.unit
    within = f"Within {wording.trip_text(network, subject.reach)}"
    objective, bound = wording.objective_label(parameters), ", at most" * (not outcome.worst_proven)
    objective_unit = wording.objective_unit(network, parameters)
    average, longest_name = (
        f"Average {wording.trip_name(network)}",
        wording.longest_name(network).capitalize(),
    )
    figures = {
        f"{average}, normal day ({unit})": normal.average,
        f"{average}, {case} ({unit})": failure.average,
        f"{longest_name}, normal day ({unit})": normal.longest,
        f"{longest_name} in this failure ({unit})": failure.longest,
    }
    if longest := longest_trip(network.instance, parameters, outcome):
        figures[f"{longest_name} over all failures of up to k sites ({unit})"] = longest.trip
    figures |= {
        f"{within}, normal day (%)": 100 * coverage(outcome.normal, subject.reach),
        f"{within}, {case} (%)": 100 * coverage(outcome.scenario, subject.reach),
        f"Unserved, {case} ({network.places.demand_unit})": failure.unserved,
        f"Left out by θ, {case} ({network.places.demand_unit})": left_out(outcome),
        f"Total, normal day ({total})": outcome.normal_cost,
        f"Total, worst case{bound} ({total})": outcome.worst_cost,
        f"Total, {case} ({total})": outcome.scenario_cost,
        f"{objective}{bound} ({objective_unit})": outcome.objective,
    }
    if isinstance(outcome, Result):
        figures[f"Lower bound on the {objective.lower()} ({objective_unit})"] = outcome.lower_bound
    return figures


class _Book:
    def __init__(self) -> None:
        self._frame = io.BytesIO()
        self._tables: dict[int, tuple[pd.DataFrame, list[Any]]] = {}
        self._book = Workbook(self._frame, {"in_memory": True})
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
        styles = []
        for position, (name, column) in enumerate(table.items()):
            self._text(sheet, 0, position, str(name), **_HEADER)
            if pd.api.types.is_bool_dtype(column):
                longest, style = 5, None
            elif pd.api.types.is_numeric_dtype(column):
                longest, style = 14, self._style(num_format=_number_format(column))
            else:
                texts = column.dropna().tolist()
                longest = max(map(len, texts), default=0)
                risky = any(text.startswith(FORMULA_SIGNS) for text in texts)
                style = self._style(quote_prefix=True) if risky else None
            width = min(max(longest + 2, len(str(name)) // 2 + 7, 12), _WIDEST)
            sheet.set_column(position, position, width, style)
            styles.append(style)
        self._tables[len(self._book.worksheets())] = table, styles

    def contents(self) -> bytes:
        self._book.close()  # which numbers the styles
        sheets = {
            number: (table, [style.xf_index if style else 0 for style in styles])
            for number, (table, styles) in self._tables.items()
        }
        return with_rows(self._frame.getvalue(), sheets)

    def _text(self, sheet: Any, row: int, column: int, text: str, **looks: Any) -> None:
        text = text.encode("utf-8", "replace").decode()
        if text.startswith(FORMULA_SIGNS):
            looks["quote_prefix"] = True  # so that it also stays text after an edit
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for finished XML, but escapes it in parts.
            sheet.write_rich_string(row, column, "<", "r", text[2:], self._style(**looks))
        else:
            sheet.write_string(row, column, text, self._style(**looks))


def _number_format(column: pd.Series) -> str:
    places = 5 if str(column.name).endswith(("latitude", "longitude")) else tables.decimals(column)
    return f"#,##0.{'0' * places}".rstrip(".")
