"""A table in which the bundled towns' demand, candidacy and capacity can be changed."""

import numpy as np
import streamlit as st

from dashboard.page.markup import markdown_text, paragraph
from dashboard.page.own_data.memory import memory
from dashboard.page.own_data.preview import places_frame
from solver import InputError
from solver.places import Network, bundled_count, bundled_network
from solver.places.building import with_edits

_EDITABLE = ["Demand", "Candidate", "Capacity"]


def town_editor(bundled: Network) -> None:
    kept = memory()
    shown = kept.network or bundled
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
        args=(kept.table_start, key, kept.tables),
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
    if network.cost_source == "file" or len(ids) > bundled_count():
        return False
    return ids == bundled_network(len(ids), "straight").places.ids


def _apply(start: Network, key: str, table: int) -> None:
    kept, frame = memory(), places_frame(start.places)
    if table != kept.tables:  # A late message from a table whose data have been replaced.
        return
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
    kept.network, kept.table_error = None if unchanged else edited, None
