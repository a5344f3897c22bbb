"""Data: which places, sites, costs and hazards? The panel stands beside the plan that they give."""

from dashboard.page import plans, remarks
from dashboard.page.data import hazards, preview
from dashboard.page.data.editor import map_click
from dashboard.page.data.panel import data_panel
from dashboard.page.details import plan_details
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.side.container(key="own-data"):
        offered = data_panel(study)
    if offered:
        stage.say("These are the places that were read. Check them, then press “Use these data”.")
        stage.maps(preview.scene(offered))
        return []
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    plan = plans.shown(study, work)
    on_spot = map_click()
    hint = "Click where the new place is" if on_spot else ""
    areas, anywhere = hazards.areas(study), bool(on_spot)
    drawn = scene(study, plan, view, click=hint, click_anywhere=anywhere, areas=areas)
    stage.maps(drawn, on_spot=on_spot)
    if plan is None:
        stage.say(work.waiting())
        return []
    stage.say(wording.plan_sentence(plan.network, plan.parameters, plan.outcome))
    with stage.sentence:
        remarks.left_out_of([plan])
    stage.key_figures(plan)
    with stage.details:
        plan_details(plan)
    return [plan]


ANSWERS = {"data": answer}
