"""Taking a file from an upload box.

This is the one use of Streamlit's internals, and why pyproject.toml holds it to one minor version.
"""

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx

from solver.files import Source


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
