"""Presentation mode: normal operation, the worst case, then each saved scenario."""

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.page.questions.rules import rules_text
from dashboard.page.visit import Visit
from dashboard.views import wording
from dashboard.views.maps import Scene
from solver import Parameters
from solver.places import Network
from solver.scenarios import Scenario

_OWN_SLIDES = ("A normal day", "The worst case")


def present(visit: Visit) -> None:
    saved = list(visit.tab.saved.values())
    titles = [*_OWN_SLIDES, *(scenario.name for scenario in saved)]
    slide = min(visit.settings.slide, len(titles))
    with visit.stage.top:
        _steering(titles[slide - 1], slide, len(titles))
    plan = visit.plan()
    if slide > len(_OWN_SLIDES):
        visit.hide_proof()
        _saved_slide(visit, saved[slide - len(_OWN_SLIDES) - 1])
        return
    network, parameters = visit.network, visit.parameters
    if slide == 1:
        visit.say(wording.normal_sentence(network, plan) if plan else None)
    else:
        visit.say(wording.failure_sentence(network, parameters, plan) if plan else None)
    _rules(visit, network, parameters)
    visit.stage.maps(visit.scene(plan, "normal" if slide == 1 else "failure"))
    visit.feature(plan)


def _saved_slide(visit: Visit, scenario: Scenario) -> None:
    network, parameters, outcome = scenario.network, scenario.parameters, scenario.outcome
    visit.say(wording.plan_sentence(network, parameters, outcome))
    _rules(visit, network, parameters)
    visit.stage.maps(Scene(network, outcome, "failure", wording.situation(outcome), parameters))
    visit.stage.figures(wording.key_figures(network, parameters, outcome))


def _rules(visit: Visit, network: Network, parameters: Parameters) -> None:
    if text := rules_text(network, parameters):
        with visit.stage.controls:
            paragraph(text, "note")


def _steering(title: str, slide: int, count: int) -> None:
    def button(label: str, target: int, shortcut: str, *, disabled: bool = False) -> None:
        move = {"slide": target}
        st.button(label, on_click=state.change, kwargs=move, shortcut=shortcut, disabled=disabled)

    with st.container(key="presenting", horizontal=True, vertical_alignment="center"):
        paragraph(title, "slide-title")
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            st.text(f"{slide} of {count}")
            button("Previous", slide - 1, "Left", disabled=slide == 1)
            button("Next", slide + 1, "Right", disabled=slide == count)
            button("Exit", 0, "Esc")
