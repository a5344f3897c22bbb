"""How many sites? What each further site or move buys, with a budget or a standard as a line."""

import streamlit as st

from dashboard.page import fields, plans, state
from dashboard.page.fields import choice_row
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame, standard
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import charts, wording
from solver.analysis import CheapestNumber, Curve, CurvePoint, budget_curve, moves_curve
from solver.scenarios import Scenario

_PARTS = {"how-many": "Each site", "moves": "Each move", "fewest": "To meet a standard"}
_NO_TODAY = "Which one or two sites should move? Mark the sites that you have today, to find out."
_NO_COSTS = "For a budget, give each site an opening cost: under Data, or as a column of your file."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    now = study.settings
    part = now.question if now.question in _PARTS else "how-many"
    parts = {
        name: caption
        for name, caption in _PARTS.items()
        if name in (part, "how-many", "fewest") or study.pair.today
    }
    with stage.controls:
        choice_row("Question", parts, part, lambda new: state.change(question=new), stretch=False)
        if study.network.instance.opening_cost is not None or now.budget is not None:
            with st.container(width=170):
                fields.budget(study, "-curve")
        elif now.question == "budget":
            paragraph(_NO_COSTS, "note")
            st.button("Add opening costs", on_click=state.change, kwargs={"question": "data"})
    if part == "fewest":
        return standard.answer(study, stage, work)
    if part == "moves":
        return _moves(study, stage, work)
    if now.budget is None and study.parameters.rate is None:
        return frame.counts(study, stage, work, "p")
    return _best_number(study, stage, work)


def _best_number(study: Study, stage: Stage, work: Work) -> plans.Shown:
    """The cheapest number of sites, or else the best one that the budget affords."""
    # The answer is the same for every p, and this one may well be beyond the budget.
    network, request = study.network, study.request.varied(p=max(1, len(study.parameters.required)))
    curve: Curve | None = frame.ask(work, request.search_task(budget_curve))
    if curve is None or (best := curve.best) is None:
        stage.say(work.waiting(frame.MEANWHILE))
        return []
    if isinstance(curve, CheapestNumber):
        plans.keep_answer(study, curve)
        stage.say(wording.cheapest_sentence(network, curve))
        drawing = charts.cost_chart(network, curve)
    else:
        stage.say(wording.budget_curve_sentence(network, curve))
        drawing = charts.curve_chart(network, curve, best.value, most=max(curve.wanted))
    frame.points(study, stage, curve, drawing, lambda point: state.edit(_with_p, point.value))
    shown = frame.offer(study, stage, work, "Best number", best.parameters, best.result, _adopting)
    if isinstance(curve, CheapestNumber):
        stage.figures(wording.cheapest_figures(network, curve))
    return shown


def _adopting(study: Study, plan: Scenario) -> Study:
    return _with_p(study, len(plan.open))


def _with_p(study: Study, p: int) -> Study:
    return study.changed(p=p, plan="best", question="plan")


def _moves(study: Study, stage: Stage, work: Work) -> plans.Shown:
    if not study.pair.today:
        stage.say(_NO_TODAY)
        with stage.controls:
            ask = {"question": "network"}
            st.button("Mark today's sites", type="primary", on_click=state.change, kwargs=ask)
        stage.maps(scene(study, None, "normal"))
        return []
    plan, network = frame.shown_plan(study, work), study.network
    # Without the limit itself, so that a click on a point does not start the curve again.
    task = study.request.varied(max_new=None).search_task(moves_curve)
    curve: Curve | None = frame.ask(work, task)
    if curve and curve.points:
        stage.say(wording.moves_curve_sentence(network, curve))
        drawing = charts.curve_chart(network, curve, _new_sites(study, plan))
        frame.points(study, stage, curve, drawing, _load_moves)
    else:
        stage.say(work.waiting(frame.MEANWHILE))
    return frame.beside_curve(study, stage, plan)


def _load_moves(point: CurvePoint) -> None:
    frame.load(point.result.open, max_new=point.value, p=point.parameters.p)


def _new_sites(study: Study, plan: Scenario | None) -> int | None:
    """Where the best plan is on the curve. Another plan that is shown need not be on it."""
    if plan is None or study.shown.key != "best":
        return None
    limit = study.settings.max_new
    return len(set(plan.open) - set(study.parameters.existing)) if limit is None else limit
