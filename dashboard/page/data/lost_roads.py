"""A study keeps its minutes, but its road graph lies in a cache, from which it can go."""

from functools import partial

import streamlit as st

from dashboard.page.data.boxes import drop_box
from dashboard.page.data.memory import memory
from dashboard.page.data.reading import restore_roads
from dashboard.page.data.waiting import show_progress
from dashboard.page.markup import markdown_text
from solver.files import Source

GONE = (
    "The road map of this study is not on this computer. The minutes, plans and saved failures "
    "are as they were. To see routes and to close roads, give the same extract again."
)


def ask_if_gone(digest: str) -> None:
    from solver.roads import MAX_EXTRACT_BYTES, find_roads  # Slow to import.

    report = memory().restorer.report()
    if report is not None and report.running:
        show_progress(lambda: memory().restorer)
    elif find_roads(digest) is None:
        st.warning(GONE)
        if report is not None and report.error:
            st.error(markdown_text(report.error))
        drop_box("lost-roads", "The same extract", MAX_EXTRACT_BYTES, partial(_restore, digest))


def _restore(digest: str, extract: Source) -> None:
    memory().restorer.start(partial(restore_roads, extract, digest))
