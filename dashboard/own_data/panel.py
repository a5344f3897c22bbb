"""The panel: which data are in use, and the two ways to change them."""

import streamlit as st

from dashboard.markup import paragraph
from dashboard.own_data.editor import town_editor
from dashboard.own_data.memory import memory, use_network
from dashboard.own_data.preview import summary
from dashboard.own_data.upload import upload_form
from solver.places import Network

_WAYS = {"upload": "Upload your own", "edit": "Edit the bundled towns"}


def own_data_panel(bundled: Network) -> None:
    """Draw the panel. Changes reach `own_network` through callbacks, before the next run."""
    kept = memory()
    with st.container(key="own-data-panel"):
        if kept.network is not None:
            paragraph(f"In use: {kept.network.title}. {summary(kept.network)}")
            st.button("Back to the bundled towns", on_click=use_network, args=(None,))
        st.segmented_control(
            "Data",
            _WAYS,
            default=kept.way,
            required=True,
            format_func=_WAYS.__getitem__,
            label_visibility="collapsed",
            key="own-data-way",
            on_change=lambda: setattr(kept, "way", st.session_state["own-data-way"]),
        )
        if kept.way == "upload":
            upload_form()
        else:
            town_editor(bundled)
