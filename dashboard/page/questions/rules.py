"""What do our rules cost? Sites that must open, cannot open or cannot fail."""

from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.page.markup import paragraph
from dashboard.page.questions.details import plan_details
from dashboard.page.questions.sites import site_picker, toggler
from dashboard.page.visit import Visit
from dashboard.study.settings import RULES, candidates
from dashboard.views import wording
from solver import Parameters
from solver.analysis import RuleCost, cost_of_rules
from solver.places import Network

_LABELS = {"required": "Must open", "forbidden": "Cannot open", "protected": "Protected"}
_VERBS = {"required": "require", "forbidden": "forbid", "protected": "protect"}
_INVITATION = (
    "Must a site stay, is one impossible, or is one safe from failure? "
    "Mark it on the map or in a list, and see what that costs."
)


def rules_text(network: Network, parameters: Parameters) -> str:
    return " ".join(
        f"{_LABELS[rule]}: {wording.site_list(network, sites)}."
        for rule in RULES
        if (sites := getattr(parameters, rule))
    )


def in_force(visit: Visit) -> None:
    """Rules change every answer, so they are shown with every question."""
    if text := f"{rules_text(visit.network, visit.parameters)} {_dormant(visit)}".strip():
        with visit.stage.notices.container(
            key="rules", horizontal=True, vertical_alignment="center", wrap=False
        ):
            paragraph(text)
            cleared = dict.fromkeys(RULES, ())
            st.button("Clear rules", type="tertiary", on_click=state.change, kwargs=cleared)


def _dormant(visit: Visit) -> str:
    """Rules outlast a change of data, and apply again when their towns come back."""
    sites = candidates(visit.network)
    count = sum(one not in sites for rule in RULES for one in getattr(visit.settings, rule))
    if count == 1:
        return "1 rule is not applied: its town is not among the present candidate sites."
    if count:
        return (
            f"{count} rules are not applied: their towns are not among the present candidate sites."
        )
    return ""


def answer(visit: Visit) -> None:
    view = visit.choose_view(single=True)
    plan, rule = visit.plan(), visit.tab.rule_to_click
    cost = _cost(visit)
    if not visit.has_rules:
        visit.say(_INVITATION)
    else:
        visit.say(
            wording.rules_sentence(visit.network, cost) if cost else None, "Pricing the rules…"
        )
    with visit.stage.side:
        _pickers(visit)
    hint = f"Click a town to {_VERBS[rule]} it"
    opened = cost.moves.opened if cost else ()
    scenes = visit.scenes(
        plan, view, click=hint, different=opened, ring="Opens because of the rules"
    )
    visit.stage.maps(*scenes, on_click=toggler(rule))
    visit.feature(plan)
    plan_details(visit, plan)


def _cost(visit: Visit) -> RuleCost | None:
    ruled, request = visit.result, visit.request
    if not ruled or not visit.has_rules:
        return None
    task = request.task(("rules", ruled.status), cost_of_rules, ruled, **request.options)
    return visit.ask(task, "Solving without the rules").result


def _pickers(visit: Visit) -> None:
    store = partial(setattr, visit.tab, "rule_to_click")
    choice_row("A click on the map means", _LABELS, visit.tab.rule_to_click, store, labelled=True)
    site_picker(visit.network, "required", "Must open")
    site_picker(visit.network, "forbidden", "Cannot open")
    site_picker(visit.network, "protected", "Protected: cannot fail")
