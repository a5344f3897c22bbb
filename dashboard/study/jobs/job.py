"""One piece of work, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from dashboard.study.jobs.keys import key_of
from dashboard.study.jobs.queue import CHECKS, SOLVES, Turn
from solver import InputError, SolveError
from solver.children import call_in_child
from solver.compiling import EVERYTHING, MANAGER, NOTICE, Code
from solver.stopping import StoppedError, after

# Low-priority work first lets the browser draw the answer.
_COURTESY_SECONDS = 0.5
# Work keeps its own time limit, and is cancelled only if it overruns that by this much.
_GRACE_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Task:
    """Work for a job, under the contract of `solver.analysis.session`.

    Attributes:
        work: A `partial` of a function and all its inputs. It is called with `progress=` and
            `cancel=`, and its result has `complete`.
        isolated: It runs in a process, which can be ended even if the work does not listen.
        background: It runs at low priority, and its errors are not shown.
        time_limit: The seconds that the work was given. Soon after them it is cancelled.
        lasting: It may still be wanted after the settings change.
        all_or_nothing: It raises `StoppedError` when it is cut short. Whatever it returns is then
            complete, and need not say so.
        code: What must be compiled before it starts.
        meanwhile: Gives the progress to show while it waits for the compiler.
        resumable: It takes `earlier=`, the best that an interrupted run found, and goes on from it.
        explain: Words an error for the user.
    """

    work: Callable[..., Any]
    isolated: bool = False
    background: bool = False
    time_limit: float | None = None
    lasting: bool = False
    all_or_nothing: bool = False
    code: Code = ()
    meanwhile: Callable[[], Any] | None = None
    resumable: bool = False
    explain: Callable[[Exception], str] = str

    @cached_property
    def key(self) -> Hashable:
        """What the result is cached under. It is derived from the function and all its inputs."""
        return key_of(self.work)

    def is_complete(self, result: Any) -> bool:
        return result is not None and (self.all_or_nothing or result.complete)


@dataclass(frozen=True, eq=False)
class Report:
    """A job at one moment. One that is over with no result and no error was cut short.

    `stopped` means by the user, and `finished` that the result is complete.
    """

    running: bool = True
    progress: Any = None
    result: Any = None
    error: str | None = None
    stopped: bool = False
    finished: bool = False

    @property
    def latest(self) -> Any:
        return self.progress if self.result is None else self.result


class Job:
    """Starts when it is the `visitor`'s turn.

    It is abandoned when `wanted`, polled from other threads, turns false. `earlier` is the best
    that an interrupted job found for the same task.
    """

    def __init__(
        self,
        task: Task,
        wanted: Callable[[], bool] = lambda: True,
        visitor: Hashable = None,
        earlier: Any = None,
    ) -> None:
        self.lasting = task.lasting
        self.report = Report(progress=earlier if task.resumable else None)
        self.abandoned = False
        self.queued = False
        self._wanted, self._visitor = wanted, visitor
        self._units = task.code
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
        if self.report.running and not self._stop.is_set():
            self.abandoned = True
            self._stop.set()

    def run_again(self) -> None:
        """Let the next request for this work start it anew, from what has been found."""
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
        result, error, finished = None, None, False
        try:
            result = self._work(task)
            finished = task.is_complete(result)
        except SolveError as failure:
            error = None if self._stop.is_set() else task.explain(failure)
        except InputError as refusal:
            error = task.explain(refusal)
        except Exception as fault:
            logging.getLogger("dashboard").exception("A job failed")
            error = (
                f"The solver failed ({type(fault).__name__}: {fault}). The terminal has details."
            )
        stopped = self._stop.is_set()
        self.report = replace(
            self.report,
            running=False,
            result=result,
            error=error,
            stopped=stopped,
            finished=finished,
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
            if not turn.recalled or self._cancelled() or task.is_complete(result):
                return result
            if task.resumable and result is not None:
                self._note(result)
            long = True

    def _cancelled_in_queue(self) -> bool:
        self.queued = True
        return self._cancelled()

    def _await_compiler(self, task: Task) -> bool:
        """Only Stop ends the compiling: after a slider has moved, the next job needs it too."""
        if not self._units:
            return True
        MANAGER.start([*self._units, *EVERYTHING], background=True)
        if self.compiling and task.meanwhile is not None and self.report.progress is None:
            with SOLVES.take(self._visitor, self._cancelled) as turn:
                if turn is not None and not self._cancelled():
                    self._note(task.meanwhile())
                    if self.report.progress is None:
                        return True  # there is no plan, and the work can say why at once
        if MANAGER.wait(self._units, self._cancelled):
            return True
        if not self.abandoned:
            MANAGER.stop()
        return False

    def _take_turn(self, task: Task, turn: Turn) -> Any:
        def cancelled() -> bool:
            return turn.recalled or self._cancelled()

        work = partial(task.work, earlier=self.report.progress) if task.resumable else task.work
        try:
            if not task.isolated:
                limit = None if task.time_limit is None else task.time_limit + _GRACE_SECONDS
                return work(progress=self._note, cancel=after(limit, cancelled))
            # PuLP holds the GIL while it builds a model, and HiGHS can overrun its time limit.
            return call_in_child(
                work,
                progress=self._note,
                cancel=cancelled,
                grace=_GRACE_SECONDS,
                background=task.background,
                time_limit=task.time_limit,
            )
        except StoppedError:
            return None
        except SolveError:
            if turn.recalled:  # it was ended before it had anything to give
                return None
            raise
