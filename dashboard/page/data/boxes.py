"""The box that takes a file."""

from collections.abc import Callable

import streamlit as st

from dashboard.page.data.memory import memory
from dashboard.page.internals import take_upload
from solver.files import Source
from solver.files.source import MEGABYTE


def drop_box(name: str, label: str, most_bytes: int, receive: Callable[[Source], None]) -> None:
    key = f"own-file-{name}-{memory().uploads[name]}"
    st.file_uploader(
        label,
        key=key,
        on_change=_take,
        args=(name, key, receive),
        max_upload_size=min(most_bytes // MEGABYTE, st.get_option("server.maxUploadSize")),
        label_visibility="collapsed",
    )


def _take(name: str, key: str, receive: Callable[[Source], None]) -> None:
    """Leaves an empty box for the next file."""
    if source := take_upload(key):
        memory().uploads[name] += 1
        receive(source)
