"""The page's style sheets."""

from importlib.resources import files

import streamlit as st

_PAGE, _PRESENTATION = (
    # The browser's sanitiser drops a whole sheet in which anything looks like a tag.
    (files("dashboard.page") / name).read_text(encoding="utf-8").replace("<", r"\3c ")
    for name in ("style.css", "presentation.css")
)


def apply_style(*, presenting: bool = False) -> None:
    st.html(f"<style>{_PAGE}{_PRESENTATION if presenting else ''}</style>")
