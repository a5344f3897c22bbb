"""What if sites fail, an area is struck, or roads are closed? Nothing is optimised again."""

from typing import Any

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import plan_details, table
from dashboard.page.markup import heading
from dashboard.page.scenes import scene, scenes, view_switch
from dashboard.page.stage import Stage
from dashboard.page.stress import tools
from dashboard.page.work import Work
from dashboard.study.navigation import VIEWS
from dashboard.study.settings import NO_FAILURE
from dashboard.study.study import Study
from dashboard.views import tables, wording
from solver import Failure
from solver.analysis import event_impact, impact_of
from solver.scenarios import Scenario


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    chosen = bool(study.failure)
    with stage.switch:
        both = "Beside the worst case" if chosen else VIEWS["both"]
        view = view_switch(study.settings.view, chosen=chosen, both=both)
    plan = plans.shown(study, work)
    with stage.controls:
        tool = tools.controls(study, plan, work)
        # The list of events has "None" for this, and the row has no room for both.
        if study.settings.tool != "event" or (chosen and not _is_one_event(study.failure)):
            st.button(
                "Back to the worst case",
                on_click=state.change,
                kwargs=NO_FAILURE,
                disabled=not (chosen or study.settings.closed),
            )
    if plan is None:
        stage.say(work.waiting())
        stage.maps(*scenes(study, None, view))
        return []
    network, parameters, outcome = plan.network, plan.parameters, plan.outcome
    impact = event_impact(network, outcome) if chosen and _is_one_event(plan.failure) else None
    if impact:
        stage.say(wording.event_sentence(network, impact))
    elif chosen:
        stage.say(wording.what_if_sentence(network, outcome, parameters))
    else:
        stage.say(f"{wording.failure_sentence(network, parameters, outcome)} {tool.invitation}")
    marks: dict[str, Any] = {"click": tool.hint, "click_anywhere": tool.on_spot is not None}
    if study.settings.tool in ("area", "event"):
        marks |= {"sketch": tool.sketch, "areas": () if chosen else study.events}
    if impact:
        marks |= {"different": impact.cut_off, "ring": "Outside it, but cut off"}
    if chosen and view == "both" and (worst := plans.worst_case(study, work, study.shown.key)):
        maps = [
            scene(study, plan, "worst", **marks),
            scene(study, study.scenario(plan.name, worst), "worst"),
        ]
        stage.figures(
            *(wording.situation_figures(network, one, parameters) for one in (outcome, worst))
        )
    else:
        maps = scenes(study, plan, view, **marks)
        stage.figures(
            wording.event_figures(network, impact) if impact else wording.failure_figures(plan)
        )
    stage.maps(*maps, on_click=tool.on_click, on_spot=tool.on_spot)
    with stage.sentence:
        tools.worst_place_note(study, plan)
        remarks.left_out_of([plan])
        remarks.no_route([plan])
    with stage.details:
        if chosen:
            _affected(plan)
        plan_details(plan)
    return [plan]


def _is_one_event(failure: Failure) -> bool:
    return failure.event is not None and failure == Failure(event=failure.event)


def _affected(plan: Scenario) -> None:
    impact = impact_of(plan.network, plan.outcome)
    if rows := list(dict.fromkeys((*impact.cut_off, *impact.reassigned, *impact.delayed))):
        heading("Places that are cut off, change site or travel further")
        table(tables.town_table(plan.network, plan.outcome).iloc[rows])
