"""The rule of the town that was clicked on the map."""

from dataclasses import dataclass

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.page.markup import paragraph
from dashboard.study.settings import candidates
from dashboard.study.study import Study
from dashboard.views import wording

HINT = "Click a town to set its rule"
_OPENING = {"free": "No rule", "required": "Must open", "forbidden": "Cannot open"}
_MARKS = {"protected": "Protected: cannot fail", "existing": "Open today"}


@dataclass
class _Clicked:
    site: str | None = None


def choose(site: str | None) -> None:
    state.remembered(_Clicked).site = site


def rule_row(study: Study) -> None:
    site, rows, now = state.remembered(_Clicked).site, candidates(study.network), study.settings
    if site is None or site not in rows:
        return
    rule = next((one for one in ("required", "forbidden") if site in getattr(now, one)), "free")
    with st.container(key="town", horizontal=True, vertical_alignment="center"):
        with st.container(width="content"):
            paragraph(wording.site_list(study.network, [rows[site]]), "town")
        choice_row(
            "Rule of this town",
            _OPENING,
            rule,
            lambda new: state.edit(Study.toggled, rule if new == "free" else new, site),
            stretch=False,
        )
        for name, label in _MARKS.items():
            _mark(name, label, site, site in getattr(now, name))
        st.button("Done", type="tertiary", on_click=choose, args=(None,))


def _mark(name: str, label: str, site: str, marked: bool) -> None:
    tied = state.tie(f"town-{name}", marked, lambda _: state.edit(Study.toggled, name, site))
    st.checkbox(label, marked, **tied)
