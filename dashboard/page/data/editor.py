"""Choose the candidates of the data in use, and change their values in a table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from dashboard.page import state
from dashboard.page.data.edits import Choice, Edits, places_of, unlimited, with_cells
from dashboard.page.data.frames import column_settings, parts, places_frame
from dashboard.page.data.memory import memory
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.study import Study
from solver import InputError
from solver.model.arrays import frozen
from solver.places import Network, Places
from solver.places.candidates import column_values

_MOST_VALUES = 2000


@dataclass
class _Editor:
    """`seen` is the data and today's sites as the editor left them.

    A table reports its edits against `start`, the places that it was drawn with. `tables` counts
    them, so that a new one gets a new key.
    """

    edits: Edits | None = None
    seen: tuple[Network, tuple[str, ...]] | None = None
    start: Places | None = None
    tables: int = 0
    part: str = "sites"
    error: str | None = None


def open_editor() -> None:
    """For a button in another tab."""
    memory().way = "edit"
    state.change(question="data")


def data_editor(study: Study) -> None:
    kept, places = _editor(), places_of(study)
    if kept.edits is None or not _is_current(study):
        kept.edits, kept.seen, kept.error = Edits.beginning(study, kept.edits), _seen(study), None
        kept.tables += 1
    _candidate_choice(kept.edits, places)
    tables = parts(places)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _price_box(places)
        if len(tables) > 1:
            st.segmented_control(
                "Table",
                ["sites", "places"],
                default=kept.part,
                required=True,
                format_func=str.capitalize,
                label_visibility="collapsed",
                **state.tie("own-part", kept.part, lambda new: setattr(_editor(), "part", new)),
            )
        if places.opening_cost is not None:
            st.button("Remove opening costs", on_click=_set_price, args=(None,), type="tertiary")
        if (kept.edits.possible & ~places.candidate).any():
            st.button("Make all of them candidates", on_click=_allow_all, type="tertiary")
    with st.container():
        if kept.error:
            st.error(markdown_text(f"{kept.error} The data on the map have not changed."))
    rows = tables.get(kept.part, tables["places"])
    key = f"own-table-{kept.tables}-{rows[0]}"
    if key not in st.session_state or kept.start is None:
        kept.start = places
    st.data_editor(
        places_frame(kept.start, rows),
        key=key,
        on_change=_take_cells,
        args=(key, kept.tables, int(rows[0])),
        hide_index=True,
        placeholder="no limit",
        column_config=column_settings(places),
    )
    paragraph("Double-click a number to change it. The plan follows at once.", "note")
    if study.settings.capacity is not None:
        paragraph("The sidebar gives every site one capacity, which overrules this table.", "note")


def _editor() -> _Editor:
    return state.remembered(_Editor)


def _seen(study: Study) -> tuple[Network, tuple[str, ...]]:
    return unlimited(study), study.settings.existing


def _is_current(study: Study) -> bool:
    """False once something else, such as Undo, has changed the data."""
    seen, (network, today) = _editor().seen, _seen(study)
    return seen is not None and (seen[0].digest, seen[1]) == (network.digest, today)


def _candidate_choice(edits: Edits, places: Places) -> None:
    choice, among = edits.choice, replace(places, candidate=edits.pool)
    counts = {header: column_values(among, header) for header in places.columns}
    headers = [header for header, values in counts.items() if 1 < len(values) <= _MOST_VALUES]
    column = choice.column if choice.column in headers else None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not places.separate_sites:
            st.number_input(
                "Candidates: least demand",
                min_value=0.0,
                value=choice.least,
                step=10.0 ** np.floor(np.log10(max(np.median(places.demand), 1))),
                format="%.10g",
                placeholder="any",
                width=190,
                **state.tie("own-least", choice.least, lambda new: _choose(least=new)),
            )
        if headers:
            st.selectbox(
                "Candidates: by column",
                ["", *headers],
                0 if column is None else 1 + headers.index(column),
                lambda header: header or "(none)",
                width=190,
                **state.tie("own-by", column or "", lambda new: _choose(column=new, values=())),
            )
    if column is not None:
        labels = {
            value: f"{value or '(blank)'} ({count:,})" for value, count in counts[column].items()
        }
        chosen = [value for value in choice.values if value in labels]
        st.multiselect(
            markdown_text(f"Sites can open where {column} is"),
            labels,
            chosen,
            labels.__getitem__,
            placeholder="anything",
            **state.tie(f"own-in-{column}", chosen, lambda new: _choose(values=tuple(new))),
        )


def _price_box(places: Places) -> None:
    prices = places.opening_cost
    distinct = np.empty(0) if prices is None else np.unique(prices[places.candidate])
    price = float(distinct[0]) if len(distinct) == 1 else None
    st.number_input(
        "Opening cost of every site",
        min_value=0.0,
        value=price,
        step=1.0,
        format="%.10g",
        placeholder="none" if prices is None else "as in the table",
        help="A budget needs opening costs. Give one for all, and then change some in the table.",
        width=190,
        **state.tie("own-price", price, _set_price),
    )


def _set_price(price: float | None) -> None:
    def values(_: Edits, places: Places) -> dict[str, Any]:
        prices = None if price is None else frozen(np.full(len(places.ids), price), np.float64)
        return {"opening_cost": prices}

    _apply(values)


def _choose(**changes: Any) -> None:
    _apply(_chosen, lambda edits: replace(edits, choice=replace(edits.choice, **changes)))


def _allow_all() -> None:
    _apply(_chosen, lambda edits: replace(edits, pool=edits.possible, choice=Choice()))


def _chosen(edits: Edits, places: Places) -> dict[str, Any]:
    flags = edits.chosen(places)
    if not (flags | places.existing).any():
        raise InputError("No candidate site would be left. Make the choice wider.")
    return {"candidate": flags}


def _take_cells(key: str, table: int, first_row: int) -> None:
    kept = _editor()
    if kept.start is None or table != kept.tables:
        return  # A late message from a table whose data have been replaced.
    start = kept.start
    cells = {first_row + int(row): new for row, new in st.session_state[key]["edited_rows"].items()}
    # A cell that is set back to its first value drops out of the report.
    names = ("demand", "candidate", "existing", "capacity", "opening_cost")
    values = {name: getattr(start, name) for name in names} | with_cells(start, cells)
    ticked = values["candidate"] != start.candidate
    _apply(
        lambda *_: values,
        lambda edits: replace(edits, pool=np.where(ticked, values["candidate"], edits.pool)),
        keep_table=not (values["existing"] & ~values["candidate"]).any(),
    )


def _apply(
    values: Callable[[Edits, Places], dict[str, Any]],
    revised: Callable[[Edits], Edits] = lambda edits: edits,
    *,
    keep_table: bool = False,
) -> None:
    """After a refusal, the controls and the table go back to what is in use."""
    kept, study = _editor(), state.workspace().study
    if kept.edits is None or not _is_current(study):
        return
    edits = revised(kept.edits)
    try:
        changed = edits.applied(study, values(edits, places_of(study)))
        state.edit(lambda _: changed)
    except InputError as refusal:
        kept.error, keep_table = str(refusal), False
    else:
        kept.edits, kept.seen, kept.error = edits, _seen(state.workspace().study), None
    kept.tables += not keep_table
