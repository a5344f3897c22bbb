"""A row of buttons with exactly one choice."""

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
    name: str = "",
) -> None:
    """Draw the row, and call `store` with the value that is clicked.

    `choices` gives each value's caption. The label is hidden unless `labelled`. With a `name`,
    the row's CSS class starts with `st-key-` and that name.
    """
    st.segmented_control(
        label,
        choices,
        default=chosen,
        required=True,
        format_func=choices.__getitem__,
        label_visibility="visible" if labelled else "collapsed",
        width="stretch" if stretch else "content",
        wrap=True,
        **state.tie(name or label, chosen, store),
    )
