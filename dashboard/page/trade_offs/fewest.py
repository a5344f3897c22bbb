"""How few sites keep a share within reach, whichever k fail?"""

from dataclasses import replace

import streamlit as st

from dashboard.page import decisions, plans, remarks, state
from dashboard.page.details import plan_details
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.fewest import Verdict, fewest_task
from dashboard.study.jobs.job import Report
from dashboard.study.settings import NO_FAILURE
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import Fewest, FewestProgress

_MOST_MARKED = 12
_TERMS = "Everyone is counted (θ = 0), and only the worst case decides (ϱ = 1)."
_ADOPT = "Keeps these sites, and sets p, ϱ, θ and the goal to match."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    reach, share = decisions.reach_of(study), study.settings.share
    with stage.controls:
        _share(share)
        decisions.reach(study, "-fewest", width=200)
    names = wording.display_names(study.network.places)
    report = work.ask(fewest_task(study.request, names, reach, share), "Counting sites")
    verdict: Verdict | None = report.result
    if verdict is None:
        stage.say(work.waiting(_so_far(report.progress)))
        stage.maps(scene(study, None, "normal"))
        return []
    if verdict.fewest is None:
        _out_of_reach(study, stage, verdict, reach)
        return []
    return _enough(study, stage, work, verdict.fewest)


def _share(share: float) -> None:
    percent = round(100 * share, 10)
    tied = state.tie("share", percent, lambda new: state.change(share=round(new / 100, 12)))
    st.number_input("Share to keep (%)", 0.0, 100.0, percent, 5.0, "%g", width=200, **tied)


def _so_far(progress: FewestProgress | None) -> str:
    if progress is None:
        return "Looking for the fewest sites…"
    enough = "" if progress.enough is None else f", and {progress.enough} are enough"
    return f"It takes at least {wording.counted(progress.at_least, 'site')}{enough}. Looking on…"


def _out_of_reach(study: Study, stage: Stage, verdict: Verdict, reach: float) -> None:
    network, asked = study.network, replace(study.parameters, within=reach)
    stage.say(wording.out_of_reach_sentence(network, asked, study.settings.share))
    with stage.sentence:
        paragraph(verdict.reason, "note")
    if verdict.attainable:
        with stage.controls:
            label = f"Ask for {100 * verdict.attainable:g} %"
            st.button(label, on_click=state.change, kwargs={"share": verdict.attainable})
    demand = network.instance.demand
    noted = {
        place: f"· {wording.demand_text(network, float(demand[place]))}"
        for place in verdict.places[:_MOST_MARKED]
    }
    marks = {"noted": noted, "noted_as": "Too few sites within reach"}
    stage.maps(scene(study, None, "normal", "The places that are the cause", **marks))


def _enough(study: Study, stage: Stage, work: Work, fewest: Fewest) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view)
    settings = study.settings.with_parameters(fewest.parameters, study.network)
    asked = replace(study, settings=settings)
    work.answer_with(asked.request, Report(running=False, result=fewest.result))
    plan = asked.scenario("Fewest sites", fewest.result)
    stage.say(wording.fewest_sentence(study.network, fewest))
    with stage.sentence:
        paragraph(_TERMS, "note")
        decisions.changes(plan)
        remarks.no_route([plan])
    with stage.controls:
        label = f"Plan with {wording.counted(fewest.p, 'site')}"
        adopted = fewest.result.open, settings.within
        st.button(
            label, help=_ADOPT, type="primary", on_click=state.edit, args=(_adopting, *adopted)
        )
    stage.maps(scene(study, plan, view, today=study.parameters.existing))
    stage.key_figures(plan)
    with stage.details:
        plan_details(plan)
    return [plan]


def _adopting(study: Study, sites: tuple[int, ...], reach: float) -> Study:
    """The sites are kept, since many plans tie and a new solve could give another."""
    return study.keeping(sites).changed(
        p=len(sites), rho=1.0, theta=0.0, goal="reach", within=reach, question="plan", **NO_FAILURE
    )
