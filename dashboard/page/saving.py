"""Saving a plan on the screen as a scenario of the study."""

from dataclasses import replace

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import markdown_text
from dashboard.study.plans import PLANS
from dashboard.study.study import LONGEST_NAME, tidy_name
from solver.scenarios import Scenario


def suggested_name(scenario: Scenario) -> str:
    if scenario.name != PLANS["best"]:
        return scenario.name
    parameters = scenario.parameters
    return f"{len(scenario.open)} sites, ϱ {parameters.rho:g}, k {parameters.k}"


def save_form(shown: Scenario, place: str) -> None:
    """`place` tells two forms on one page apart."""
    key, suggested = f"scenario-name-{place}", suggested_name(shown)
    scenario = state.held(f"to-save-{place}", shown)

    def submitted() -> None:
        typed = st.session_state[key]
        state.edit(
            lambda study: study.saving(
                replace(scenario(), name=tidy_name(typed) or suggested), suggested=not typed.strip()
            )
        )
        space = state.workspace()
        if space.absence or space.notices:
            return
        done = "Saved as “{}”." if space.is_safe else "Added as “{}”, in this tab only."
        name = space.study.scenarios[-1].name
        st.toast(markdown_text(f"{done.format(name)} You will find it under Compare."))

    with (
        st.form(f"save-{place}", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Name of this scenario", "", LONGEST_NAME, key, placeholder=suggested)
        st.form_submit_button("Save scenario", type="primary", on_click=submitted)
