"""The life of a browser tab: whose it is, whether it is still open, and when its memory goes."""

import gc
import re
import secrets
import threading
from collections.abc import Callable
from functools import cache
from typing import Generic, TypeVar

import streamlit as st

from dashboard.study.workspace import Workspace

Memory = TypeVar("Memory")

_KEY = "session"
_COOKIE = "robust_pmedian_browser"
_COOKIE_SECONDS = 400 * 86_400  # the longest that browsers allow
# Undo and a half-read upload outlast a short break in the connection.
_GRACE_SECONDS = 15.0


class Session(Generic[Memory]):
    """Streamlit can keep a closed tab's state for hours, so all that is large hangs on `memory`."""

    def __init__(self, workspace_of: Callable[[Memory], Workspace]) -> None:
        cookie = str(st.context.cookies.get(_COOKIE))
        self.browser = cookie if re.fullmatch("[0-9a-f]{32}", cookie) else secrets.token_hex(16)
        self.memory: Memory | None = None
        self.is_connected = True
        self._workspace_of = workspace_of
        self._timer: threading.Timer | None = None

    def connect(self) -> None:
        self.is_connected = True
        if self._timer:
            self._timer.cancel()

    def disconnect(self) -> None:
        self.is_connected = False
        seconds = _GRACE_SECONDS
        if self.memory is not None and not self._workspace_of(self.memory).is_safe:
            seconds = st.get_option("server.disconnectedSessionTTL")
        self._timer = threading.Timer(seconds, self.release)
        self._timer.daemon = True
        self._timer.start()

    def release(self) -> None:
        if self.is_connected or self.memory is None:
            return
        is_large = self._workspace_of(self.memory).study.has_begun
        self.memory = None
        if is_large:
            gc.collect()  # An interrupted run leaves its frames, and their study, in a cycle.


def session(workspace_of: Callable[[Memory], Workspace]) -> Session[Memory]:
    if _KEY not in st.session_state:
        st.session_state[_KEY] = Session(workspace_of)
    current: Session[Memory] = st.session_state[_KEY]
    return current


def watch(current: Session) -> None:
    """Have the session told when its connection ends."""
    _connection(id(current), current)


@st.cache_resource(scope="session", on_release=Session.disconnect, show_spinner=False)
def _connection(identity: int, _current: Session) -> Session:
    _current.connect()
    return _current


@cache
def freeze_libraries() -> None:
    """Once, hide all that is imported from the garbage collector, which would stall a redraw."""
    gc.freeze()


def cookie_script(browser: str) -> str:
    """JavaScript that makes the browser known next time. Streamlit cannot set a cookie itself."""
    cookie = f"{_COOKIE}={browser}; path=/; max-age={_COOKIE_SECONDS}; samesite=lax"
    return f"document.cookie = '{cookie}';"
