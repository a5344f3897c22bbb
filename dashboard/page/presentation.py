"""Present: each of the findings as a slide, in their order."""

from dataclasses import replace

import streamlit as st

from dashboard.page import in_force, plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import charts
from dashboard.views.findings import Section, findings
from solver.analysis import left_out


def present(study: Study, stage: Stage, work: Work) -> None:
    """Draw the slide that the settings name."""
    subject = plans.subject(study, work)
    if subject is None:
        with stage.top:
            _steering(study.title, "", 1, [""])
        stage.say(work.waiting())
        stage.maps(scene(study, None, "normal"))
        return
    sections = findings(subject)
    keys = [section.key for section in sections]
    slide = _number(study, keys)
    section = sections[slide - 1]
    with stage.top:
        _steering(subject.heading, section.heading, slide, keys)
    _slide(study, stage, section)
    failures = [one.outcome for one in section.maps if one.outcome and one.view == "failure"]
    with stage.sentence:
        if notes := " ".join([*in_force.warnings(study), *section.notes]):
            paragraph(notes, "note")
        if failures and (study.settings.everyone or any(map(left_out, failures))):
            remarks.everyone_switch()


def _number(study: Study, keys: list[str]) -> int:
    """Slides come and go as answers arrive, so the address names its finding, which wins.

    A link with a number alone counts the normal day, the failure, the chosen groups and then the
    saved plans, as it always has.
    """
    now = study.settings
    counted = ["decision", "failure", *["groups"] * bool(study.grouping(study.network))]
    counted += [key for key in keys if key.startswith("saved-")]
    key = now.finding or counted[min(now.slide, len(counted)) - 1]
    return keys.index(key) + 1 if key in keys else min(now.slide, len(keys))


def _slide(study: Study, stage: Stage, section: Section) -> None:
    """Two maps fill a slide. Beside one map, or none, goes the chart or else the table."""
    stage.maps(*(replace(one, stamp=study.request.stamp) for one in section.maps))
    stage.say(section.sentence)
    stage.figures(section.figures)
    if len(section.maps) < 2:
        with stage.side:
            if section.plot is not None:
                chart(charts.drawn(section.plot))
            elif section.table is not None:
                table(section.table)


def _steering(study: str, title: str, slide: int, keys: list[str]) -> None:
    count = len(keys)

    def button(label: str, target: int, *, disabled: bool = False) -> None:
        key = f"slide-{label.lower()}"  # page.js presses it for the arrow keys and Esc
        move = {"slide": target, "finding": keys[target - 1] if 0 < target <= count else ""}
        st.button(label, key, on_click=state.change, kwargs=move, disabled=disabled)

    with st.container(key="presenting", horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            paragraph(study, "study-title")
            paragraph(title, "slide-title")
        with st.container(
            key="steering", horizontal=True, vertical_alignment="center", width="content"
        ):
            st.text(f"{slide} of {count}")
            button("Previous", slide - 1, disabled=slide == 1)
            button("Next", slide + 1, disabled=slide == count)
            button("Exit", 0)
