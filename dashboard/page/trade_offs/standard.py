"""How few sites keep a share within reach, whatever fails? The standard is a line on the curve."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.page import fields, plans, state
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame
from dashboard.page.work import Work
from dashboard.study.fewest import Verdict, fewest_task
from dashboard.study.settings import NO_FAILURE, explained
from dashboard.study.study import Study
from dashboard.views import charts, wording
from solver.analysis import Curve, CurvePoint, Fewest, FewestProgress, cost_by_p
from solver.scenarios import Scenario

_MOST_MARKED = 12
_FEWER, _MORE = 3, 2
_TERMS = "Everyone is counted (θ = 0), and only the worst case decides (ϱ = 1)."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    network, now = study.network, study.settings
    reach = now.within if study.parameters.within is None else study.parameters.within
    report = work.ask(fewest_task(study.request, reach, now.share), "Counting sites")
    verdict: Verdict | None = report.result
    with stage.controls:
        fields.field(study, "share", unit="%", width=190)
        usual = verdict.reach if verdict else reach
        fields.field(study, "within", unit=network.unit, unset=usual, placeholder="", width=130)
    if verdict is None:
        stage.say(work.waiting(_so_far(report.progress)))
        return []
    if verdict.fewest is None:
        _out_of_reach(study, stage, verdict)
        return []
    fewest = verdict.fewest
    stage.say(wording.fewest_sentence(network, fewest))
    with stage.sentence:
        paragraph(_TERMS, "note")
    _curve(study, stage, work, fewest)
    return frame.offer(
        study, stage, work, "Fewest sites", fewest.parameters, fewest.result, _adopting
    )


def _curve(study: Study, stage: Stage, work: Work, fewest: Fewest) -> None:
    """The answer's own point is drawn at once, and its neighbours as they are solved."""
    p, request = fewest.p, replace(study.request, parameters=fewest.parameters)
    sizes = tuple(range(max(min(p, fewest.parameters.k + 1), p - _FEWER), p + _MORE + 1))
    curve: Curve = frame.ask(work, request.search_task(cost_by_p, sizes)) or Curve("p", (), sizes)
    known = {one.value: one for one in curve.points}
    known[p] = CurvePoint(p, fewest.parameters, fewest.result)
    curve = replace(curve, points=tuple(known[size] for size in sorted(known)))
    drawing = charts.curve_chart(study.network, curve, p, standard=study.settings.share)
    frame.points(study, stage, curve, drawing, partial(state.edit, _adopting_point))


def _so_far(progress: FewestProgress | None) -> str:
    if progress is None:
        return "Looking for the fewest sites…"
    enough = "" if progress.enough is None else f", and {progress.enough} are enough"
    return f"It takes at least {wording.counted(progress.at_least, 'site')}{enough}. Looking on…"


def _out_of_reach(study: Study, stage: Stage, verdict: Verdict) -> None:
    network, reason = study.network, verdict.reason
    assert reason is not None
    asked = replace(study.parameters, within=verdict.reach, rate=None)
    stage.say(wording.out_of_reach_sentence(network, asked, study.settings.share))
    with stage.sentence:
        paragraph(explained(reason, wording.display_names(network.places)), "note")
    if verdict.attainable:
        with stage.controls:
            lower = {"share": verdict.attainable, "within": verdict.reach}
            st.button(
                f"Ask for {100 * verdict.attainable:g} %", on_click=state.change, kwargs=lower
            )
    demand = network.instance.demand
    noted = {
        place: f"· {wording.demand_text(network, float(demand[place]))}"
        for place in reason.places[:_MOST_MARKED]
    }
    marks = {"noted": noted, "noted_as": "Too few sites within reach"}
    stage.maps(scene(study, None, "normal", "The places that are the cause", **marks))


def _adopting_point(study: Study, point: CurvePoint) -> Study:
    name = f"{wording.counted(point.value, 'site')} for the standard"
    return _adopting(study, Scenario(name, study.network, point.parameters, point.result))


def _adopting(study: Study, plan: Scenario) -> Study:
    """The sites are saved, since many plans tie and a new solve could give another."""
    goal = {"goal": "reach", "within": plan.parameters.within, "rho": 1.0, "theta": 0.0}
    return study.changed(p=len(plan.open), question="plan", **goal, **NO_FAILURE).holding(plan)
