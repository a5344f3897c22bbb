"""The status line: how far the work is, what is proven, and the Stop button.

While jobs run it redraws itself alone, and the whole page only when there is news to show.
"""

import time
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.study.jobs.job import Job, Report
from dashboard.study.solving import disagree, is_optimal
from dashboard.views import wording
from dashboard.views.wording import percent
from solver import Progress, Result, Status

_POLL_SECONDS = 0.6
_EAGER_POLL_SECONDS = 0.2
_EAGER_SECONDS = 3.0
_REDRAW_SECONDS = 1.0
# Only a page with a timer asks for a new run when its connection comes back. Without one, the
# first click after a restart of the server would be lost.
_IDLE_SECONDS = 86_400.0
_PROOF = (
    "No other plan is better, to within the accepted gap. C&CG (column-and-constraint generation) "
    "is a second exact method, which checks that on its own. How sure? → Solver shows how."
)


@dataclass(frozen=True)
class Watched:
    """A job, and the report of it that the page shows. Without a `label` it runs unannounced."""

    job: Job
    shown: Report
    label: str


def status_line(
    solved: Report | None, check: Report | None, watched: list[Watched], priced: bool, *, live: bool
) -> None:
    """`priced` says that a plan on the screen was given, and not solved for.

    `live` pages show bounds, and so are redrawn for every iteration.
    """
    running = [one for one in watched if one.shown.running]
    announced = [one for one in running if one.label]
    # Each look costs the browser time that a long solve could use.
    eager = any(one.job.seconds < _EAGER_SECONDS for one in announced)
    interval = _EAGER_POLL_SECONDS if eager else _POLL_SECONDS
    drawn = time.monotonic()

    @st.fragment(run_every=interval if running else _IDLE_SECONDS)
    def line() -> None:
        rested = time.monotonic() - drawn > _REDRAW_SECONDS
        # Rerunning from within a full run would leave that run's page half drawn.
        if not first and any(_has_news(one, rested, live) for one in running):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if announced:
                paragraph(_working(announced[0]), "status working")
                st.button("Stop", icon=":material/stop_circle:", on_click=_stop, args=(running,))
            else:
                _at_rest(solved, check, watched, priced)

    first = True
    line()
    first = False


def _stop(running: list[Watched]) -> None:
    state.pick("stopped", state.workspace().study.settings.question)
    for one in running:
        one.job.stop()
    for one in running:
        one.job.wait(_EAGER_POLL_SECONDS)  # most end at once, and this very look then shows it


def _has_news(one: Watched, rested: bool, live: bool) -> bool:
    now = one.job.report
    if not now.running:
        return True
    if not one.label or (not rested and one.shown.progress is not None):
        return False
    return _gist(now.progress, live) != _gist(one.shown.progress, live)


def _gist(progress: Any, live: bool) -> Any:
    if isinstance(progress, Progress):
        return progress.open, len(progress.history) if live else 0
    return id(progress)


def _working(one: Watched) -> str:
    progress = one.job.report.progress
    if notice := one.job.compiling:
        return f"{'Not yet proven. ' if progress else ''}{notice} {one.job.seconds:.0f} s."
    if one.job.queued:
        return f"Waiting for other visitors' work to finish… {one.job.seconds:.0f} s."
    gap = f" {_distance(progress).capitalize()}." if isinstance(progress, Progress) else ""
    return f"{one.label}… {one.job.seconds:.0f} s.{gap}"


def _at_rest(
    solved: Report | None, check: Report | None, watched: list[Watched], priced: bool
) -> None:
    cut_short = [
        one for one in watched if one.label and one.shown is not check and not one.shown.finished
    ]
    if cut_short and cut_short[0].shown.error:
        return  # the page shows the error itself
    if cut_short:
        paragraph(_unfinished(cut_short[0].shown, solved), "status warning")
        if st.button("Run again", icon=":material/replay:"):
            for one in cut_short:
                one.job.run_again()
            st.rerun()
    elif solved is not None and is_optimal(solved.result):
        contradicted = check is not None and check.latest and disagree(solved.result, check.latest)
        verdict = _verdict(solved.result, priced)
        tone = "status warning" if contradicted else "status proven"
        paragraph(f"{verdict}{_check_clause(solved.result, check)}", tone, _PROOF if check else "")
    elif priced and solved is None:
        paragraph("These sites stay as they are, and are not optimised", "status")


def _verdict(result: Result, priced: bool) -> str:
    """A gap that is wider than usual is named, even though it was accepted."""
    margin = f"within {percent(result.gap, up=True)} of the optimum"
    claim = "optimal" if wording.is_optimal(result) else margin
    return f"The best plan is proven {claim}" if priced else f"Proven {claim}"


def _unfinished(report: Report, solved: Report | None) -> str:
    reason = "Stopped" if report.stopped else "Out of time"
    if report is solved and report.latest is not None:
        return f"{reason}, not proven optimal: {_distance(report.latest)}."
    return f"{reason} before the answer was complete."


def _distance(found: Result | Progress) -> str:
    if found.lower_bound <= 0:
        return "no bound yet"
    return f"the best plan is at most {percent(found.gap, up=True)} better"


def _check_clause(result: Result, check: Report | None) -> str:
    if check is None:
        return ""
    found = check.latest
    if found is not None and disagree(result, found):
        return " by one method, but C&CG disagrees"
    if check.running:
        return " · double-checking with C&CG…"
    if isinstance(found, Result) and found.status == Status.OPTIMAL:
        plural = "" if found.iterations == 1 else "s"
        return f" · confirmed by C&CG in {found.iterations} iteration{plural}"
    if found is None or found.lower_bound <= 0:
        return " · the check by C&CG ended without a bound"
    short = max(0.0, 1.0 - found.lower_bound / result.objective)
    return f" · the check by C&CG reached a bound {percent(short, up=True)} below it"
