"""What lies below the first screen, and the tables and charts that all questions share."""

from collections.abc import Callable, Hashable
from html import escape
from typing import Literal

import pandas as pd
import streamlit as st

from dashboard.page.markup import heading, paragraph
from dashboard.views import charts, tables
from solver.scenarios import Scenario

# Longer tables go in a grid that scrolls, sorts and searches.
_MOST_PLAIN_ROWS = 60
_SHORT_TEXT, _LONG_TEXT = 12, 40


def plan_details(plan: Scenario) -> None:
    network, outcome = plan.network, plan.outcome
    heading("Sites and their load")
    table(tables.site_table(network, outcome, plan.today.open if plan.today else ()))
    towns = st.expander("Every town, and who serves it", key="towns", on_change="rerun")
    if towns.open:
        with towns:
            _grid(tables.town_table(network, outcome, plan.today))
    for note in network.notes:
        paragraph(note, "note")


def table(frame: pd.DataFrame) -> None:
    if len(frame) > _MOST_PLAIN_ROWS:
        _grid(frame)
        return
    numbers = {name for name, kind in frame.dtypes.items() if kind.kind in "iuf"}
    headers = list(frame.columns)

    def cell(tag: str, column: str, text: str) -> str:
        length = (
            "long" if len(text) > _LONG_TEXT else "short" if len(text) <= _SHORT_TEXT else "text"
        )
        kind = "number" if column in numbers else length
        return f"<{tag} class='{kind}'>{escape(text)}</{tag}>"

    def row(tag: str, texts: list[str]) -> str:
        cells = (cell(tag, *pair) for pair in zip(headers, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", list(cells)) for cells in tables.formatted(frame).to_numpy())
    st.html(f"<div class='table'><table>{row('th', headers)}{body}</table></div>")


def _grid(frame: pd.DataFrame) -> None:
    numbers = st.column_config.NumberColumn(format="localized")
    formats = dict.fromkeys(frame.select_dtypes("number"), numbers)
    st.dataframe(tables.rounded(frame), hide_index=True, column_config=formats, placeholder="–")


def chart(
    drawing: charts.Chart,
    height: int | Literal["stretch"] = "stretch",
    *,
    on_click: Callable[[int], None] | None = None,
    key: Hashable = None,
) -> None:
    """`on_click` receives a position. A new `key` forgets the last click, so it can be repeated."""
    if on_click is None:
        st.altair_chart(drawing, width="stretch", height=height)
        return
    name = f"chart-{hash(key)}"

    def clicked() -> None:
        for point in st.session_state[name]["selection"].get(charts.SELECTION, ()):
            on_click(int(point["index"]))

    st.altair_chart(drawing, width="stretch", height=height, key=name, on_select=clicked)
