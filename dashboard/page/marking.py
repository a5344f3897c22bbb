"""Marking towns on Plan: as open today or with a rule, and how far today's network may change."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dashboard.page import fields, state
from dashboard.page.fields import choice_row
from dashboard.page.sites import site_picker
from dashboard.study.study import Study

_MARKS = {
    name: fields.label_of(name) for name in ("existing", "required", "forbidden", "protected")
}
_HINTS = {
    "existing": "Click the towns that have a site today",
    "required": "Click a town that must have a site",
    "forbidden": "Click a town that cannot have a site",
    "protected": "Click a town whose site cannot fail",
}
_CHANGES = {"move": "Move", "add": "Add", "close": "Close", "free": "Anything"}


@dataclass
class _Memory:
    mark: str = ""


def tool(study: Study) -> tuple[str, partial[None]]:
    """Draw the choice of what a click marks. Returns the map's hint, and what a click calls."""
    memory = state.remembered(_Memory)
    mark = memory.mark or ("required" if study.settings.question == "rules" else "existing")
    store = partial(setattr, memory, "mark")
    choice_row("Mark", _MARKS, mark, store, labelled=True, stretch=False, name="marks")
    lists = st.popover("By name", type="tertiary", key="by-name", on_change="rerun")
    if lists.open:
        with lists, st.container(width=380):
            for name, label in _MARKS.items():
                site_picker(study, name, label)
            fields.limits(study)
    return _HINTS[mark], partial(state.edit, _marked, mark)


def _marked(study: Study, mark: str, site: str) -> Study:
    """The first of today's sites brings up today's own map, on a day when it does not fail."""
    is_first = mark == "existing" and not study.settings.existing
    return (study.changed(view="normal", colour="site") if is_first else study).toggled(mark, site)


def what_may_change(study: Study) -> None:
    """Draw Move, Add and Close. Each is a value of p together with a limit on new sites."""
    size, p, max_new = len(study.parameters.existing), study.settings.p, study.settings.max_new
    spare = len(study.network.instance.sites) - size
    most = {"move": min(size, spare), "add": spare, "close": size - 1}
    kind, count = _change_of(size, p, max_new)
    kinds = {name: label for name, label in _CHANGES.items() if name == kind or most.get(name, 1)}
    if kind == "mixed":
        kinds["mixed"] = f"{p} sites, at most {max_new} new"

    def choose(new: str) -> None:
        _allow(size, new, min(max(count, 1), most.get(new, 0)))

    if study.pair.proposal.key != "best":
        return  # A saved plan has its sites, whatever may change.
    choice_row("What may change", kinds, kind, choose, labelled=True, stretch=False, name="change")
    if kind in most:
        st.number_input(
            f"Sites to {kind}",
            min(count, 1),
            max(count, most[kind]),
            count,
            label_visibility="collapsed",
            width=130,
            **state.tie(f"steps-{kind}", count, lambda new: _allow(size, kind, new)),
        )


def _change_of(size: int, p: int, max_new: int | None) -> tuple[str, int]:
    if max_new is None:
        return "free", 0
    if p == size:
        return "move", max_new
    if max_new == max(p - size, 0):
        return "add" if p > size else "close", abs(p - size)
    return "mixed", 0


def _allow(size: int, kind: str, count: int) -> None:
    p, max_new = {
        "move": (size, count),
        "add": (size + count, count),
        "close": (size - count, 0),
    }.get(kind, (size, None))
    state.change(p=p, max_new=max_new)
