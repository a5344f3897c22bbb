"""The six tabs. Each has a module or a folder, whose `ANSWERS` draw its questions on the stage."""

from collections.abc import Callable

import streamlit as st

from dashboard.page import compare, data, in_force, plan, solver_view, state, stress, trade_offs
from dashboard.page.choices import choice_row
from dashboard.page.plans import Shown
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.navigation import TAB_OF, TABS
from dashboard.study.study import Study

_ANSWERS: dict[str, Callable[[Study, Stage, Work], Shown]] = {
    question: answer
    for tab in (plan, stress, trade_offs, compare, solver_view, data)
    for question, answer in tab.ANSWERS.items()
}


def answer(study: Study, stage: Stage, work: Work) -> Shown:
    question = study.settings.question
    tab = TAB_OF[question]
    with stage.top.container(key="navigation", horizontal=True, vertical_alignment="center"):
        with st.container(key="tabs", width="content"):
            choice_row("Tab", {name: name for name in TABS}, tab, _open, stretch=False)
        if len(TABS[tab]) > 1:
            with st.container(key="questions", width="content"):
                choice_row(f"Question in {tab}", TABS[tab], question, _ask, stretch=False)
    with stage.notices:
        in_force.show(study)
    return _ANSWERS[question](study, stage, work)


def _open(tab: str) -> None:
    _ask(next(iter(TABS[tab])))


def _ask(question: str) -> None:
    state.change(question=question, everyone=False)
