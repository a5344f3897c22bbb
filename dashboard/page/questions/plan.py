"""The first screen: where to open, and what the worst failure does."""

from dashboard.page.questions.details import caveats, plan_details
from dashboard.page.visit import Visit
from dashboard.views import wording


def answer(visit: Visit) -> None:
    view = visit.choose_view()
    outcome = visit.plan()
    visit.say(wording.plan_sentence(visit.network, visit.parameters, outcome) if outcome else None)
    caveats(visit, outcome)
    visit.stage.maps(*visit.scenes(outcome, view))
    visit.feature(outcome)
    plan_details(visit, outcome)
