"""The controls of the goal and of the limits on new sites, which several views offer."""

from typing import Literal

import streamlit as st

from dashboard.page import fields, state
from dashboard.page.markup import paragraph
from dashboard.study.settings import GOALS, USUAL_REACH
from dashboard.study.study import Study
from dashboard.views import wording
from solver.analysis import suggested_reach
from solver.scenarios import Scenario

_RATE_UNIT = {"people": "person", "units": "unit"}


def goal(study: Study) -> None:
    """Draw the choice of goal, and the settings of the chosen one."""
    now, network, within = study.settings, study.network, reach_of(study)

    def store(new: str) -> None:
        state.change(goal=new, **({"within": within} if new == "reach" else {}))

    at, tied = list(GOALS).index(now.goal), state.tie("goal", now.goal, store)
    # One container, so that the controls below keep their place in the tree.
    with st.container(key="goal"):
        st.selectbox(
            fields.label_of("goal"), GOALS, at, GOALS.__getitem__, filter_mode=None, **tied
        )
        if now.goal == "reach":
            reach(study)
        elif now.goal == "cost":
            demand = network.places.demand_unit
            unit = f"{now.currency} per {_RATE_UNIT.get(demand, demand)} and {network.unit}"
            fields.field(study, "rate", unit=unit.strip(), unset=study.parameters.rate)
            with st.container(horizontal=True, wrap=False):
                fields.field(study, "currency", placeholder="Such as €")
                fields.field(study, "period", placeholder="year")


def reach_of(study: Study) -> float:
    """The reach that is set, or else one that suits the data's unit."""
    now, network = study.settings, study.network
    if now.within is not None:
        return now.within
    if now.goal == "reach":
        return USUAL_REACH  # what a link means by the goal alone
    return suggested_reach(network.instance, network.unit)


def reach(study: Study, widget: str = "", width: int | Literal["stretch"] = "stretch") -> None:
    """Draw the box for the reach. `widget` tells it from another on the same page."""
    unit, usual = study.network.unit, reach_of(study)
    fields.field(study, "within", unit=unit, unset=usual, place=widget or "-goal", width=width)


def limits(study: Study, widget: str = "") -> None:
    """Draw the limits on new sites that mean something for this study, and any that is set."""
    now = study.settings
    if study.pair.today or now.max_new is not None:
        fields.field(study, "max_new", place=widget)
    if study.network.instance.opening_cost is not None or now.budget is not None:
        budget(study, widget)


def budget(study: Study, widget: str = "") -> None:
    """Draw the box for the budget."""
    fields.field(study, "budget", unit=study.settings.currency, place=widget)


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
