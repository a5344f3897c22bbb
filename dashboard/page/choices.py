"""Widgets that Streamlit lacks: a row with exactly one choice, and a number that can be empty."""

from collections.abc import Callable, Mapping

import streamlit as st

from dashboard.page import state
from dashboard.study import link
from dashboard.study.settings import Settings


def choice_row(
    label: str,
    choices: Mapping[str, str],
    chosen: str,
    store: Callable[[str], None],
    *,
    labelled: bool = False,
    stretch: bool = True,
) -> None:
    """`choices` gives each value's caption. The label is hidden unless `labelled`."""
    st.segmented_control(
        label,
        choices,
        default=chosen,
        required=True,
        format_func=choices.__getitem__,
        label_visibility="visible" if labelled else "collapsed",
        width="stretch" if stretch else "content",
        wrap=True,
        **state.tie(label, chosen, store),
    )


def optional_number(
    now: Settings, name: str, label: str, placeholder: str, help: str, widget: str = ""
) -> None:
    """For the setting `name`. `widget` tells two fields of one setting apart."""
    # A number field can be emptied again only if it started empty, so this is a text field.
    value = getattr(now, name)
    text = "" if value is None else f"{value:.15g}"
    if value is not None and value >= 1e6:
        text = f"{value:_.15g}".replace("_", " ")

    def store(typed: str) -> None:
        digits = "".join(typed.split())
        try:
            state.change(**{name: link.read(name, digits) if digits else None})
        except ValueError as expected:
            state.notify(f"The {name} must be {expected}, in plain digits, or empty.")

    tied = state.tie(name + widget, text, store)
    st.text_input(label, text, placeholder=placeholder, help=help, **tied)
