"""What lies below the first screen, and the tables and charts that all questions share."""

from collections.abc import Callable, Hashable
from html import escape

import pandas as pd
import streamlit as st

from dashboard.page.markup import heading, paragraph
from dashboard.page.visit import Visit
from dashboard.views import charts, tables, wording
from solver import Outcome

# Longer tables go in a grid that scrolls, sorts and searches.
_MOST_PLAIN_ROWS = 60
_LONG_TEXT = 40


def plan_details(visit: Visit, outcome: Outcome | None) -> None:
    if outcome is None:
        return
    network = visit.network
    with visit.stage.details:
        heading("Sites and their load")
        table(tables.site_table(network, outcome))
        towns = st.expander("Every town, and who serves it", key="towns", on_change="rerun")
        if towns.open:
            with towns:
                _grid(tables.town_table(network, outcome))
        for note in network.notes:
            paragraph(note, "note")


def caveats(visit: Visit, outcome: Outcome | None) -> None:
    if outcome and (notes := wording.caveats(visit.network, visit.parameters, outcome)):
        with visit.stage.controls:
            paragraph(" ".join(notes), "note")


def struck_demand(visit: Visit) -> None:
    """Unexplained, it looks wrong that losing the largest city does so little harm."""
    theta = visit.parameters.theta
    if theta:
        hint = " Set θ to 0 to count them." if theta == 1 else ""
        with visit.stage.sentence:
            paragraph(wording.struck_demand(theta) + hint, "note")


def table(frame: pd.DataFrame) -> None:
    if len(frame) > _MOST_PLAIN_ROWS:
        _grid(frame)
        return
    numbers = frame.select_dtypes("number")

    def cell(tag: str, column: str, text: str) -> str:
        kind = "number" if column in numbers else "long" if len(text) > _LONG_TEXT else "text"
        return f"<{tag} class='{kind}'>{escape(text)}</{tag}>"

    def row(tag: str, texts: list[str]) -> str:
        cells = (cell(tag, *pair) for pair in zip(frame.columns, texts, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", list(cells)) for cells in tables.formatted(frame).to_numpy())
    st.html(f"<div class='table'><table>{row('th', list(frame.columns))}{body}</table></div>")


def _grid(frame: pd.DataFrame) -> None:
    numbers = st.column_config.NumberColumn(format="localized")
    formats = dict.fromkeys(frame.select_dtypes("number"), numbers)
    st.dataframe(tables.rounded(frame), hide_index=True, column_config=formats, placeholder="–")


def chart(
    drawing: charts.Chart,
    height: int = 380,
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
