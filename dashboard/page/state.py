"""What one browser tab remembers, and how widgets are tied to it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard.study import link
from dashboard.study.jobs.board import Board, Finished
from dashboard.study.settings import Settings
from solver.analysis import Piece
from solver.scenarios import Scenario

_KEY = "tab"
_finished = Finished()


@dataclass
class Tab:
    """`picks` holds choices that lapse when `subject` changes, such as a row clicked in a list.

    `data` is the digest of the network that the last run showed, and `drawn` the settings of the
    last whole run. `upload` is a scenario file that is yet to be read, and `sought` a clicked point
    of the ϱ curve whose plan is yet to be shown.
    """

    settings: Settings
    notices: list[str]
    board: Board
    saved: dict[str, Scenario] = field(default_factory=dict)
    compared: dict[str, str] = field(default_factory=dict)
    upload: bytes | None = None
    sought: Piece | None = None
    drawn: Settings | None = None
    load_error: str | None = None
    ranges: dict[Hashable, tuple[int, ...]] = field(default_factory=dict)
    rule_to_click: str = "required"
    picks: dict[str, Any] = field(default_factory=dict)
    subject: Hashable = None
    data: str | None = None
    widgets: dict[str, tuple[int, Any]] = field(default_factory=dict)


def tab() -> Tab:
    """This tab's memory. A new tab starts from its link."""
    if _KEY not in st.session_state:
        settings, notices = link.from_query(_query())
        st.session_state[_KEY] = Tab(settings, notices, Board(_finished, _tab_is_open()))
    return st.session_state[_KEY]


def change(**values: Any) -> None:
    adopt(replace(tab().settings, **values))


def adopt(settings: Settings) -> None:
    memory = tab()
    memory.settings, memory.notices = settings, []


def pick(name: str, value: Any) -> None:
    tab().picks[name] = value


def write_link(*, own_data: bool) -> None:
    query = link.to_query(tab().settings, own_data=own_data)
    if query != _query():
        st.query_params.from_dict(query)


def tie(name: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """The `key` and `on_change` for a widget that starts at `value` and reports to `store`.

    When anything else changes the value, the widget gets a new key and so starts afresh. A message
    still on its way from the old widget then cannot undo the change.
    """
    widgets = tab().widgets
    generation, shown = widgets.get(name, (0, value))
    generation += shown != value
    widgets[name] = generation, value
    key = f"{name}-{generation}"

    def changed() -> None:
        if widgets[name][0] == generation:
            widgets[name] = generation, st.session_state[key]
            store(st.session_state[key])

    return {"key": key, "on_change": changed}


def tie_setting(name: str, widget: str = "") -> dict[str, Any]:
    """`tie` for a field of the settings. `widget` tells two widgets of one field apart."""
    value = getattr(tab().settings, name)
    return tie(name + widget, value, lambda new: change(**{name: new}))


def _query() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _tab_is_open() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session))
