"""Solve programs with the chosen backend, in a way that a time limit or a cancel can end."""

import math
from collections.abc import Callable

from solver.children import Child, CrashError
from solver.errors import SolveError
from solver.methods.ccg import bridge
from solver.methods.ccg.backends import HIGHS
from solver.model.tracker import Tracker
from solver.stopping import Cancel, StoppedError

# HiGHS does not call back during presolve or inside one LP. Up to this size those are brief.
MOST_ENTRIES_IN_PROCESS = 20_000


class Engine:
    """Small programs run in this process on HiGHS. All others go to a child process."""

    def __init__(self, tracker: Tracker, interface: str) -> None:
        self.tracker = tracker
        self._interface = interface
        self._child: Child | None = None

    def solve(
        self, request: bridge.Request, on_bound: Callable[[float], None] | None = None
    ) -> bridge.Answer:
        """The finished answer. `on_bound` hears the solver's bound on the way."""

        def watch(bound: float) -> bool:
            if on_bound is not None:
                on_bound(bound)
            self.tracker.report()
            return self.tracker.should_stop()

        check_running(self.tracker)
        if self._interface == HIGHS and request.program.entries <= MOST_ENTRIES_IN_PROCESS:
            answer = bridge.solve(request, HIGHS, watch)
        else:
            answer = self._solve_in_child(request, watch)
        if answer.values is None and answer.bound < 0:
            raise StoppedError
        return answer

    def close(self) -> None:
        if self._child is not None:
            self._child.end()

    def _solve_in_child(self, request: bridge.Request, watch: bridge.Watch) -> bridge.Answer:
        bounds = [-math.inf]
        self._child = self._child or Child()
        try:
            return self._child.call(
                _solve_and_report,
                request,
                self._interface,
                progress=bounds.append,
                cancel=lambda: watch(bounds[-1]),
            )
        except CrashError as error:
            raise _failed(
                self._interface, "its process ended, perhaps for lack of memory"
            ) from error


def _solve_and_report(
    request: bridge.Request, interface: str, progress: Callable[[float], None], cancel: Cancel
) -> bridge.Answer:
    """Runs in the child, which is ended from outside and so need not heed `cancel`."""
    reported = -math.inf

    def report(bound: float) -> bool:
        nonlocal reported
        if bound != reported:
            reported = bound
            progress(float(bound))
        return False

    try:
        return bridge.solve(request, interface, report)
    except Exception as error:  # each solver has its own classes, for a licence and the like
        raise _failed(interface, str(error) or type(error).__name__) from None


def _failed(interface: str, cause: str) -> SolveError:
    return SolveError(f"{interface} failed ({cause}). Try another backend or fewer sites.")


def check_running(tracker: Tracker) -> None:
    if tracker.should_stop():
        raise StoppedError
