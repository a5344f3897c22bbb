"""What do our rules cost? Sites that must open, cannot open or cannot fail."""

import streamlit as st

from dashboard.page import decisions, plans, remarks
from dashboard.page.details import plan_details
from dashboard.page.plan import town
from dashboard.page.scenes import scene, view_switch
from dashboard.page.sites import site_picker
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import RULES
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import RuleCost, cost_of_rules

_LISTS = {
    "required": "Must open",
    "forbidden": "Cannot open",
    "protected": "Protected: cannot fail",
}
_INVITATION = (
    "Must a site stay, is one impossible, or is one safe from failure? "
    "Mark it on the map or in a list, and see what that costs."
)


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    with stage.controls:
        town.rule_row(study)
    with stage.side:
        for rule, label in _LISTS.items():
            site_picker(study, rule, label)
        with st.container(horizontal=True):
            decisions.limits(study)
    plan, cost = plans.in_hand(study, work), None
    if not any(getattr(study.parameters, rule) for rule in RULES):
        stage.say(_INVITATION)
    elif cost := _cost(study, work):
        stage.say(wording.rules_sentence(study.network, cost, parameters=study.parameters))
    else:
        stage.say(work.waiting("Pricing the rules…"))
    opened = cost.moves.opened if cost and study.hand == "best" else ()
    marks = {"click": town.HINT, "different": opened, "ring": "Opens because of the rules"}
    stage.maps(scene(study, plan, view, "", **marks), on_click=town.choose)
    shown = plans.present_ones(plan)
    with stage.sentence:
        remarks.stays_put(study, "What rules cost is")
        remarks.left_out_of(shown)
    if plan:
        stage.key_figures(plan)
        with stage.details:
            plan_details(plan)
    return shown


def _cost(study: Study, work: Work) -> RuleCost | None:
    work.best()
    ruled, request = work.result, study.request
    if not ruled:
        return None
    task = request.search_task(cost_of_rules, ruled)
    cost: RuleCost | None = work.ask(task, "Solving without the rules").result
    return cost
