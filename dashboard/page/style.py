"""The page's style sheet."""

from importlib.resources import files

import streamlit as st

_STYLE = (files("dashboard.page") / "style.css").read_text(encoding="utf-8")


def apply_style() -> None:
    st.html(f"<style>{_STYLE}</style>")
