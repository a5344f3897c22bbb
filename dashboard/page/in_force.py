"""The rules and the chosen failure change every answer, so they are shown above each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.page import decisions, state
from dashboard.page.markup import paragraph
from dashboard.study.plans import PLANS
from dashboard.study.settings import NO_FAILURE, RULES, Settings, candidates
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.wording import failure_text

_LIFTED = (*RULES, "max_new", "budget")
# These say so themselves, or do not show the chosen failure.
_WITHOUT_FAILURE = ("what-if", "weak-points", "compare", "solver", "robustness", "budget", "fewest")


def show(study: Study) -> None:
    network = study.network
    # The goal has its own control, which is always in view.
    limits = wording.rules_text(network, replace(study.parameters, within=None))
    if rules := f"{limits} {_dormant(study)}".strip():
        lifted = {name: getattr(Settings, name) for name in _LIFTED}
        _strip("rules", rules, "Clear rules", lifted, partial(_limits, study))
    if gone := _gone(study):
        paragraph(gone, "note")
    if study.failure and study.settings.question not in _WITHOUT_FAILURE:
        chosen = failure_text(network, study.failure)
        _strip("failure", f"Chosen failure: {chosen}.", "Back to the worst case", NO_FAILURE)


def _strip(
    key: str, text: str, offer: str, changes: dict[str, Any], more: Callable[[], None] | None = None
) -> None:
    with st.container(key=key, horizontal=True, vertical_alignment="center", wrap=False):
        paragraph(text)
        if more:
            more()
        st.button(offer, type="tertiary", on_click=state.change, kwargs=changes)


def _limits(study: Study) -> None:
    """A limit can make every question impossible, so it can be changed from each."""
    if study.settings.max_new is not None or study.settings.budget is not None:
        with st.popover("Change limits", type="tertiary"):
            decisions.limits(study, "-strip")


def _gone(study: Study) -> str:
    """A plan must not shrink unnoticed when the data change."""
    sites, now = candidates(study.network), study.settings
    return " ".join(
        f"{PLANS[plan]} is shown without {missing} of its {len(ids)} sites, which these data lack."
        for plan, ids in (("today", now.existing), ("kept", now.kept))
        if plan in study.given_plans and (missing := sum(one not in sites for one in ids))
    )


def _dormant(study: Study) -> str:
    """Rules outlast a change of data, and apply again when their towns come back."""
    sites = candidates(study.network)
    count = sum(one not in sites for rule in RULES for one in getattr(study.settings, rule))
    if count == 1:
        return "1 rule is not applied: its town is not among the present candidate sites."
    if count:
        return (
            f"{count} rules are not applied: their towns are not among the present candidate sites."
        )
    return ""
