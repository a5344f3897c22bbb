"""The hazards of the data: the study's events, and a box for a hazard map."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.page import events, state
from dashboard.page.data.boxes import drop_box
from dashboard.page.data.waiting import Errand, show_progress
from dashboard.page.events import Laid
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.study import Study
from dashboard.study.typed import read_number
from dashboard.views import wording
from solver import Event
from solver.files import (
    MAX_COSTS_BYTES,
    SHAPE,
    HazardAnswers,
    Layout,
    Report,
    Source,
    is_geotiff,
    with_hazards,
)
from solver.places import Network, Note

_ABOUT = (
    "Add a hazard map, such as a flood zone: polygons as GeoJSON, GeoPackage, KML or a zipped "
    "shapefile, or a GeoTIFF of depths."
)
_UNCHANGED = "The study is unchanged."
_MOST_PREVIEWED = 8


@dataclass
class _Draft:
    """A hazard map that is not in the study yet. `digest` is that of the data it was read for."""

    file: Source | None = None
    answers: HazardAnswers = field(default_factory=HazardAnswers)
    digest: str = ""
    reader: Errand = field(default_factory=Errand)


def hazard_form(study: Study) -> None:
    """Draw the list of events, and the ways to add one."""
    for event in study.events:
        _row(study, event)
    draft, is_mapped = _draft(), not study.unlimited.places.schematic
    outlines = {event.outline for event in study.events}
    if draft.digest != study.unlimited.digest and any(
        one.outline in outlines for one in _laid().events
    ):
        _receive(None)  # It has been added. A second click can cut that short in the callback.
    if draft.file is not None:
        with st.container(border=True):
            _reading(study, draft, draft.file)
    elif is_mapped:
        paragraph(_ABOUT)
        drop_box("hazard", "Hazard map", MAX_COSTS_BYTES, _receive)
    with st.container(horizontal=True):
        ways = {"area": "Draw an area on the map", "site": "Name a group of sites"}
        for tool, label in ways.items():
            if is_mapped or tool == "site":
                st.button(
                    label, on_click=state.change, kwargs={"question": "what-if", "tool": tool}
                )


def areas(study: Study) -> list[Event]:
    """The outlines for the map: the study's events, and those of the file being read."""
    return [*study.events, *_laid().events]


def _draft() -> _Draft:
    return state.remembered(_Draft)


def _laid() -> Laid:
    """What the file was read as, with no events if it has not been."""
    report = _draft().reader.report()
    return (report and report.result) or Laid("")


def _row(study: Study, event: Event) -> None:
    name = event.name
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            paragraph(wording.event_summary(study.network, event))
        events.plan_against_switch(study, name)
        st.button(
            "Show", f"show-{name}", type="tertiary", on_click=state.edit, args=(_showing, name)
        )
        removal = (events.without, name)
        st.button("Remove", f"delete-{name}", type="tertiary", on_click=state.edit, args=removal)


def _showing(study: Study, name: str) -> Study:
    return events.showing(study, name).changed(question="what-if")


def _receive(file: Source | None) -> None:
    draft = _draft()
    draft.file, draft.answers = file, HazardAnswers()
    draft.reader.drop()


def _answer(name: str, value: Any) -> None:
    draft = _draft()
    draft.answers = replace(draft.answers, **{name: value.strip() or None})
    draft.reader.drop()


def _read(file: Source, answers: HazardAnswers, data: Network, report: Report) -> Network:
    if isinstance(answers.above, str):
        answers = replace(answers, above=read_number(answers.above))
    return with_hazards(data, [file], answers, report)


def _reading(study: Study, draft: _Draft, file: Source) -> None:
    data = study.unlimited
    if not draft.reader.stopped and (draft.reader.job is None or draft.digest != data.digest):
        draft.digest = data.digest
        draft.reader.start(partial(events.lay, data, partial(_read, file, draft.answers)))
    report = draft.reader.report()
    laid: Laid | None = report.result if report else None
    with st.container(horizontal=True, vertical_alignment="center"):
        paragraph(file.name)
        st.button("Cancel", type="tertiary", on_click=_receive, args=(None,))
    if report is not None and report.running:
        show_progress(lambda: _draft().reader)
        return
    if laid is None:
        st.warning(markdown_text(f"{(report and report.error) or 'Stopped.'} {_UNCHANGED}"))
    elif laid.question:
        st.info(markdown_text(laid.question.question))
    elif laid.error:
        st.error(markdown_text(f"{laid.error} {_UNCHANGED}"))
    _answer_boxes(draft.answers, file, laid.question.option if laid and laid.question else "")
    if laid and laid.events:
        _preview(study, laid)


def _answer_boxes(answers: HazardAnswers, file: Source, asked: str) -> None:
    """A box stays once it is answered, so that the answer can be corrected."""

    def box(
        name: str, label: str, example: str = "", choices: dict[str, str] | None = None
    ) -> None:
        value = str(getattr(answers, name) or "")
        tied = state.tie(f"hazard-{name}", value, partial(_answer, name))
        if choices is None:
            st.text_input(label, value, placeholder=example, width=260, **tied)
        else:
            at = list(choices).index(value) if value in choices else 0
            st.selectbox(label, choices, at, choices.__getitem__, width=260, **tied)

    with st.container(horizontal=True):
        if is_geotiff(file):
            box("above", "The hazard is every cell above", "such as 0.3")
        if asked == "hazard_layer" or answers.layer:
            box(
                "layer",
                "Layer",
                choices={"": "Choose one"} | {one: one for one in file.layout.sheets},
            )
        if columns := _columns(file.layout):
            each = {column: f"One for each {column}" for column in columns}
            box("by", "Events", choices={"": "One for the whole file"} | each)
        if asked == "crs" or answers.crs:
            box("crs", "Coordinate system", "such as EPSG:27700")
        if asked == "encoding" or answers.encoding:
            box("encoding", "Encoding", "such as cp1250")


def _columns(layout: Layout) -> list[str]:
    header = next(iter(layout.first_rows.values()), [])
    return [column for column in header if column.strip() and column not in SHAPE.values()]


def _preview(study: Study, laid: Laid) -> None:
    for event in laid.events[:_MOST_PREVIEWED]:
        paragraph(wording.event_summary(study.network, event))
    if (rest := len(laid.events) - _MOST_PREVIEWED) > 0:
        paragraph(f"And {wording.counted(rest, 'more event')}.")
    for note in map(Note.of, laid.notes):
        st.warning(markdown_text(note.text)) if note.warning else paragraph(note.text, "note")
    with (
        st.form("hazard-add", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        if len(laid.events) == 1:
            name = laid.events[0].name
            st.text_input("Name", key="hazard-name", placeholder=name, width=260)
        st.form_submit_button("Add to the study", type="primary", on_click=_add)


def _add() -> None:
    # A second click, or one that arrives after the data have changed, finds nothing to add.
    if (laid := _laid()).digest == state.workspace().study.unlimited.digest:
        events.add(laid.events, st.session_state.get("hazard-name", "").strip())
