"""Upload files, answer questions about them, and put them to use."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.page import state
from dashboard.page.internals import take_upload
from dashboard.page.markup import markdown_text, paragraph
from dashboard.page.tabs.data import preview, templates
from dashboard.page.tabs.data.draft import Draft, Question, Reading, Slot
from dashboard.page.tabs.data.memory import memory
from dashboard.study.study import Study
from solver.files import Source
from solver.files.headers import PLACE_ROLES, REQUIRED_ROLES
from solver.files.source import MAX_COSTS_BYTES, MAX_PLACES_BYTES, MEGABYTE
from solver.places import Network

_MEASURES = {
    "straight": "Straight-line km",
    "driving": "Driving minutes (estimated, Slovakia only)",
    "file": "My own cost file",
}
_FILES: dict[Slot, tuple[str, str, int]] = {
    "places": (
        "Places file",
        "CSV, TSV, Excel or GeoJSON. One row a place, with its name or id, latitude and longitude. "
        "Demand, candidate (yes or no) and capacity are optional.",
        MAX_PLACES_BYTES,
    ),
    "costs": (
        "Cost file",
        "A matrix with a row for each place and a column for each candidate site, "
        "or three columns: from, to and cost.",
        MAX_COSTS_BYTES,
    ),
}


def upload_form(own: Network | None) -> None:
    draft = memory().draft
    # In a container of its own, so that what follows keeps its position once it has gone.
    with st.container(), st.spinner("Reading the files…"):
        reading = draft.reading
    _file(draft, reading, "places")
    if "places" not in draft.files:
        return
    st.selectbox(
        "Cost of a trip between your places",
        _MEASURES,
        list(_MEASURES).index(draft.measure),
        _MEASURES.__getitem__,
        filter_mode=None,
        **_tie("measure", draft.measure, lambda draft, new: replace(draft, measure=new)),
    )
    if draft.measure == "file":
        _file(draft, reading, "costs")
        st.text_input(
            "Unit of the costs",
            draft.unit,
            max_chars=20,
            placeholder="such as min, km or €",
            **_tie("unit", draft.unit, Draft.with_unit),
        )
    _verdict(reading, own)
    if reading.headers:
        with st.expander("Which column is which"):
            _columns(reading)
    preview.tables(reading)


def _tie(name: str, value: Any, change: Callable[[Draft, Any], Draft]) -> dict[str, Any]:
    kept = memory()
    uploads = kept.uploads

    def store(new: Any) -> None:
        # A widget that has been replaced can still report its old value, which would undo an
        # answer, or apply one to the next file.
        if new is not None and new != value and uploads == kept.uploads:
            kept.draft = change(kept.draft, new)

    return state.tie(f"own-{name}-{uploads}", value, store)


def _file(draft: Draft, reading: Reading, slot: Slot) -> None:
    label, about, _ = _FILES[slot]
    source = draft.files.get(slot)
    at_fault = reading.error is not None and slot == reading.slot
    with st.container(key=f"own-{slot}", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            paragraph(f"{label}: {source.name}" if source else label)
            if source:
                st.button(
                    "Remove",
                    f"own-remove-{slot}",
                    on_click=_put,
                    args=(slot, None),
                    type="tertiary",
                )
            st.download_button(
                "Template",
                templates.template(slot),
                f"{slot}-template.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
        if source is None:
            paragraph(about, "note")
        if source is None or at_fault:
            _drop_box(slot)
        for question in (*draft.answered, reading.question):
            if question is not None and question.slot == slot:
                _ask(question)
        if at_fault:
            st.error(markdown_text(f"{reading.error} The data on the map have not changed."))


def _drop_box(slot: Slot) -> None:
    label, _, limit = _FILES[slot]
    key = f"own-file-{slot}-{memory().uploads}"
    st.file_uploader(
        label,
        key=key,
        on_change=_receive,
        args=(slot, key),
        max_upload_size=min(limit // MEGABYTE, st.get_option("server.maxUploadSize")),
        label_visibility="collapsed",
    )


def _receive(slot: Slot, key: str) -> None:
    """Move the upload into the draft, and leave an empty box for the next one."""
    if source := take_upload(key):
        _put(slot, source)


def _put(slot: Slot, source: Source | None) -> None:
    kept = memory()
    kept.draft = kept.draft.with_file(slot, source)
    kept.uploads += 1


def _ask(question: Question) -> None:
    choices = question.choices
    with st.container(border=question.answer is None):
        st.selectbox(
            markdown_text(question.text),
            choices,
            None if question.answer is None else list(choices).index(question.answer),
            choices.__getitem__,
            placeholder="Choose one to go on",
            filter_mode=None,
            **_tie(
                f"answer-{question.slot}-{question.option}",
                question.answer,
                lambda draft, new: draft.with_answer(question, new),
            ),
        )


def _verdict(reading: Reading, own: Network | None) -> None:
    network = reading.network
    if network is not None and network is not own:
        with st.container(horizontal=True, vertical_alignment="center"):
            paragraph(preview.summary(network))
            st.button("Use these data", on_click=_use_draft, type="primary")
    understood = network or reading.places
    if understood and understood.notes:
        with st.container(gap="xxsmall"):
            for note in understood.notes:
                paragraph(note, "note")


def _use_draft() -> None:
    # Looked up now, since a unit typed just before the click arrives with it.
    if (network := memory().draft.reading.network) is not None:
        state.edit(Study.with_data, network)


def _columns(reading: Reading) -> None:
    with st.container(horizontal=True):
        for role in PLACE_ROLES:
            options = [*(() if role in REQUIRED_ROLES else ("",)), *reading.headers]
            header = (reading.columns or {}).get(role, None if role in REQUIRED_ROLES else "")
            st.selectbox(
                role.capitalize(),
                options,
                None if header is None else options.index(header),
                lambda option: option or "(none)",
                width=150,
                **_tie(f"column-{role}", header, partial(_with_column, role)),
            )


def _with_column(role: str, draft: Draft, header: str) -> Draft:
    return draft.with_column(role, header)
