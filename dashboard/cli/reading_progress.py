"""A sign of life on standard error while large files are read."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from dashboard.cli import terminal
from solver.files.source import Report

_QUIET_START_SECONDS = 1.0
# A terminal gets one line that is redrawn, and a log a line now and then.
_REDRAW_SECONDS, _LOG_SECONDS = 0.1, 3.0
_WIDTH = 70


@contextmanager
def reading_progress(quiet: bool) -> Iterator[Report | None]:
    redraw = tqdm.status_printer(sys.stderr) if sys.stderr.isatty() and not quiet else None
    due = time.monotonic() + _QUIET_START_SECONDS

    def report(stage: str, share: float | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            line = "".join(filter(str.isprintable, stage))[:_WIDTH]
            (redraw or terminal.note)(line if share is None else f"{line}: {100 * share:.0f} %")
            due = time.monotonic() + (_REDRAW_SECONDS if redraw else _LOG_SECONDS)

    try:
        yield None if quiet else report
    finally:
        if redraw:
            redraw("")
            print(end="\r", file=sys.stderr, flush=True)
