"""A row of buttons, of which exactly one is chosen."""

from collections.abc import Callable, Mapping

import streamlit as st

from dashboard.page import state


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
