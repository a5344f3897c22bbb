"""The slides: a normal day, the failure, the groups if any are chosen, then each saved scenario."""

from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import charts, subject, wording
from dashboard.views.wording import failure_figures
from solver import Outcome
from solver.analysis import moves, who_suffers
from solver.scenarios import Scenario

_NORMAL, _FAILURE = 1, 2


def present(study: Study, stage: Stage, work: Work) -> None:
    failure = "The chosen failure" if study.failure else "The worst case"
    column = study.grouping(study.network)
    own = ["A normal day", failure, *([f"By {column}"] if column else [])]
    titles = [*own, *(scenario.name for scenario in study.scenarios)]
    slide = min(study.settings.slide, len(titles))
    with stage.top:
        _steering(study.title, titles[slide - 1], slide, len(titles))
    view = "normal" if slide == _NORMAL else "worst"
    is_saved = slide > len(own)
    plan = (
        study.scenarios[slide - len(own) - 1]
        if is_saved
        else plans.plan(study, work, study.proposal)
    )
    plan = plans.as_counted(plan, study.settings, work)
    if plan is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, view))
        return
    shown = [plan]
    if column and slide == len(own):
        _by_group(study, stage, work, plan, column)
    elif plan.today and not is_saved:
        shown = _against_today(study, stage, plan, plan.today, view)
    else:
        stage.say(_sentence(plan, slide))
        stage.maps(scene(study, plan, view))
        if slide == _NORMAL:
            stage.key_figures(plan)
        else:
            stage.figures(failure_figures(plan))
    with stage.sentence:
        remarks.left_out_of_slides(shown, everyone=study.settings.everyone)
        if slide != _NORMAL or plan.today:  # that slide's sentence says it
            remarks.no_route(shown)
        if rules := wording.rules_text(plan.network, plan.parameters):
            paragraph(rules, "note")


def _sentence(plan: Scenario, slide: int) -> str:
    network, parameters, outcome = plan.network, plan.parameters, plan.outcome
    if slide == _NORMAL:
        return wording.normal_sentence(network, outcome, parameters=parameters)
    sentence = wording.failure_sentence if slide == _FAILURE else wording.plan_sentence
    return sentence(network, parameters, outcome)


def _by_group(study: Study, stage: Stage, work: Work, plan: Scenario, column: str) -> None:
    network, outcome, breakdown = plan.network, plan.outcome, subject.breakdown_of(plan, column)
    stage.say(wording.group_sentence(network, outcome, breakdown, column))
    with stage.sentence:
        remarks.chosen_failures([plan])
        remarks.lower_share(study, work, plan, breakdown.limit)
    stage.maps(scene(study, plan, "worst", groups=breakdown))
    with stage.side:
        chart(charts.group_chart(network, outcome, breakdown))
    stage.figures(wording.hardship_figures(network, outcome, who_suffers(outcome, breakdown.limit)))


def _against_today(
    study: Study, stage: Stage, plan: Scenario, today: Outcome, view: str
) -> plans.Shown:
    network, parameters = plan.network, plan.parameters
    before = plans.today_of(plan, today)
    after = replace(plan, name="Proposal")
    moved = moves(today.open, plan.open)
    about = network, parameters, today, plan.outcome
    if view == "normal":
        stage.say(wording.today_normal_sentence(*about))
    else:
        stage.say(wording.today_failure_sentence(*about))
    with stage.sentence:
        remarks.chosen_failures([after])
    stage.maps(
        scene(study, before, view, different=moved.closed, ring="Closes"),
        scene(study, after, view, today=today.open),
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
