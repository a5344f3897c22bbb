"""A tab's saved scenarios. Nothing here ever overwrites one."""

from dataclasses import replace
from itertools import count

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import markdown_text
from solver import InputError
from solver.scenarios import Scenario, load_scenarios


def suggested_name(scenario: Scenario) -> str:
    parameters = scenario.parameters
    return f"{len(scenario.open)} sites, ϱ {parameters.rho:g}, k {parameters.k}"


def save(scenario: Scenario, name: str) -> str:
    """Returns the name used, which has a number added if it was taken."""
    saved, wanted = state.tab().saved, " ".join(name.split()) or suggested_name(scenario)
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    free = next(name for name in names if name not in saved)
    saved[free] = replace(scenario, name=free)
    return free


def delete(scenario: Scenario) -> None:
    state.tab().saved.pop(scenario.name, None)


def save_form(shown: Scenario, place: str) -> None:
    """`place` tells two forms on one page apart."""
    key = f"scenario-name-{place}"

    def submitted() -> None:
        name = save(shown, st.session_state[key])
        st.toast(markdown_text(f"Saved as “{name}”. You will find it under Compare."))

    with (
        st.form(f"save-{place}", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Name of this scenario", "", 80, key, placeholder=suggested_name(shown))
        st.form_submit_button("Save scenario", type="primary", on_click=submitted)


def load(contents: bytes) -> None:
    """Add all of a file's scenarios, or none."""
    tab = state.tab()
    try:
        scenarios = load_scenarios(contents)
    except InputError as refusal:
        tab.load_error = str(refusal)
        return
    tab.load_error = None
    for scenario in scenarios:
        known = tab.saved.get(scenario.name)
        if known is None or _essence(known) != _essence(scenario):
            save(scenario, scenario.name)


def _essence(scenario: Scenario) -> tuple:
    return scenario.network.digest, scenario.parameters, scenario.open, scenario.failed
