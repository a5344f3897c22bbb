"""The one way to stop work: a `Cancel` to poll, and `StoppedError` where nothing can be kept."""

import time
from collections.abc import Callable

from solver.errors import SolveError

# Work calls this now and then, possibly from another thread, and ends soon after it returns true.
Cancel = Callable[[], bool]


class StoppedError(SolveError):
    """The work was cancelled, or ran out of time, before it had an answer."""

    def __init__(self, message: str = "Stopped before there was an answer.") -> None:
        super().__init__(message)


def never() -> bool:
    """The `Cancel` of work that runs to its end."""
    return False


def after(seconds: float | None, cancel: Cancel | None = None) -> Cancel:
    """A `Cancel` that turns true `seconds` from now, or sooner if `cancel` does."""
    if seconds is None:
        return cancel or never
    deadline = time.perf_counter() + seconds
    return lambda: time.perf_counter() >= deadline or (cancel is not None and cancel())
