"""The only way from a click to the study, and the little else that a browser tab remembers."""

import secrets
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from dashboard.page.internals import came_by_back_or_forward, end_of_run
from dashboard.page.session import Session, session, watch
from dashboard.study.hosting import configured_store
from dashboard.study.jobs.registry import Finished, Registry
from dashboard.study.study import Study
from dashboard.study.workspace import Workspace

Value = TypeVar("Value")
Query = dict[str, list[str]]

_finished = Finished()


@dataclass
class _Memory:
    """`entry` is the address that the tab came by, and `entry_means` the same in full.

    `address` is what the browser's bar holds.
    """

    workspace: Workspace
    jobs: Registry
    entry: Query
    entry_means: Query
    address: Query
    subject: Hashable = None
    picks: dict[str, Any] = field(default_factory=dict)
    remembered: dict[Hashable, Any] = field(default_factory=dict)
    widgets: dict[str, tuple[str, Any, Callable[[Any], None]]] = field(default_factory=dict)


def study_at_address() -> Study | None:
    """The study for this run, or None if the address names one that cannot be shown."""
    memory, query = _memory(), _query()
    space = memory.workspace
    watch(_session())
    if query != memory.address and came_by_back_or_forward():
        space.follow(memory.entry_means if query == memory.entry else query)
        memory.address = query
    space.refresh()
    as_entered = memory.address == memory.entry and space.address == memory.entry_means
    if not as_entered and not (space.address == memory.address == query):
        memory.address = space.address
        st.query_params.from_dict(space.address)
    if space.absence:
        return None
    if memory.subject != space.study.request.key:
        memory.subject, memory.picks = space.study.request.key, {}
    return space.study


def workspace() -> Workspace:
    """For the study's menu. Everything else changes the study through `edit`."""
    return _memory().workspace


def act(action: Callable[..., None], *arguments: Any) -> None:
    """Call a method of the workspace on behalf of a click."""
    action(workspace(), *arguments)


def edit(change: Callable[..., Study], *arguments: Any) -> None:
    """Replace the study by `change(study, *arguments)`, which can be undone."""
    act(Workspace.edit, lambda study: change(study, *arguments))


def change(**settings: Any) -> None:
    edit(lambda study: study.changed(**settings))


def notify(notice: str) -> None:
    """A warning that stays until the next change."""
    workspace().notices = [notice]


def jobs() -> Registry:
    return _memory().jobs


def browser() -> str:
    return _session().browser


def pick(name: str, value: Any) -> None:
    """A choice that lapses when the data or the settings change, such as a clicked iteration."""
    _memory().picks[name] = value


def picked(name: str) -> Any:
    return _memory().picks.get(name)


def remembered(kind: Callable[[], Value]) -> Value:
    """This tab's one instance of a view's own dataclass, for what is no part of the study."""
    known = _memory().remembered
    if kind not in known:
        known[kind] = kind()
    value: Value = known[kind]
    return value


def held(name: str, value: Value) -> Callable[[], Value]:
    """For a callback that needs a network: Streamlit keeps callbacks after their tab has closed."""
    current = _session()
    _memory().remembered[name] = value

    def fetch() -> Value:
        assert current.memory is not None
        kept: Value = current.memory.remembered[name]
        return kept

    return fetch


def for_download() -> Callable[[], Workspace]:
    """For a download's callback: the workspace, once a box that the click left is stored."""
    space, wait = held("workspace", workspace()), end_of_run()

    def fetch() -> Workspace:
        wait()
        return space()

    return fetch


def tie(name: str, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """The `key` and `on_change` for a widget that starts at `value` and reports to `store`.

    When anything else changes the value, the widget gets a new key and so starts afresh. A message
    from the old widget, even from before a restart of the server, then cannot undo the change.
    """
    widgets = _memory().widgets
    known = name in widgets and widgets[name][1] == value
    key = widgets[name][0] if known else f"{name}-{secrets.token_hex(4)}"
    widgets[name] = key, value, store
    return {"key": key, "on_change": lambda: _reported(name, key)}


def tie_setting(name: str, value: Any, widget: str = "") -> dict[str, Any]:
    """`tie` for a field of the settings. `widget` tells two widgets of one field apart."""
    return tie(name + widget, value, lambda new: change(**{name: new}))


def _reported(name: str, key: str) -> None:
    widgets = _memory().widgets
    if name not in widgets or widgets[name][0] != key:
        return
    (_, shown, store), new = widgets[name], st.session_state[key]
    # A widget that has just left the page can report its old value as if it were new.
    if new != shown:
        widgets[name] = key, new, store
        store(new)


def _session() -> Session[_Memory]:
    return session(lambda memory: memory.workspace)


def _memory() -> _Memory:
    """Only a cache: a tab that has none starts from its address."""
    current = _session()
    if current.memory is None:
        query = _query()
        space = Workspace(configured_store(), current.browser, query)
        registry = Registry(_finished, lambda: current.is_connected, current.browser)
        current.memory = _Memory(space, registry, query, space.address, query)
    return current.memory


def _query() -> Query:
    return {name: st.query_params.get_all(name) for name in st.query_params}
