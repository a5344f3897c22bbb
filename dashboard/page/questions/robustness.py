"""What does robustness buy? The robust plan beside the classic p-median plan."""

from dataclasses import replace

import streamlit as st

from dashboard.page import state
from dashboard.page.questions.beside import plan_figures
from dashboard.page.questions.details import plan_details
from dashboard.page.visit import Visit
from dashboard.views import wording
from solver.analysis import Robustness, price_of_robustness


def answer(visit: Visit) -> None:
    network, request = visit.network, visit.request
    view = visit.choose_view(single=True)
    plan = visit.plan()
    found: Robustness | None = None
    if solved := visit.result:
        name = "robustness", solved.status
        task = request.task(name, price_of_robustness, solved, **request.exact_options)
        found = visit.ask(task, "Finding the classic plan").result
    sentence = wording.robustness_sentence(network, found) if found else None
    visit.say(sentence, "Comparing the robust plan with the classic one…")
    (classic,) = visit.scenes(found.classic if found else None, view)
    (robust,) = visit.scenes(found.robust if found else plan, view)
    classic = replace(classic, title="Classic plan: ignores failures")
    robust = replace(robust, title="Robust plan")
    if found:
        classic = replace(classic, different=found.moves.closed)
        robust = replace(robust, different=found.moves.opened)
        visit.stage.figures(
            plan_figures(network, found.classic), plan_figures(network, found.robust, found.classic)
        )
        _offer_higher_weight(visit, found)
    visit.stage.maps(classic, robust)
    visit.feature(robust.outcome, figures=False)
    plan_details(visit, robust.outcome)


def _offer_higher_weight(visit: Visit, found: Robustness) -> None:
    if found.same and found.differ_from is not None:
        rho = min(1.0, round(found.differ_from + 0.015, 2))
        with visit.stage.controls:
            st.button(f"Set ϱ to {rho:g}", on_click=state.change, kwargs={"rho": rho})
