"""The panel: which data are in use, and the two ways to change them."""

from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.page.tabs.data.editor import town_editor
from dashboard.page.tabs.data.memory import memory
from dashboard.page.tabs.data.preview import summary
from dashboard.page.tabs.data.upload import upload_form
from dashboard.study.study import Study
from solver.places import bundled_network

_WAYS = {"upload": "Upload your own", "edit": "Edit the bundled towns"}


def data_panel(study: Study) -> None:
    kept, own = memory(), study.data
    shown = own or bundled_network(study.settings.towns, study.settings.costs)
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
            if own is not None:
                st.button(
                    "Back to the bundled towns", on_click=state.edit, args=(Study.with_data, None)
                )
        paragraph(f"In use: {shown.title}. {summary(shown)}", "note")
        if kept.way == "upload":
            upload_form(own)
        else:
            town_editor(shown, own)
