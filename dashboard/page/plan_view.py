"""Plan: where should the sites be, and what changes from today?"""

from typing import Any

import streamlit as st

from dashboard.page import marking, plans, remarks, state
from dashboard.page.details import plan_details
from dashboard.page.fields import choice_row
from dashboard.page.markup import paragraph
from dashboard.page.scenes import scene, scenes, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.navigation import COLOURS, VIEWS
from dashboard.study.plans import PROPOSAL
from dashboard.study.settings import RULES
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.maps import Scene
from dashboard.views.subject import reach_of
from solver.analysis import cost_of_rules, moves
from solver.scenarios import Scenario

# From here on, one large map that is coloured by change says more than two small ones.
_MANY_PLACES = 300
# A link can ask about today's network or the rules before anything is marked.
_INVITATIONS = {
    "network": "How good is the network you have? Click the towns that have a site today.",
    "rules": "Must a site stay, is one impossible, or is one safe from failure? Choose a mark "
    "above, click its town, and see what that costs.",
}


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    """The proposal, alone or beside today's network. A click on a town marks it."""
    with stage.top:
        hint, mark = marking.tool(study)
    today, colour = study.pair.today, _colour(study)
    with stage.switch:
        both = "" if today else VIEWS["both"]
        view = view_switch(study.settings.view, chosen=bool(study.failure), both=both)
        with st.popover("Colour", type="tertiary"):
            colours = {name: text for name, text in COLOURS.items() if today or name != "change"}
            choice_row("Colour by", colours, colour, _colour_by, labelled=True, stretch=False)
    if today:
        with stage.controls:
            marking.what_may_change(study)
    before = plans.plan(study, work, today.key) if today else None
    plan = plans.proposal(study, work)
    stage.maps(*_scenes(study, before, plan, view, colour, hint), on_click=mark)
    shown = plans.present_ones(plan, before)
    if plan is None:
        stage.say(work.waiting())
        return shown
    about = plan.network, plan.parameters, plan.outcome
    if before is None:
        sentence = wording.plan_sentence(*about)
        stage.key_figures(plan)
    else:
        sentence = _against_today(stage, before, plan, view)
    rules, question = _cost_of_rules(study, work), study.settings.question
    if question == "rules" and (rules or not _has_rules(study)):
        sentence, rules = rules or _INVITATIONS["rules"], sentence
    elif question == "network" and not today:
        sentence = _INVITATIONS["network"]
    stage.say(sentence)
    with stage.sentence:
        notes = [wording.budget_sentence(*about), rules, *wording.caveats(*about)]
        if text := " ".join(filter(None, notes)):
            paragraph(text, "note")
        remarks.left_out_of(shown[::-1])
    with stage.details:
        plan_details(plan)
    return shown


ANSWERS = {"plan": answer}


def _against_today(stage: Stage, before: Scenario, plan: Scenario, view: str) -> str:
    """Draw the figures of both plans, and give the sentence."""
    network, parameters, today, reach = (
        plan.network,
        plan.parameters,
        before.outcome,
        reach_of(plan),
    )
    if len(stage.scenes) == 1 and not plan.failure:
        stage.figures(wording.decision_figures(network, parameters, plan.outcome, today, reach))
    else:
        stage.figures(
            wording.plan_figures(network, today, parameters=parameters),
            wording.plan_figures(network, plan.outcome, today, parameters=parameters),
        )
    if len(stage.scenes) == 2 or view != "normal" or before.open == plan.open:
        return wording.today_sentence(network, parameters, today, plan.outcome)
    gain = wording.achievement_sentence(network, parameters, plan.outcome, today, reach)
    return f"{wording.decision_sentence(network, parameters, plan.outcome)} {gain}"


def _colour(study: Study) -> str:
    """The chosen colouring, or else the one that shows the goal."""
    chosen, has_today = study.settings.colour, study.pair.today is not None
    if chosen and (has_today or chosen != "change"):
        return chosen
    if has_today and study.network.places.count >= _MANY_PLACES:
        return "change"
    return "time" if study.settings.goal == "reach" else "site"


def _colour_by(colour: str) -> None:
    state.change(colour=colour)


def _scenes(
    study: Study, before: Scenario | None, plan: Scenario | None, view: str, colour: str, hint: str
) -> list[Scene]:
    """Today's network gets a map of its own, unless the colours already show the change."""
    marks: dict[str, Any] = {"click": hint}
    if colour != "site" and plan:
        marks |= {"colour": colour, "reach": reach_of(plan), "before": before and before.outcome}
    today, proposal = study.pair
    if today is None:
        return scenes(study, plan, view, **marks)
    sites = today.sites or ()
    title = PROPOSAL if proposal.name == PROPOSAL else f"{PROPOSAL}: {proposal.name}"
    proposed = scene(study, plan, view, title, today=sites, **marks)
    if colour == "change":
        return [proposed]
    marks |= {"different": moves(sites, plan.open).closed if plan else (), "ring": "Closes"}
    return [scene(study, before, view, today.name, chosen=sites, **marks), proposed]


def _has_rules(study: Study) -> bool:
    return any(getattr(study.parameters, rule) for rule in RULES)


def _cost_of_rules(study: Study, work: Work) -> str:
    """What the rules cost the best plan. Empty until that is known."""
    if not _has_rules(study) or study.pair.proposal.key != "best" or not (ruled := work.result):
        return ""
    task = study.request.search_task(cost_of_rules, ruled)
    cost = work.ask(task, "Solving without the rules").result
    return wording.rules_sentence(study.network, cost, parameters=study.parameters) if cost else ""
