"""What does each further move away from today's network buy?"""

import streamlit as st

from dashboard.page import plans, state
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import Curve, moves_curve
from solver.scenarios import Scenario

_INVITATION = "Which one or two sites should move? Mark the sites that you have today, to find out."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    if "today" not in study.given_plans:
        stage.say(_INVITATION)
        with stage.controls:
            ask = {"question": "network"}
            st.button("Mark today's sites", type="primary", on_click=state.change, kwargs=ask)
        stage.maps(scene(study, None, "normal"))
        return []
    plan, network = plans.in_hand(study, work), study.network
    # Without the limit itself, so that a click on a point does not start the curve again.
    task = study.request.varied(max_new=None).search_task(moves_curve)
    curve: Curve | None = frame.ask(work, task)
    if curve and curve.points:
        stage.say(wording.moves_curve_sentence(network, curve))
        current = _new_sites(study, plan)
        with stage.side:
            frame.points(network, stage, curve, current, task.key, "number of new sites")
    else:
        stage.say(work.waiting(frame.MEANWHILE))
    return frame.around_curve(study, stage, plan)


def _new_sites(study: Study, plan: Scenario | None) -> int | None:
    """Where the best plan is on the curve. Another plan in hand need not be on it."""
    if plan is None or study.hand != "best":
        return None
    limit = study.settings.max_new
    return len(set(plan.open) - set(study.parameters.existing)) if limit is None else limit
