"""The reader's questions about a file, and the settings that overrule what it assumed."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.page.data import preview
from dashboard.page.data.draft import Draft, Question
from dashboard.page.data.memory import revise, tie
from dashboard.page.data.reading import Reading
from dashboard.page.markup import markdown_text, paragraph
from solver.files import (
    AXES,
    BY_LABELS,
    BY_ORDER,
    CODE_PAGES,
    DEMAND_ROLES,
    PLACE_ROLES,
    REQUIRED_ROLES,
    SITE_ROLES,
    SKIP,
    TRIP_ROLES,
    Layout,
    Slot,
)
from solver.places import MAX_PLACES, all_countries

_AUTOMATIC = "automatic"
_WIDTH = 165
_ROLES = {
    "latitude": "Latitude or y",
    "longitude": "Longitude or x",
    "geometry": "Both, or a shape",
    "existing": "Open today",
    "opening_cost": "Opening cost",
    "from": "Place (from)",
    "to": "Site (to)",
}
_ENCODINGS = {"utf-8": "UTF-8"} | {page: f"{page}, {where}" for page, where in CODE_PAGES.items()}
_MATCHES = {BY_LABELS: "by id or name", BY_ORDER: "by their order"}
_MARKS = {".": "point: 1,234.5", ",": "comma: 1.234,5"}


def questions(draft: Draft, reading: Reading, slot: Slot) -> None:
    """Those that have been answered stay, so that an answer can be changed."""
    given = {one.subject: (one, value) for one, value in draft.answers_in_force.items() if one.text}
    for question, answer in given.values():
        if question.slot == slot and question.option != "bad_rows":
            _ask(question, answer)
    if not (asked := reading.question) or asked.slot != slot:
        return
    if asked.option == "bad_rows":
        _unusable_rows(asked)
    elif asked.subject in given:
        st.warning(markdown_text(asked.text))
    else:
        with st.container(border=True):
            _ask(asked, None)
            if asked.option not in ("namesake", "encoding", "no_route", "country"):
                preview.first_rows(reading.layouts[slot], _ROLES)


def _ask(question: Question, answer: str | None) -> None:
    takes_any = question.option == "crs"
    hint = "Choose one, or type a code such as EPSG:27700" if takes_any else "Choose one to go on"
    choices = dict(question.choices)
    if question.option == "country":
        choices |= _countries()  # The likely ones stay first.
    label = markdown_text(question.text)
    _choice(label, question, choices, answer, hint, accept_new_options=takes_any)


def _unusable_rows(question: Question) -> None:
    count = len(question.rows)
    st.warning(markdown_text(question.text))
    if count > 1:
        preview.unusable(question.rows)
    these = f"these {count:,}" if count > 1 else "this one"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(f"Leave out {these}", on_click=leave_out, args=(question.slot,), type="primary")
        paragraph("Or correct the file, and drop it here.", "note")


def leave_out(slot: Slot) -> None:
    revise(Draft.with_answer, Question(slot, "bad_rows"), SKIP)


def put_back() -> None:
    for slot in ("places", "sites", "costs"):
        revise(Draft.with_answer, Question(slot, "bad_rows"), None)


def merging(draft: Draft, placeholder: str) -> None:
    """The control that merges a population grid, or a long list, into fewer places."""

    def store(new: int | None) -> None:
        revise(Draft.with_answer, Question("places", "cells"), None if new is None else str(new))

    cells = int(answer) if (answer := draft.answer("places", "cells")) else None
    st.number_input(
        "Merge into at most this many places",
        1,
        MAX_PLACES,
        cells,
        500,
        placeholder=placeholder,
        width=2 * _WIDTH,
        **tie("places", "cells", cells, store),
    )


def overrides(draft: Draft, reading: Reading, slot: Slot) -> None:
    """The table as it stands in the file, and every setting that says how to read it."""
    layout = reading.layouts.get(slot, Layout())

    def setting(
        label: str,
        option: str,
        choices: Mapping[str, str],
        found: str | None = None,
        **options: Any,
    ) -> None:
        answer = draft.answer(slot, option)
        shown = found if answer is None else answer
        _choice(label, Question(slot, option), choices, shown, width=_WIDTH, **options)

    preview.first_rows(layout, _ROLES)
    with st.container(horizontal=True):
        if len(layout.sheets) > 1:
            setting("Sheet or layer", "sheet", {name: name for name in layout.sheets}, layout.sheet)
        if layout.first_rows and 0 not in layout.first_rows:
            rows = {str(number): f"row {number}" for number in layout.first_rows}
            found = None if layout.header_row is None else str(layout.header_row)
            setting("Header", "header_row", {"0": "(none)", **rows}, found)
        if slot == "costs":
            setting("Matched to the places", "match", _MATCHES)
        for role in _roles(draft, layout, slot):
            optional = role not in REQUIRED_ROLES or (role in AXES and draft.measure == "file")
            headers = {"": "(none)"} if optional else {}
            elsewhere = layout.other_columns if role == "demand" else ()
            headers |= {header: header for header in (*layout.headers, *elsewhere)}
            lacking = (
                "" if reading.network and optional and not elsewhere and role != "region" else None
            )
            setting(
                _ROLES.get(role, role.capitalize()), role, headers, layout.chosen.get(role, lacking)
            )
    with st.container(horizontal=True):
        setting("Encoding", "encoding", _ENCODINGS, accept_new_options=True)
        setting("Decimal mark", "decimal", _MARKS)
        if slot == "costs":
            hint = "Such as 9999, or several: 9999; -1. Write none if every number is a real cost."
            _typed(draft, Question(slot, "no_route"), "Means no route", hint)
        else:
            hint = "A code such as EPSG:27700, radians, or planar for plain x and y."
            _typed(draft, Question(slot, "crs"), "Coordinate system", hint)
            setting("Look up names in", "country", _countries(), placeholder="no country")
    if any(question.slot == slot for question in draft.answers):
        st.button(
            "Forget my answers",
            f"own-forget-{slot}",
            on_click=revise,
            args=(Draft.forgetting, slot),
            type="tertiary",
        )


def _countries() -> dict[str, str]:
    return {country.code: country.name for country in all_countries().values()}


def _roles(draft: Draft, layout: Layout, slot: Slot) -> tuple[str, ...]:
    if not layout.headers:
        return ()
    if slot == "costs":
        return TRIP_ROLES if len(layout.headers) >= len(TRIP_ROLES) else ("cost",)
    roles = SITE_ROLES if slot == "sites" else DEMAND_ROLES if draft.separate_sites else PLACE_ROLES
    looks_up = any(question.option == "country" for question in draft.answers)
    return tuple(role for role in roles if role != "region" or looks_up)


def _choice(
    label: str,
    question: Question,
    choices: Mapping[str, str],
    answer: str | None,
    placeholder: str = _AUTOMATIC,
    **options: Any,
) -> None:
    def store(new: str | None) -> None:
        revise(Draft.with_answer, question, new)

    values = list(choices if answer is None else {**choices, answer: None})
    st.selectbox(
        label,
        values,
        None if answer is None else values.index(answer),
        lambda value: choices.get(value, value),
        placeholder=placeholder,
        **options,
        **tie(question.slot, f"{question.option}-{hash(question)}", answer, store),
    )


def _typed(draft: Draft, question: Question, label: str, hint: str) -> None:
    def store(new: str) -> None:
        revise(Draft.with_answer, question, new.strip() or None)

    text = draft.answer(question.slot, question.option) or ""
    tied = tie(question.slot, question.option, text, store)
    st.text_input(label, text, 60, help=hint, placeholder=_AUTOMATIC, width=_WIDTH, **tied)
