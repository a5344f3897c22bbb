"""The first screen: where to open, and what the worst failure does."""

from dashboard import wording
from dashboard.questions.details import caveats, plan_details
from dashboard.visit import Visit


def answer(visit: Visit) -> None:
    view = visit.choose_view()
    outcome = visit.plan()
    visit.say(wording.plan_sentence(visit.network, visit.parameters, outcome) if outcome else None)
    caveats(visit, outcome)
    visit.stage.maps(*visit.scenes(outcome, view))
    visit.feature(outcome)
    plan_details(visit, outcome)
