"""Solve programs with the chosen backend, in a way that a time limit or a cancel can end."""

from collections.abc import Callable

from solver.methods.ccg import bridge
from solver.methods.ccg.backends import HIGHS
from solver.methods.ccg.worker import Worker
from solver.model.tracker import Tracker
from solver.stopping import StoppedError

# HiGHS does not call back during presolve or inside one LP. Up to this size those are brief.
MOST_ENTRIES_IN_PROCESS = 20_000


class Engine:
    """Small programs run in this process on HiGHS. All others go to a worker."""

    def __init__(self, tracker: Tracker, interface: str) -> None:
        self.tracker = tracker
        self._interface = interface
        self._worker: Worker | None = None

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
            self._worker = self._worker or Worker(self._interface)
            answer = self._worker.solve(request, watch)
        if answer.values is None and answer.bound < 0:
            raise StoppedError
        return answer

    def close(self) -> None:
        if self._worker is not None:
            self._worker.close()


def check_running(tracker: Tracker) -> None:
    if tracker.should_stop():
        raise StoppedError
