"""Slow work on uploads: its job, its progress and its Stop button."""

import weakref
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.page.data.reading import Step
from dashboard.page.markup import paragraph
from dashboard.study.jobs.job import Job, Report, Task

_PATIENCE_SECONDS = 0.6
_POLL_SECONDS = 0.4


class Errand:
    """One job at a time. It goes on while other tabs of the page are open, but not once it is
    itself forgotten. Its result is a visitor's own, and so is never cached.
    """

    def __init__(self) -> None:
        self.job: Job | None = None
        self.stopped = False

    def start(self, work: Callable[..., Any]) -> None:
        self.drop()
        alive = weakref.ref(self)
        self.job = Job(Task(work, all_or_nothing=True), lambda: alive() is not None, id(self))

    def drop(self) -> None:
        if self.job is not None:
            self.job.abandon()
        self.job, self.stopped = None, False

    def stop(self) -> None:
        if self.job is not None and self.job.report.running:
            self.drop()
            self.stopped = True

    def report(self) -> Report | None:
        """Most files are read at once, and are then drawn with no progress first."""
        if self.job is None:
            return None
        self.job.wait(max(0.0, _PATIENCE_SECONDS - self.job.seconds))
        return self.job.report


def show_progress(errand: Callable[[], Errand]) -> None:
    """Redraws itself alone, and the whole page once the work is over."""

    @st.fragment(run_every=_POLL_SECONDS)
    def line() -> None:
        job = errand().job
        if not first and (job is None or not job.report.running):
            st.rerun()
        if job is None:
            return
        idle = "Waiting for other work to finish" if job.queued else "Reading"
        step = job.report.progress or Step(idle)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            paragraph(f"{step.text}… {job.seconds:.0f} s.", "status working")
            st.button("Stop", "own-stop", on_click=stop, icon=":material/stop_circle:")
        if step.share is not None:
            st.progress(min(max(float(step.share), 0.0), 1.0))

    def stop() -> None:
        errand().stop()

    first = True
    line()
    first = False
