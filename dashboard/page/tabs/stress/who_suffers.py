"""Who suffers? Who is within reach, and the towns hit hardest."""

import math
from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, markdown_text
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver.analysis import trips, who_suffers
from solver.analysis.equity import usual_reach
from solver.scenarios import Scenario

_MOST_MARKED = 5


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    plan = plans.in_hand(study, work)
    if plan is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, view))
        return []
    network, outcome = plan.network, plan.outcome
    with stage.side:
        hardship = who_suffers(outcome, _reach(plan))
        chart(charts.coverage_chart(network, outcome, hardship.limit), 340)
    stage.say(wording.hardship_sentence(network, outcome, hardship))
    with stage.sentence:
        remarks.left_out_of([plan])
    marked = hardship.hardest_hit[:_MOST_MARKED] if view == "worst" else ()
    noted = {town.client: wording.harm(network, town) for town in marked}
    stage.maps(scene(study, plan, view, noted=noted))
    stage.figures(wording.hardship_figures(network, outcome, hardship))
    if hardship.hardest_hit:
        with stage.details:
            heading("The towns hit hardest")
            table(tables.hardest_hit_table(network, hardship))
    return [replace(plan, reach=hardship.limit)]


def _reach(plan: Scenario) -> float:
    """The slider's range follows the trips, whatever their unit."""
    outcome, unit = plan.outcome, plan.network.unit
    longest = max(trips(one).longest or 0.0 for one in (outcome.normal, outcome.scenario)) or 1.0
    step = 10.0 ** math.floor(math.log10(longest / 20))
    within = plan.parameters.within if plan.reach is None else plan.reach
    within = usual_reach(outcome, unit) if within is None else within
    st.slider(
        f"Within reach means at most ({markdown_text(unit)})",
        0.0,
        max(10 * step * math.ceil(longest / (10 * step)), within),
        within,
        step,
        "%g",
        **state.tie_setting("within", within),
    )
    return within
