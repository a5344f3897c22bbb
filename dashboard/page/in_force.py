"""The rules and the chosen failure change every answer, so they are shown above each."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.page import fields, state
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.settings import NO_FAILURE, RULES, Settings, candidates
from dashboard.study.study import Study
from dashboard.views import wording

_LIFTED = (*RULES, "max_new", "budget")
# The other views say so themselves, or do not show the chosen failure.
_WITH_FAILURE = ("plan", "who-suffers", "data")
_BROKEN = {"required": "lacks {}, which must open", "forbidden": "has {}, which cannot open"}


def show(study: Study, view: str) -> None:
    """Draw the bars and warnings that belong above `view`."""
    if view == "compare":
        return  # Each of its plans can have rules and a failure of its own, and says so.
    network, rules = study.network, study.parameters
    # The goal and the threats have their own controls, and so has Plan's limit on moves.
    rules = replace(rules, within=None, rate=None, disaster_radius=None)
    if view == "plan" and study.pair.today:
        rules = replace(rules, max_new=None)
    if text := f"{wording.rules_text(network, rules, 8)} {_dormant(study)}".strip():
        lifted = {name: getattr(Settings, name) for name in _LIFTED}
        _strip("rules", text, "Clear rules", lifted, partial(_limits, study))
    for warning in warnings(study):
        st.warning(markdown_text(warning))
    if study.failure and view in _WITH_FAILURE:
        chosen = wording.failure_text(network, study.failure)
        _strip("failure", f"Chosen failure: {chosen}.", "Back to the worst case", NO_FAILURE)


def warnings(study: Study) -> list[str]:
    """Where a given plan has lost sites to other data, or the proposal breaks the rules."""
    found = [
        f"“{plan.name}” is shown without {plan.missing} of its "
        f"{len(plan.sites or ()) + plan.missing} sites, which these data lack."
        for plan in study.pair
        if plan and plan.missing
    ]
    proposal = study.pair.proposal
    faults = [
        _BROKEN[rule].format(wording.site_list(study.network, sites, 4))
        for rule, sites in study.broken_rules(proposal).items()
    ]
    if faults:
        found.append(f"“{proposal.name}” breaks the rules: it {', and '.join(faults)}.")
    return found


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
            fields.limits(study, "-strip")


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
