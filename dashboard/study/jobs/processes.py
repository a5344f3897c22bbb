"""Runs work in a worker process, and ends the process if it does not stop when asked."""

import contextlib
import math
import pickle
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from dashboard.study.jobs.worker import STOP, main, send
from solver import SolveError
from solver.children import Child
from solver.stopping import Cancel

_GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.05

# Starting Python takes longer than most solves, so one worker of each priority stays.
_idle: dict[bool, queue.Queue["_Worker"]] = {False: queue.Queue(1), True: queue.Queue(1)}


class _Worker:
    def __init__(self, background: bool) -> None:
        self.child = Child(main, background=background)
        self.orders: queue.SimpleQueue = queue.SimpleQueue()
        self.messages: queue.SimpleQueue = queue.SimpleQueue()
        # A pipe blocks while the worker is busy, and whoever supervises it must not.
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def end(self) -> None:
        self.child.end()
        self.orders.put(None)

    def _write(self) -> None:
        with contextlib.suppress(OSError), self.child.input as stream:
            while (order := self.orders.get()) is not None:
                try:
                    send(stream, order)
                except (pickle.PicklingError, AttributeError, TypeError) as error:
                    self.messages.put(("error", error))
                del order  # an idle worker must not keep the last job's matrix

    def _read(self) -> None:
        try:
            with (
                contextlib.suppress(EOFError, pickle.UnpicklingError),
                self.child.output as stream,
            ):
                while True:
                    self.messages.put(pickle.load(stream))
        finally:
            self.messages.put(("died", None))


def run_isolated(
    work: Callable[..., Any],
    progress: Callable[[Any], None],
    cancel: Cancel,
    *,
    background: bool = False,
    time_limit: float | None = None,
) -> Any:
    """What `work` returns, or None if it had to be ended: after a cancel, or past `time_limit`."""
    worker = _take(background)
    worker.orders.put(work)
    asked, deadline = False, math.inf
    while time.monotonic() < deadline:
        if not asked and cancel():
            asked, deadline = True, min(deadline, time.monotonic() + _GRACE_SECONDS)
            worker.orders.put(STOP)
        try:
            kind, value = worker.messages.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if kind == "progress":
            progress(value)
        elif kind == "started":
            if time_limit is not None:
                deadline = min(deadline, time.monotonic() + time_limit + _GRACE_SECONDS)
        elif kind == "died":
            worker.end()
            raise SolveError(
                "The solver's process ended unexpectedly, perhaps for lack of memory. "
                "Try fewer places or another method."
            )
        else:
            _give_back(worker, background)
            if kind == "error":
                raise value
            return value
    worker.end()
    return None


def _take(background: bool) -> _Worker:
    with contextlib.suppress(queue.Empty):
        worker = _idle[background].get_nowait()
        if worker.child.process.poll() is None:
            return worker
        worker.end()
    return _Worker(background)


def _give_back(worker: _Worker, background: bool) -> None:
    try:
        _idle[background].put_nowait(worker)
    except queue.Full:
        worker.end()
