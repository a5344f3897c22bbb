"""Price of safety: when it pays, plans against threats, and the curves over ϱ and k."""

from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.fields import choice_row
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame
from dashboard.page.work import Work
from dashboard.study.failure import usual_radius
from dashboard.study.navigation import CURVES
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver import Failure, Result
from solver.analysis import (
    EXACT_GAP,
    Robustness,
    ThreatTable,
    TradeOff,
    moves,
    payoff,
    plans_against_threats,
    price_of_robustness,
    trade_off,
)

_PARTS = {"pays": "Does it pay?", "rho": CURVES["rho"], "k": CURVES["k"]}
_CLASSIC, _ROBUST = "Ignoring failures", "Robust plan"


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    now = study.settings
    part = now.curve if now.question == "trade-offs" else "pays"
    with stage.controls:
        choice_row("Question", _PARTS, part, _open, stretch=False, name="safety")
    if part == "k":
        return frame.counts(study, stage, work, "k")
    return _weights(study, stage, work) if part == "rho" else _pays(study, stage, work)


def _open(part: str) -> None:
    if part == "pays":
        state.change(question="price-of-safety")
    else:
        state.change(question="trade-offs", curve=part)


def _pays(study: Study, stage: Stage, work: Work) -> plans.Shown:
    network, now = study.network, study.settings
    with stage.switch:
        view = view_switch(now.view, chosen=True)
    best = work.best()
    found: Robustness | None = None
    if solved := work.result:
        task = study.request.search_task(price_of_robustness, solved, gap=EXACT_GAP)
        found = work.ask(task, "Finding the plan that ignores failures").result
    if solved is None or found is None:
        stage.say(work.waiting("Comparing the robust plan with the one that ignores failures…"))
        so_far = study.scenario(_ROBUST, best) if best else None
        stage.maps(scene(study, None, view, _CLASSIC), scene(study, so_far, view, _ROBUST))
        return plans.present_ones(so_far)
    parameters = study.parameters
    if now.everyone:
        parameters = replace(parameters, theta=min(parameters.theta, 0.0))
    failure = _failure(study, stage, found)
    paid = payoff(network.instance, parameters, found.classic, found.robust, failure)
    _keep(study, replace(found, payoff=paid))
    stage.say(wording.payoff_sentence(network, parameters, paid) + wording.unless(found.complete))
    stage.figures(wording.payoff_figures(network, parameters, paid))
    classic, robust = (
        replace(study.scenario(name, outcome), parameters=parameters)
        for name, outcome in ((_CLASSIC, paid.classic), (_ROBUST, paid.robust))
    )
    with stage.sentence:
        remarks.stays_put(study, "This is")
        remarks.left_out_of([robust])
    steps = moves(classic.open, robust.open)
    maps = [scene(study, classic, view, different=steps.closed)] * (not paid.same)
    maps.append(scene(study, robust, view, different=steps.opened))
    if view != "normal":
        names = (_CLASSIC, _ROBUST)[paid.same :]
        maps = [
            replace(one, title=f"{name} · the same failure")
            for name, one in zip(names, maps, strict=True)
        ]
    stage.maps(*maps)
    if found.same and found.differ_from is not None:
        rho = min(1.0, round(found.differ_from + 0.015, 2))
        with stage.controls:
            label = f"Set ϱ to {rho:g}, where they differ"
            st.button(label, on_click=state.change, kwargs={"rho": rho})
    with stage.details:
        _threats(study, work, solved)
    return [study.scenario(_ROBUST, found.robust), study.scenario(_CLASSIC, found.classic)]


def _failure(study: Study, stage: Stage, found: Robustness) -> Failure:
    """The one failure that both plans suffer. Where there are several, the user picks it."""
    network, chosen = study.network, study.failure
    failures = [chosen] * bool(chosen and not chosen.closes_roads)
    failures += [found.classic.worst_threat, *(Failure(event=one) for one in study.events)]
    named = {wording.capitalised(wording.threat_name(network, one)): one for one in failures}
    name = state.picked("payoff") if state.picked("payoff") in named else next(iter(named))
    if len(named) > 1:
        with stage.controls:
            tied = state.tie("payoff", name, lambda new: state.pick("payoff", new))
            st.selectbox("Under this failure", named, list(named).index(name), width=340, **tied)
    return named[name]


def _threats(study: Study, work: Work, solved: Result) -> None:
    """A regional disaster is always tried, since plans for k failures are poor against one."""
    network, parameters = study.network, study.parameters
    radius = None if network.instance.positions is None else usual_radius(network)
    task = study.request.search_task(plans_against_threats, solved, radius)
    found: ThreatTable | None = work.ask(task, "Trying plans against threats", patience=0).latest
    if found is None or not found.threats:
        return
    _keep(study, found)
    heading("Plans against threats")
    paragraph(wording.threats_sentence(network, parameters, found), "note")
    table(tables.threat_table(network, parameters, found))
    paragraph("Each figure is that plan's own worst case under that threat alone.", "note")
    would_change = found.complete and found.rows[-1].plan.open != solved.open
    if radius is not None and parameters.disaster_radius is None and would_change:
        label = markdown_text(f"Plan for a disaster of {wording.radius_text(network, radius)} too")
        st.button(label, on_click=state.change, kwargs={"disaster_radius": radius})


def _keep(study: Study, found: Robustness | ThreatTable) -> None:
    if found.complete and study.pair.proposal.key == "best":
        plans.keep_answer(study, found)


def _weights(study: Study, stage: Stage, work: Work) -> plans.Shown:
    plan, network, parameters = frame.shown_plan(study, work), study.network, study.parameters
    # The curve is the same for every ϱ and gap, so a click on it does not start it again.
    task = study.request.varied(rho=0.0).search_task(trade_off, gap=EXACT_GAP)
    curve: TradeOff | None = frame.ask(work, task)
    if not curve or not curve.pieces:
        stage.say(work.waiting(frame.MEANWHILE))
        return frame.beside_curve(study, stage, plan)
    stage.say(wording.trade_off_sentence(network, curve, parameters))
    pieces = curve.pieces
    with stage.side:
        chart(
            charts.trade_off_chart(network, curve, parameters.rho, parameters=parameters),
            on_click=lambda index: frame.load(pieces[index].open, rho=pieces[index].rho),
            key=(task.key, parameters.rho, pieces),
        )
        paragraph("Each point is the best plan for a range of ϱ. Click one.", "note")
        if reversal := wording.reversal_note(curve, parameters):
            paragraph(reversal, "note")
    with stage.details:
        heading("Every plan that is best for some ϱ")
        table(tables.trade_off_table(network, curve, parameters=parameters))
    return frame.beside_curve(study, stage, plan)
