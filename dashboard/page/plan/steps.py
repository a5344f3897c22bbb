"""Move, add or close so many of today's sites. Each is a value of p with a limit on new sites."""

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.study.study import Study

_KINDS = {"free": "Anything", "move": "Move", "add": "Add", "close": "Close"}


def row(study: Study, size: int) -> None:
    """`size` is the number of today's sites."""
    p, max_new = study.settings.p, study.settings.max_new
    spare = len(study.network.instance.sites) - size
    most = {"move": min(size, spare), "add": spare, "close": size - 1}
    kind, count = _step(size, p, max_new)
    kinds = {name: label for name, label in _KINDS.items() if name == kind or most.get(name, 1)}
    if kind == "mixed":
        kinds["mixed"] = f"{p} sites, at most {max_new} new"

    def choose(new: str) -> None:
        _take(size, new, min(max(count, 1), most.get(new, 0)))

    choice_row("What may change", kinds, kind, choose, labelled=True, stretch=False)
    if kind in most:
        tied = state.tie(f"steps-{kind}", count, lambda new: _take(size, kind, new))
        lowest, highest = min(count, 1), max(count, most[kind])
        st.number_input(f"Sites to {kind}", lowest, highest, count, width=130, **tied)


def _step(size: int, p: int, max_new: int | None) -> tuple[str, int]:
    if max_new is None:
        return "free", 0
    if p == size:
        return "move", max_new
    if max_new == max(p - size, 0):
        return "add" if p > size else "close", abs(p - size)
    return "mixed", 0


def _take(size: int, kind: str, count: int) -> None:
    p, max_new = {
        "move": (size, count),
        "add": (size + count, count),
        "close": (size - count, 0),
    }.get(kind, (size, None))
    state.change(p=p, max_new=max_new, plan="best")
