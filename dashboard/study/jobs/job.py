"""One piece of work, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dashboard.study.jobs.processes import run_isolated
from dashboard.study.jobs.turns import CHECKS, SOLVES, Turn
from solver import InputError, Result, SolveError, Status
from solver.compiled.compilation import Compilation
from solver.compiled.workshop import NOTICE, WORKSHOP
from solver.methods.preparation import EVERYTHING

# Low-priority work first lets the browser draw the answer.
_COURTESY_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Task:
    """`work` takes `progress=` and `cancel=`. `key` covers everything that its result depends on.

    `isolated` work runs in a process, which is ended soon after `time_limit`. `lasting` work may
    still be wanted after the settings change. `compilations` are done before it starts, and if
    that takes time, `meanwhile()` is its progress until then.
    """

    key: Hashable
    work: Callable[..., Any]
    isolated: bool = False
    background: bool = False
    time_limit: float | None = None
    lasting: bool = False
    compilations: Sequence[Compilation] = ()
    meanwhile: Callable[[], Any] | None = None


@dataclass(frozen=True, eq=False)
class Report:
    """A job at one moment. One that is over with no result and no error had to be ended."""

    running: bool = True
    progress: Any = None
    result: Any = None
    error: str | None = None
    stopped: bool = False

    @property
    def latest(self) -> Any:
        return self.progress if self.result is None else self.result

    @property
    def finished(self) -> bool:
        """Whether the work ran to its end, with every proof that it set out to make."""
        if isinstance(self.result, Result):
            return self.result.status == Status.OPTIMAL
        return self.result is not None and getattr(self.result, "complete", True)


class Job:
    """Starts when it is the `visitor`'s turn.

    It is abandoned when `wanted`, polled from other threads, turns false.
    """

    def __init__(
        self, task: Task, wanted: Callable[[], bool] = lambda: True, visitor: Hashable = None
    ) -> None:
        self.key, self.lasting = task.key, task.lasting
        self.report = Report()
        self.abandoned = False
        self.queued = False
        self._wanted, self._visitor = wanted, visitor
        self._units = [unit for part in task.compilations for unit in part.units]
        self._stop = threading.Event()
        self._over = threading.Event()
        self._started = time.monotonic()
        threading.Thread(target=self._run, args=(task,), daemon=True).start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def compiling(self) -> str | None:
        """The announcement, if the work is still waiting for the one-off compilation."""
        return None if all(unit.is_compiled() for unit in self._units) else NOTICE

    def stop(self) -> None:
        """End the work, and keep what it has found."""
        self._stop.set()

    def abandon(self) -> None:
        """End the work because nobody is looking at it."""
        if self.report.running:
            self.abandoned = True
            self._stop.set()

    def wait(self, seconds: float | None = None) -> bool:
        return self._over.wait(seconds)

    def _cancelled(self) -> bool:
        if not self._stop.is_set() and not self._wanted():
            self.abandon()
        return self._stop.is_set()

    def _note(self, progress: Any) -> None:
        self.report = Report(progress=progress)

    def _run(self, task: Task) -> None:
        result, error = None, None
        try:
            result = self._work(task)
        except SolveError as failure:
            error = None if self._stop.is_set() else str(failure)
        except InputError as refusal:
            error = str(refusal)
        except Exception as fault:
            logging.getLogger("dashboard").exception("A job failed")
            error = (
                f"The solver failed ({type(fault).__name__}: {fault}). The terminal has details."
            )
        stopped = self._stop.is_set()
        self.report = replace(
            self.report, running=False, result=result, error=error, stopped=stopped
        )
        self._over.set()

    def _work(self, task: Task) -> Any:
        if not self._await_compiler(task):
            return None
        if task.background:
            self._stop.wait(_COURTESY_SECONDS)
        turns, long = CHECKS if task.background else SOLVES, False
        while True:
            with turns.take(self._visitor, self._cancelled_in_queue, long=long) as turn:
                self.queued = False
                if turn is None or self._cancelled():
                    return None
                result = self._take_turn(task, turn)
            if not turn.recalled or self._cancelled() or Report(result=result).finished:
                return result
            long = True

    def _cancelled_in_queue(self) -> bool:
        self.queued = True
        return self._cancelled()

    def _await_compiler(self, task: Task) -> bool:
        """Only Stop ends the compiling: after a slider has moved, the next job needs it too."""
        if not self._units:
            return True
        WORKSHOP.start([*self._units, *EVERYTHING.units], background=True)
        if self.compiling and task.meanwhile is not None:
            with SOLVES.take(self._visitor, self._cancelled) as turn:
                if turn is not None and not self._cancelled():
                    self._note(task.meanwhile())
                    if self.report.progress is None:
                        return True  # there is no plan, and the work can say why at once
        if WORKSHOP.wait(self._units, self._cancelled):
            return True
        if not self.abandoned:
            WORKSHOP.stop()
        return False

    def _take_turn(self, task: Task, turn: Turn) -> Any:
        def cancelled() -> bool:
            return turn.recalled or self._cancelled()

        try:
            if not task.isolated:
                return task.work(progress=self._note, cancel=cancelled)
            return run_isolated(
                task.work,
                self._note,
                cancelled,
                background=task.background,
                time_limit=task.time_limit,
            )
        except SolveError:
            if turn.recalled:  # it was ended before it had anything to give
                return None
            raise
