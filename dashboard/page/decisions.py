"""The controls of the goal and of the limits on new sites, which several views offer."""

import math
from typing import Literal

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row, optional_number
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study.settings import GOALS, USUAL_REACH
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis.reach import suggested_reach
from solver.scenarios import Scenario

_MAX_NEW = "The most open sites that are not today's. The rest of the p sites are today's own."
_BUDGET = "The most that the new sites may cost to open. Today's sites cost nothing."


def goal(study: Study) -> None:
    within = reach_of(study)

    def store(new: str) -> None:
        state.change(goal=new, **({"within": within} if new == "reach" else {}))

    choice_row("Goal", GOALS, study.settings.goal, store, labelled=True)
    if study.settings.goal == "reach":
        reach(study)


def reach_of(study: Study) -> float:
    """The reach that is set, or else one that suits the data's unit."""
    now, network = study.settings, study.network
    if now.within is not None:
        return now.within
    if now.goal == "reach":
        return USUAL_REACH  # what a link means by the goal alone
    return suggested_reach(network.instance, network.unit)


def reach(study: Study, widget: str = "", width: int | Literal["stretch"] = "stretch") -> None:
    within = float(reach_of(study))
    step = 5 * 10.0 ** math.floor(math.log10((within or 1.0) / 11))
    label = f"Reach ({markdown_text(study.network.unit)})"
    tied = state.tie_setting("within", within, widget or "-goal")
    st.number_input(label, 0.0, None, within, step, "%g", width=width, **tied)


def limits(study: Study, widget: str = "") -> None:
    """Those that mean something for this study, and any that is set."""
    now = study.settings
    if "today" in study.given_plans or now.max_new is not None:
        optional_number(now, "max_new", "Most new sites (max_new)", "No limit", _MAX_NEW, widget)
    if study.network.instance.opening_cost is not None or now.budget is not None:
        budget(study, widget)


def budget(study: Study, widget: str = "") -> None:
    optional_number(study.settings, "budget", "Budget for new sites", "No limit", _BUDGET, widget)


def changes(plan: Scenario) -> None:
    """A note on the plan's moves from today's network and on their cost, if there are any."""
    network, parameters, outcome = plan.network, plan.parameters, plan.outcome
    if plan.today:
        moves = wording.today_sentence(network, parameters, plan.today, outcome)
        paragraph(
            f"{moves} {wording.budget_sentence(network, parameters, outcome)}".strip(), "note"
        )
    elif plan.open != parameters.existing and (
        note := wording.changes_sentence(network, parameters, outcome)
    ):
        paragraph(note, "note")
