"""A person's own places and costs, beside the plan that they give."""

from dashboard.page import source
from dashboard.page.own_data import own_data_panel
from dashboard.page.questions.details import plan_details
from dashboard.page.visit import Visit
from dashboard.views import wording


def answer(visit: Visit) -> None:
    view = visit.choose_view(single=True)
    with visit.stage.side.container(key="own-data"):
        own_data_panel(source.bundled(visit.settings))
    plan = visit.plan()
    visit.say(wording.plan_sentence(visit.network, visit.parameters, plan) if plan else None)
    visit.stage.maps(*visit.scenes(plan, view))
    visit.feature(plan)
    plan_details(visit, plan)
