"""The slides: a normal day, the failure, then each saved scenario."""

from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import PLANS
from dashboard.study.study import Study
from dashboard.views import wording
from solver import Outcome
from solver.analysis import moves
from solver.scenarios import Scenario

_OWN_SLIDES = 2


def present(study: Study, stage: Stage, work: Work) -> None:
    failure = "The chosen failure" if study.failure else "The worst case"
    titles = ["A normal day", failure, *(scenario.name for scenario in study.scenarios)]
    slide = min(study.settings.slide, len(titles))
    with stage.top:
        _steering(study.title, titles[slide - 1], slide, len(titles))
    view = "normal" if slide == 1 else "worst"
    is_saved = slide > _OWN_SLIDES
    plan = (
        study.scenarios[slide - _OWN_SLIDES - 1]
        if is_saved
        else plans.plan(study, work, study.proposal)
    )
    plan = plans.as_counted(plan, study.settings, work)
    if plan is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, view))
        return
    if plan.today and not is_saved:
        shown = _against_today(study, stage, plan, plan.today, view)
    else:
        stage.say(_sentence(plan, slide))
        stage.maps(scene(study, plan, view))
        stage.figures(wording.key_figures(plan.network, plan.parameters, plan.outcome))
        shown = [plan]
    with stage.sentence:
        remarks.left_out_of_slides(shown, everyone=study.settings.everyone)
        if rules := wording.rules_text(plan.network, plan.parameters):
            paragraph(rules, "note")


def _sentence(plan: Scenario, slide: int) -> str:
    network, parameters, outcome = plan.network, plan.parameters, plan.outcome
    if slide == 1:
        return wording.normal_sentence(network, outcome, parameters=parameters)
    sentence = wording.failure_sentence if slide == _OWN_SLIDES else wording.plan_sentence
    return sentence(network, parameters, outcome, plan.hazard)


def _against_today(
    study: Study, stage: Stage, plan: Scenario, today: Outcome, view: str
) -> plans.Shown:
    network, parameters = plan.network, plan.parameters
    before = replace(plan, name=PLANS["today"], outcome=today, today=None)
    after = replace(plan, name="Proposal")
    moved = moves(today.open, plan.open)
    stage.say(wording.today_sentence(network, parameters, today, plan.outcome))
    stage.maps(
        scene(study, before, view, different=moved.closed, ring="Closes"),
        scene(study, after, view, different=moved.opened, ring="New"),
    )
    stage.figures(
        wording.plan_figures(network, today, parameters=parameters),
        wording.plan_figures(network, plan.outcome, today, parameters=parameters),
    )
    return [before, after]


def _steering(study: str, title: str, slide: int, count: int) -> None:
    def button(label: str, target: int, shortcut: str, *, disabled: bool = False) -> None:
        move = {"slide": target} if target else {"slide": 0, "everyone": False}
        st.button(label, on_click=state.change, kwargs=move, shortcut=shortcut, disabled=disabled)

    with st.container(key="presenting", horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            paragraph(study, "study-title")
            paragraph(title, "slide-title")
        with st.container(
            key="steering", horizontal=True, vertical_alignment="center", width="content"
        ):
            st.text(f"{slide} of {count}")
            button("Previous", slide - 1, "Left", disabled=slide == 1)
            button("Next", slide + 1, "Right", disabled=slide == count)
            button("Exit", 0, "Esc")
