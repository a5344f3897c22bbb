"""What if these sites go down? Nothing is optimised again."""

from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks
from dashboard.page.details import plan_details
from dashboard.page.scenes import scene, scenes, view_switch
from dashboard.page.sites import set_sites, site_picker, toggler
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import VIEWS
from dashboard.study.study import Study
from dashboard.views import wording

_INVITATION = "What if another site goes down? Click it on the map, or pick it below."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    chosen = bool(study.failure)
    with stage.switch:
        both = "Beside the worst case" if chosen else VIEWS["both"]
        view = view_switch(study.settings.view, chosen=chosen, both=both)
    plan = plans.in_hand(study, work)
    with stage.controls:
        site_picker(study, "failed", "Sites that are down", plan.open if plan else ())
        st.button(
            "Back to the worst case", on_click=set_sites, args=("failed", ()), disabled=not chosen
        )
    hint = "Click a site to fail or restore it" if chosen else "Click a site to fail it instead"
    if plan is None:
        stage.say(work.waiting())
        stage.maps(*scenes(study, None, view))
        return []
    network, parameters, shown = plan.network, plan.parameters, [plan]
    if chosen:
        stage.say(wording.what_if_sentence(network, plan.outcome, parameters=parameters))
    else:
        stage.say(f"{wording.failure_sentence(network, parameters, plan.outcome)} {_INVITATION}")
    if chosen and view == "both" and (worst := plans.worst_case(study, work, study.hand)):
        maps = [
            scene(study, plan, "worst", click=hint),
            scene(study, replace(plan, outcome=worst), "worst"),
        ]
        both_cases = plan.outcome, worst
        stage.figures(*(wording.situation_figures(network, one, parameters) for one in both_cases))
    else:
        maps = scenes(study, plan, view, click=hint)
        stage.key_figures(plan)
    stage.maps(*maps, on_click=toggler("failed"))
    with stage.sentence:
        remarks.left_out_of(shown)
    with stage.details:
        plan_details(plan)
    return shown
