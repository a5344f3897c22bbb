"""The panel: which data are in use, and the two ways to change them."""

from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.page.own_data.editor import town_editor
from dashboard.page.own_data.memory import memory, use_network
from dashboard.page.own_data.preview import summary
from dashboard.page.own_data.upload import upload_form
from solver.places import Network

_WAYS = {"upload": "Upload your own", "edit": "Edit the bundled towns"}


def own_data_panel(bundled: Network) -> None:
    """Draw the panel. Changes reach `own_network` through callbacks, before the next run."""
    kept = memory()
    shown = kept.network or bundled
    # The same rows stand here whatever is in use, so that the table stays put during an edit.
    with st.container(key="own-data-panel"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            st.segmented_control(
                "Data",
                _WAYS,
                default=kept.way,
                required=True,
                format_func=_WAYS.__getitem__,
                label_visibility="collapsed",
                **state.tie("own-way", kept.way, partial(setattr, kept, "way")),
            )
            if kept.network is not None:
                st.button("Back to the bundled towns", on_click=use_network, args=(None,))
        paragraph(f"In use: {shown.title}. {summary(shown)}", "note")
        if kept.way == "upload":
            upload_form()
        else:
            town_editor(bundled)
