"""The box that takes a file."""

from collections.abc import Callable

import streamlit as st

from dashboard.page.data.memory import memory
from dashboard.page.internals import take_uploads
from solver.files import MEGABYTE, SHAPEFILE_PARTS, Source, joined_parts


def drop_box(name: str, label: str, most_bytes: int, receive: Callable[[Source], None]) -> None:
    key = f"own-file-{name}-{memory().uploads[name]}"
    st.file_uploader(
        label,
        accept_multiple_files=name in ("places", "sites"),  # A shapefile is several files.
        key=key,
        on_change=_take,
        args=(name, key, receive),
        max_upload_size=min(most_bytes // MEGABYTE, st.get_option("server.maxUploadSize")),
        label_visibility="collapsed",
    )


def _take(name: str, key: str, receive: Callable[[Source], None]) -> None:
    """Leaves an empty box for the next file."""
    if not (sources := take_uploads(key)):
        return
    memory().uploads[name] += 1
    if len(sources) == 1:
        receive(sources[0])
    elif any(source.name.lower().endswith(SHAPEFILE_PARTS) for source in sources):
        receive(joined_parts(sources))
    else:
        st.toast("This box takes one file, or the parts of one shapefile.")
