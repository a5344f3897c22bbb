"""The Excel workbook. Numbers are exact, and every text is stored as text."""

import io
from functools import cache
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from dashboard.views import tables, wording
from dashboard.views.exports.findings import Findings, findings_of, lower_share_note
from dashboard.views.exports.records import flow_records, position_columns
from dashboard.views.exports.sheet_rows import FORMULA_SIGNS, with_rows
from dashboard.views.subject import breakdown_of, grouping_columns, title_of, today_sites
from solver import Outcome, Result
from solver.analysis import trips
from solver.analysis.figures import left_out, without_route
from solver.analysis.longest import longest_trip
from solver.places import Network
from solver.places.credits import CREDITS
from solver.scenarios import Scenario

_WRAPPED = {"text_wrap": True, "valign": "top", "align": "left"}
_HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#15724a", **_WRAPPED}
_WIDEST = 60


def write(scenario: Scenario, by: str | None) -> bytes:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    found = findings_of(scenario)
    sheets = {
        "Sites": _sites(scenario),
        "Places": _places(network, outcome),
        "Flows": flow_records(scenario, by),
        "Site losses": tables.damage_table(network, found.weak.damage, parameters),
        "Worst failures": tables.failure_table(network, outcome, found.weak.failures, parameters),
        "Hit hardest": tables.hardest_hit_table(network, found.hardship),
    }
    if found.plans:
        limit = found.hardship.limit
        sheets["Today and proposal"] = tables.plan_table(network, found.plans, parameters, limit)
    if without_route(outcome):
        sheets["No route"] = tables.no_route_table(network, outcome)
    if columns := list(dict.fromkeys([*filter(None, [by]), *grouping_columns(network)])):
        sheets["Groups"] = pd.concat(_groups(scenario, column) for column in columns)
    sheets["Settings"] = tables.settings_table(network, parameters, outcome, scenario.hazard)
    sheets["Credits"] = pd.DataFrame(CREDITS, columns=["Bundled data", "Source", "Licence"])
    book = _Book()
    book.add_summary(_summary(scenario, found))
    for title, table in sheets.items():
        book.add_table(title, table)
    return book.contents()


def _places(network: Network, outcome: Outcome) -> pd.DataFrame:
    table = tables.town_table(network, outcome)
    table.insert(
        0, tables.free_header("Id", table), [network.places.ids[row] for row in table.index]
    )
    return table


def _sites(scenario: Scenario) -> pd.DataFrame:
    """Separate sites are on no other sheet, so they get their ids and positions here."""
    places = scenario.network.places
    table = tables.site_table(scenario.network, scenario.outcome, today_sites(scenario))
    if places.separate_sites:
        east, north = position_columns(places)
        added: dict[str, Any] = {"Id": places.ids, east: places.longitude, north: places.latitude}
        for header, values in added.items():
            table[tables.free_header(header, table)] = [values[row] for row in table.index]
    return table


def _groups(scenario: Scenario, column: str) -> pd.DataFrame:
    found = breakdown_of(scenario, column)
    table = tables.group_table(scenario.network, scenario.outcome, found, "Group")
    table.insert(0, "Column", column)
    return table


def _summary(scenario: Scenario, found: Findings) -> list[tuple[str, Any]]:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    total, case = wording.total_unit(network, parameters), wording.situation(outcome).lower()
    normal, failure, unit = trips(outcome.normal), trips(outcome.scenario), network.unit
    within = f"Within {wording.trip_text(network, found.hardship.limit)}"
    objective, bound = wording.objective_label(parameters), ", at most" * (not outcome.worst_proven)
    figures = {
        f"Average trip, normal day ({unit})": normal.average,
        f"Average trip, {case} ({unit})": failure.average,
        f"Longest trip, normal day ({unit})": normal.longest,
        f"Longest trip in this failure ({unit})": failure.longest,
    }
    if longest := longest_trip(network.instance, parameters, outcome):
        figures[f"Longest trip over all failures of up to k sites ({unit})"] = longest.trip
    figures |= {
        f"{within}, normal day (%)": 100 * found.hardship.normal_share,
        f"{within}, {case} (%)": 100 * found.hardship.scenario_share,
        f"Unserved, {case} ({network.places.demand_unit})": failure.unserved,
        f"Left out by θ, {case} ({network.places.demand_unit})": left_out(outcome),
        f"Total, normal day ({total})": outcome.normal_cost,
        f"Total, worst case{bound} ({total})": outcome.worst_cost,
        f"Total, {case} ({total})": outcome.scenario_cost,
        f"{objective}{bound} ({total})": outcome.objective,
    }
    if isinstance(outcome, Result):
        figures[f"Lower bound on the {objective.lower()} ({total})"] = outcome.lower_bound
    sentences = [
        ("Scenario", title_of(scenario)),
        ("Summary", found.headline),
        ("Changes", found.change),
        ("Who suffers", wording.hardship_sentence(network, outcome, found.hardship)),
        ("Note", lower_share_note(scenario, outcome)),
        ("Weak points", wording.weak_points_sentence(network, found.weak, parameters)),
        *(("Note", note) for note in [*found.notes, found.search_note]),
    ]
    return [*(row for row in sentences if row[1]), *figures.items()]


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
