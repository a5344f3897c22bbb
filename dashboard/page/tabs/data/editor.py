"""A table in which the bundled towns' demand, candidacy and capacity can be changed."""

import numpy as np
import streamlit as st

from dashboard.page import state
from dashboard.page.markup import markdown_text, paragraph
from dashboard.page.tabs.data.memory import memory
from dashboard.page.tabs.data.preview import places_frame
from dashboard.study.settings import COSTS
from dashboard.study.study import Study
from solver import InputError
from solver.places import Network, bundled_count, bundled_network
from solver.places.building import with_edits

_EDITABLE = ["Demand", "Candidate", "Capacity"]


def town_editor(shown: Network, own: Network | None) -> None:
    kept = memory()
    if own is not kept.table_end:  # Something else, such as Undo, has changed the data.
        kept.tables, kept.table_end = kept.tables + 1, own
    if not _has_bundled_places(shown):
        paragraph("Your own data are in use. Go back to the bundled towns to edit those.", "note")
        return
    key = f"own-towns-{kept.tables}-{len(shown.places.ids)}-{shown.cost_source}"
    # A table reports its edits against the values that it started with.
    if key not in st.session_state or kept.table_start is None:
        kept.table_start, kept.table_error = shown, None
    paragraph(
        "Double-click a number to change it, and untick a town where no site can open. "
        "The plan follows at once.",
        "note",
    )
    number = st.column_config.NumberColumn
    st.data_editor(
        places_frame(kept.table_start.places)[["Name", *_EDITABLE]],
        key=key,
        on_change=_apply,
        args=(key, kept.tables),
        hide_index=True,
        disabled=["Name"],
        placeholder="no limit",
        column_config={
            "Name": "Town",
            "Demand": number(min_value=0, required=True, format="localized"),
            "Capacity": number(min_value=0, format="localized"),
        },
    )
    if kept.table_error:
        st.error(markdown_text(f"{kept.table_error} The data on the map have not changed."))


def _has_bundled_places(network: Network) -> bool:
    ids = network.places.ids
    if network.cost_source not in COSTS or len(ids) > bundled_count():
        return False
    return ids == bundled_network(len(ids), "straight").places.ids


def _apply(key: str, table: int) -> None:
    kept = memory()
    start, own = kept.table_start, state.workspace().study.data
    if start is None or table != kept.tables or own is not kept.table_end:
        return  # A late message from a table whose data have been replaced.
    frame = places_frame(start.places)
    values = {column: frame[column].to_numpy(np.float64, copy=True) for column in _EDITABLE}
    for row, changes in st.session_state[key]["edited_rows"].items():
        for column, value in changes.items():
            blank = 0 if column == "Candidate" else np.nan
            values[column][int(row)] = blank if value is None else value
    try:
        edited = with_edits(start, *values.values())
    except InputError as refusal:
        kept.table_error = str(refusal)
        return
    unchanged = start.bundled is not None and edited.digest == start.digest
    kept.table_end, kept.table_error = None if unchanged else edited, None
    state.edit(Study.with_data, kept.table_end)
