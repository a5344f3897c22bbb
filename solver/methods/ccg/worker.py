"""A child process that solves programs. Unlike a solver's own code, it can be ended at any time.

Each request on its standard input is answered by any number of bounds, then by an answer or an
error. All are pickled, and pass only between the two processes.
"""

import contextlib
import math
import pickle
import queue
import threading
from typing import IO, Any

from solver.children import Child, leave, pipes
from solver.errors import SolveError
from solver.methods.ccg import bridge

_POLL_SECONDS = 0.02


class Worker:
    """The parent's end."""

    def __init__(self, interface: str) -> None:
        self._interface = interface
        self._child = Child(serve)
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        _in_background(_read, self._child.output, self._replies)

    def solve(self, request: bridge.Request, watch: bridge.Watch) -> bridge.Answer:
        _in_background(self._send, request)
        bound = -math.inf
        while not watch(bound):
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(reply, bridge.Answer):
                return reply
            if not isinstance(reply, float):
                cause = reply or "its process ended, perhaps for lack of memory"
                raise SolveError(
                    f"{self._interface} failed ({cause}). Try another backend or fewer sites."
                )
            bound = reply
        return bridge.Answer(-math.inf)

    def close(self) -> None:
        self._child.end()
        with contextlib.suppress(OSError):
            self._child.input.close()

    def _send(self, request: bridge.Request) -> None:
        with contextlib.suppress(OSError, ValueError):  # the worker was ended meanwhile
            _write(self._child.input, (request, self._interface))


def serve() -> None:
    """The child's end. It ends itself when the parent is gone."""
    orders, replies = pipes()
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    reported = -math.inf

    def listen() -> None:
        _read(orders, requests)
        leave()

    def report(bound: float) -> bool:
        nonlocal reported
        if bound != reported:
            reported = bound
            _write(replies, float(bound))
        return False

    _in_background(listen)
    while message := requests.get():
        try:
            _write(replies, bridge.solve(message[0], message[1], report))
        except Exception as error:  # each solver has its own classes, for a licence and the like
            with contextlib.suppress(OSError):  # the parent is gone
                _write(replies, str(error) or type(error).__name__)
    leave()


def _write(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _read(stream: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    """Pass on every message, and None at the end."""
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(stream))
    messages.put(None)


def _in_background(task: Any, *arguments: Any) -> None:
    threading.Thread(target=task, args=arguments, daemon=True).start()
