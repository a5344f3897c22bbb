"""The page's style sheets."""

from importlib.resources import files

import streamlit as st

_PAGE, _PRESENTATION = (
    (files("dashboard.page") / name).read_text(encoding="utf-8")
    for name in ("style.css", "presentation.css")
)


def apply_style(*, presenting: bool = False) -> None:
    st.html(f"<style>{_PAGE}{_PRESENTATION if presenting else ''}</style>")
