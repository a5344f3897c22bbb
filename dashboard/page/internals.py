"""What only Streamlit's internals offer.

This is why pyproject.toml holds Streamlit to one minor version.
"""

import time
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.media_file_storage import MediaFileKind
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from solver.files import Source

# After a quick tap, the request for a run can arrive just after the one for a file.
_GRACE_SECONDS = 0.2
_LONGEST_WAIT_SECONDS = 5.0


def came_by_back_or_forward() -> bool:
    """The address cannot tell: a click may arrive with one that the server has just replaced."""
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def end_of_run() -> Callable[[], None]:
    """A function for another thread, which waits until this tab's page is no longer being run."""
    context = get_script_run_ctx()
    identity = context.session_id if context else ""

    def wait() -> None:
        time.sleep(_GRACE_SECONDS)
        sessions = (
            getattr(runtime.get_instance(), "_session_mgr", None) if runtime.exists() else None
        )
        found = sessions and sessions.get_active_session_info(identity)
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while found and found.session._scriptrunner and time.monotonic() < deadline:
            time.sleep(0.02)

    return wait


def serve_json(content: bytes, slot: str) -> str:
    """An address, from the server's root, that gives `content` while this tab's `slot` shows it."""
    return runtime.get_instance().media_file_mgr.add(content, "application/json", slot)


@cache
def serve_for_good(content: bytes, media_type: str) -> str:
    """An address, from the server's root, that gives `content` for as long as the server runs."""
    storage = runtime.get_instance().media_file_mgr._storage
    return storage.get_url(storage.load_and_get_id(content, media_type, MediaFileKind.MEDIA))


def take_uploads(key: str) -> list[Source]:
    """The box must then get a new key. A late message can name a file that is already taken."""
    held = st.session_state.get(key)
    uploads: list[Any] = [
        one for one in (held if isinstance(held, list) else [held]) if hasattr(one, "getvalue")
    ]
    sources = [Source(upload.name, upload.getvalue()) for upload in uploads]
    # Streamlit would hold every upload until long after the tab is closed.
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for upload in uploads:
            context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)
    return sources
