"""The panel: which data are in use, and the ways to change them."""

import streamlit as st

from dashboard.page import state
from dashboard.page.data import lost_roads
from dashboard.page.data.editor import data_editor
from dashboard.page.data.hazards import hazard_form
from dashboard.page.data.memory import memory
from dashboard.page.data.upload import upload_form
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.memo import per_network
from dashboard.study.study import Study
from dashboard.study.workspace import Workspace
from solver.places import HOME, Network, bundled_countries, share_note, summarise

_WAYS = {"upload": "Upload your own", "edit": "Edit the data in use", "hazards": "Hazards"}


def data_panel(study: Study) -> Network | None:
    """Draw the panel. Returns uploaded data that wait to be put to use."""
    way, shown = memory().way, study.unlimited
    # The same rows stand here whatever is in use, so that the table stays put during an edit.
    with st.container(key="own-data-panel"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            st.segmented_control(
                "Data",
                _WAYS,
                default=way,
                required=True,
                format_func=_WAYS.__getitem__,
                label_visibility="collapsed",
                **state.tie("own-way", way, lambda new: setattr(memory(), "way", new)),
            )
            if study.data is not None:
                st.button(
                    "Back to the bundled towns",
                    on_click=state.act,
                    args=(Workspace.back_to_bundled,),
                )
        with st.container(key="own-in-use", gap="xsmall"):
            if study.data is None and way == "upload" and not memory().draft.has_places:
                _country(study)
            paragraph(f"In use: {shown.title}. {_summary(shown)}", "note")
            if shown.roads:
                lost_roads.ask_if_gone(shown.roads)
        if way == "upload":
            return upload_form(study)
        if way == "hazards":
            hazard_form(study)
        else:
            data_editor(study)
    return None


def _country(study: Study) -> None:
    country, names = study.settings.country, bundled_countries()
    st.selectbox(
        "Start from a country's largest towns",
        names,
        list(names).index(country),
        names.__getitem__,
        width=300,
        **state.tie("country", country, lambda new: state.edit(Study.in_country, new or HOME)),
    )
    note = share_note(study.unlimited.places.count, country)
    # The first screen's towns are an example, which needs no alarm.
    if note.warning and country != HOME:
        st.warning(markdown_text(note))
    else:
        paragraph(note, "note")


@per_network()
def _summary(network: Network) -> str:
    return " ".join(summarise(network).lines())
