"""Today's network, beside a better plan."""

from functools import partial

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.choices import choice_row
from dashboard.page.details import plan_details
from dashboard.page.markup import paragraph
from dashboard.page.plan import steps
from dashboard.page.scenes import scene, view_switch
from dashboard.page.sites import site_picker, toggler
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import moves
from solver.scenarios import Scenario

_HINT = "Click a town to open or close a site"
_INVITATION = (
    "How good is the network you have? Click the towns that have a site today, or pick them below."
)
_ALIKE = "Best plan of the same size"


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    sites = study.given_plans.get("today", ())
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    with stage.controls:
        site_picker(study, "existing", "Sites that are open today")
        # A limit on new sites means nothing once none is old.
        cleared = {"existing": (), "max_new": None}
        st.button("Clear", on_click=state.change, kwargs=cleared, disabled=not sites)
        if sites:
            steps.row(study, len(sites))
        rival = _rival(study, len(sites)) if sites else ""
    today = plans.plan(study, work, "today") if sites else None
    other = _plan(study, work, rival, sites) if sites else None
    moved = moves(sites, other.open if other else sites)
    marks = {"click": _HINT, "chosen": sites, "different": moved.closed, "ring": "Closes"}
    stage.maps(
        scene(study, today, view, "Today's network", **marks),
        scene(study, other, view, "" if other else "Proposal", today=sites),
        on_click=toggler("existing"),
    )
    shown = plans.present_ones(*((today, other) if study.hand == "today" else (other, today)))
    if today is None or other is None:
        stage.say(work.waiting("Rating your network…") if sites else _INVITATION)
        return shown
    network, parameters = study.network, study.parameters
    stage.say(wording.today_sentence(network, parameters, today.outcome, other.outcome))
    with stage.sentence:
        if cost := wording.budget_sentence(network, parameters, other.outcome):
            paragraph(cost, "note")
        remarks.no_route([today, other])
        remarks.left_out_of([today, other])
    with stage.actions:
        curve = {"question": "moves"}
        st.button(
            "Curve of moves",
            type="tertiary",
            icon=":material/show_chart:",
            on_click=state.change,
            kwargs=curve,
        )
    stage.figures(
        wording.plan_figures(network, today.outcome, parameters=parameters),
        wording.plan_figures(network, other.outcome, today.outcome, parameters=parameters),
    )
    with stage.details:
        plan_details(shown[0])
    return shown


def _rival(study: Study, size: int) -> str:
    """Which plan to put beside today's. At first it is the one in hand, or else a fair match."""
    rivals = {"alike": "Best of the same size", "best": f"Best with p = {study.settings.p}"}
    if size == study.settings.p or study.settings.max_new is not None:
        rivals = {"best": "Best plan"}
    if "kept" in study.given_plans:
        rivals["kept"] = "Kept plan"
    name = f"rival-{study.hand}-{study.settings.kept}"
    usual = (
        next(iter(rivals)) if (study.hand, study.proposal) == ("today", "best") else study.proposal
    )
    rival = state.picked(name) if state.picked(name) in rivals else usual
    if len(rivals) > 1:
        choice_row(
            "Compare with", rivals, rival, partial(state.pick, name), labelled=True, stretch=False
        )
    return rival


def _plan(study: Study, work: Work, rival: str, sites: tuple[int, ...]) -> Scenario | None:
    if rival != "alike":
        return plans.plan(study, work, rival)
    now = study.settings
    # Only the rules that today's network obeys, so that the match is fair.
    alike = study.changed(
        p=len(sites),
        required=tuple(one for one in now.required if one in now.existing),
        forbidden=tuple(one for one in now.forbidden if one not in now.existing),
    )
    report = work.ask(alike.request.solve_task(), "Finding the best plan of this size")
    work.answer_with(alike.request, report)
    best = alike.request.outcome(report)
    return plans.as_shown(alike, work, _ALIKE, best) if best else None
