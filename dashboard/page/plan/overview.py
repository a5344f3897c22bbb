"""The first screen: where to open, and what the worst failure does."""

from dashboard.page import decisions, plans, remarks
from dashboard.page.details import plan_details
from dashboard.page.markup import paragraph
from dashboard.page.plan import town
from dashboard.page.scenes import scenes, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.navigation import VIEWS
from dashboard.study.study import Study
from dashboard.views import wording


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure), both=VIEWS["both"])
    with stage.controls:
        town.rule_row(study)
    plan = plans.in_hand(study, work)
    today = plan.today.open if plan and plan.today else ()
    stage.maps(*scenes(study, plan, view, click=town.HINT, today=today), on_click=town.choose)
    if plan is None:
        stage.say(work.waiting())
        return []
    network, parameters, outcome = plan.network, plan.parameters, plan.outcome
    stage.say(wording.plan_sentence(network, parameters, outcome))
    with stage.sentence:
        decisions.changes(plan)
        remarks.left_out_of([plan])
        if caveats := wording.caveats(network, parameters, outcome):
            paragraph(" ".join(caveats), "note")
    stage.key_figures(plan)
    with stage.details:
        plan_details(plan)
    return [plan]
