"""The reader's questions about a file, and the settings that overrule what it assumed."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.page.data.draft import Draft, Question
from dashboard.page.data.memory import revise, tie
from dashboard.page.data.reading import Reading
from dashboard.page.markup import markdown_text
from solver.files.encodings import CODE_PAGES
from solver.files.headers import DEMAND_ROLES, PLACE_ROLES, REQUIRED_ROLES, SITE_ROLES, TRIP_ROLES
from solver.files.source import Layout, Slot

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
_MARKS = {".": "point: 1,234.5", ",": "comma: 1.234,5"}


def questions(draft: Draft, reading: Reading, slot: Slot) -> None:
    """Those that have been answered stay, so that an answer can be changed."""
    given = {one.subject: (one, value) for one, value in draft.answers_in_force.items() if one.text}
    for question, answer in given.values():
        if question.slot == slot:
            _ask(question, answer)
    if (open_one := reading.question) and open_one.slot == slot and open_one.subject not in given:
        with st.container(border=True):
            _ask(open_one, None)
    elif open_one and open_one.slot == slot:
        st.warning(markdown_text(open_one.text))


def _ask(question: Question, answer: str | None) -> None:
    takes_any = question.option == "crs"
    hint = "Choose one, or type a code such as EPSG:27700" if takes_any else "Choose one to go on"
    label = markdown_text(question.text)
    _choice(label, question, dict(question.choices), answer, hint, accept_new_options=takes_any)


def overrides(draft: Draft, reading: Reading, slot: Slot) -> None:
    layout = reading.layouts.get(slot, Layout())
    with st.container(horizontal=True):
        if len(layout.sheets) > 1:
            sheets = {name: name for name in layout.sheets}
            sheet = draft.answer(slot, "sheet") or layout.sheet
            _choice("Sheet or layer", Question(slot, "sheet"), sheets, sheet, width=_WIDTH)
        for role in _roles(draft, layout, slot):
            headers = {} if role in REQUIRED_ROLES else {"": "(none)"}
            headers |= {header: header for header in layout.headers}
            header = draft.answer(slot, role)
            if header is None:
                header = layout.chosen.get(role, "" if reading.network and "" in headers else None)
            label = _ROLES.get(role, role.capitalize())
            _choice(label, Question(slot, role), headers, header, width=_WIDTH)
    with st.container(horizontal=True):
        for option, label, choices in (
            ("encoding", "Encoding", _ENCODINGS),
            ("decimal", "Decimal mark", _MARKS),
        ):
            answer, free = draft.answer(slot, option), option == "encoding"
            question = Question(slot, option)
            _choice(label, question, choices, answer, width=_WIDTH, accept_new_options=free)
        if slot == "costs":
            hint = "Such as 9999, or several: 9999; -1. Write none if every number is a real cost."
            _typed(draft, Question(slot, "no_route"), "Means no route", hint)
        else:
            hint = "A code such as EPSG:27700, or planar for plain x and y."
            _typed(draft, Question(slot, "crs"), "Coordinate system", hint)
    if any(question.slot == slot for question in draft.answers):
        st.button(
            "Forget my answers",
            f"own-forget-{slot}",
            on_click=revise,
            args=(Draft.forgetting, slot),
            type="tertiary",
        )


def _roles(draft: Draft, layout: Layout, slot: Slot) -> tuple[str, ...]:
    if not layout.headers:
        return ()
    if slot == "costs":
        return TRIP_ROLES if len(layout.headers) >= len(TRIP_ROLES) else ("cost",)
    return SITE_ROLES if slot == "sites" else DEMAND_ROLES if draft.separate_sites else PLACE_ROLES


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
