"""What does robustness buy? The robust plan beside the classic p-median plan."""

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import plan_details
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import EXACT_GAP, Robustness, price_of_robustness

_CLASSIC, _ROBUST = "Classic plan", "Robust plan"


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    network, parameters, request = study.network, study.parameters, study.request
    with stage.switch:
        view = view_switch(study.settings.view)
    best = work.best()
    found: Robustness | None = None
    if solved := work.result:
        task = request.search_task(price_of_robustness, solved, gap=EXACT_GAP)
        found = work.ask(task, "Finding the classic plan").result
    if found is None:
        so_far = study.scenario(_ROBUST, best) if best else None
        stage.say(work.waiting("Comparing the robust plan with the classic one…"))
        stage.maps(scene(study, None, view, _CLASSIC), scene(study, so_far, view, _ROBUST))
        return plans.present_ones(so_far)
    classic, robust = study.scenario(_CLASSIC, found.classic), study.scenario(_ROBUST, found.robust)
    stage.say(wording.robustness_sentence(network, found, parameters=parameters))
    with stage.sentence:
        remarks.stays_put(study, "This is")
        remarks.left_out_of_optimised([classic, robust])
    stage.maps(
        scene(study, classic, view, different=found.moves.closed),
        scene(study, robust, view, different=found.moves.opened),
    )
    stage.figures(
        wording.plan_figures(network, found.classic, parameters=parameters),
        wording.plan_figures(network, found.robust, found.classic, parameters=parameters),
    )
    if found.same and found.differ_from is not None:
        rho = min(1.0, round(found.differ_from + 0.015, 2))
        with stage.controls:
            st.button(f"Set ϱ to {rho:g}", on_click=state.change, kwargs={"rho": rho})
    with stage.details:
        plan_details(robust)
    return [robust, classic]
