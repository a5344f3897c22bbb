"""What can we get for this budget? The best plan of each size that it affords."""

from collections.abc import Hashable
from dataclasses import dataclass

import streamlit as st

from dashboard.page import decisions, plans, remarks, state
from dashboard.page.choices import choice_row
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame
from dashboard.page.work import Work
from dashboard.study.jobs.job import Report
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver.analysis import Curve, budget_curve
from solver.scenarios import Scenario

_NO_COSTS = (
    "What can a budget buy? These data do not say what a site costs to open. Give each site an "
    "opening cost under Data, in the editor or as a column of your file."
)
_INVITATION = "Enter a budget, to see the best number of sites that it affords."
_CHARTS = {"gain": "What it buys", "cost": "What it costs"}


@dataclass
class _Memory:
    chart: str = "gain"


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    if study.network.instance.opening_cost is None:
        stage.say(_NO_COSTS)
        with stage.controls:
            ask = {"question": "data"}
            st.button("Add opening costs", type="primary", on_click=state.change, kwargs=ask)
        stage.maps(scene(study, None, "normal"))
        return []
    with stage.controls, st.container(width=240):
        decisions.budget(study)
    if study.settings.budget is None:
        return _cost_of_plan_in_hand(study, stage, work)
    return _best_for_budget(study, stage, work)


def _cost_of_plan_in_hand(study: Study, stage: Stage, work: Work) -> plans.Shown:
    plan = plans.plan(study, work, study.proposal)
    stage.maps(scene(study, plan, "normal", today=study.parameters.existing))
    if plan is None:
        stage.say(work.waiting())
        return []
    cost = wording.budget_sentence(plan.network, plan.parameters, plan.outcome)
    stage.say(f"{cost} {_INVITATION}".strip())
    _figures(stage, plan)
    with stage.sentence:
        remarks.left_out_of([plan])
    return [plan]


def _best_for_budget(study: Study, stage: Stage, work: Work) -> plans.Shown:
    # The answer is the same for every p, and this one may well be beyond the budget.
    request = study.request.varied(p=max(1, len(study.parameters.required)))
    task = request.search_task(budget_curve)
    curve: Curve | None = frame.ask(work, task)
    if curve is None or (best := curve.best) is None:
        stage.say(work.waiting(frame.MEANWHILE))
        return []
    sized = study.changed(p=best.value)
    work.answer_with(sized.request, Report(running=False, result=best.result))
    plan = sized.scenario("Best for the budget", best.result)
    stage.say(wording.budget_curve_sentence(study.network, curve))
    with stage.sentence:
        remarks.no_route([plan])
        remarks.left_out_of_optimised([plan])
    with stage.controls:
        label = f"Plan with {wording.counted(best.value, 'site')}"
        st.button(label, type="primary", on_click=_adopt, args=(best.value,))
    _chart(study, stage, curve, best.value, task.key)
    _figures(stage, plan)
    with stage.details:
        heading("The best plan of each size")
        table(tables.curve_table(study.network, curve))
    return [plan]


def _chart(study: Study, stage: Stage, curve: Curve, best: int, key: Hashable) -> None:
    memory, sizes = state.remembered(_Memory), [point.value for point in curve.points]
    with stage.switch:
        choice_row(
            "Chart", _CHARTS, memory.chart, lambda new: setattr(memory, "chart", new), stretch=False
        )
    draw = charts.curve_chart if memory.chart == "gain" else charts.budget_chart
    with stage.side:
        chart(
            draw(study.network, curve, best),
            on_click=lambda index: _adopt(sizes[index]),
            key=(key, memory.chart, len(sizes)),
        )
        paragraph("Each is the best plan of that size within the budget. Click one.", "note")


def _figures(stage: Stage, plan: Scenario) -> None:
    about = plan.network, plan.parameters, plan.outcome
    cost = wording.opening_cost(*about)
    first, second, third, last = wording.key_figures(*about)
    stage.figures([cost, first, second, last if plan.outcome.scenario.unserved.any() else third])


def _adopt(p: int) -> None:
    state.change(p=p, plan="best", question="plan")
