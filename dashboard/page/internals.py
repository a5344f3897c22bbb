"""What only Streamlit's internals offer.

This is why pyproject.toml holds Streamlit to one minor version.
"""

import streamlit as st
from streamlit import runtime
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from solver.files import Source


def came_by_back_or_forward() -> bool:
    """The address cannot tell: a click may arrive with one that the server has just replaced."""
    context = get_script_run_ctx()
    return context is not None and context.is_history_navigation


def serve_json(content: bytes, slot: str) -> str:
    """An address, from the server's root, that gives `content` while this tab's `slot` shows it."""
    return runtime.get_instance().media_file_mgr.add(content, "application/json", slot)


def take_upload(key: str) -> Source | None:
    """The box must then get a new key. A late message can name a file that is already taken."""
    upload = st.session_state.get(key)
    if upload is None or not hasattr(upload, "getvalue"):
        return None
    source = Source(upload.name, upload.getvalue())
    # Streamlit would hold every upload until long after the tab is closed.
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)
    return source
