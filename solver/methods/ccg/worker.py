"""A child process that solves programs. Unlike a solver's own code, it can be ended at any time.

Each request on its standard input is answered by any number of bounds, then by an answer or an
error. All are pickled, and pass only between the two processes.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, Any

from solver.errors import SolveError
from solver.methods.ccg import bridge

_POLL_SECONDS = 0.02
_START = "from solver.methods.ccg.worker import serve; serve()"


class Worker:
    """The parent's end."""

    def __init__(self, interface: str) -> None:
        self._interface = interface
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        _in_background(_read, self._process.stdout, self._replies)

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
        _end(self._process.pid)
        self._process.wait()
        assert self._process.stdin is not None
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _send(self, request: bridge.Request) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # the worker was ended meanwhile
            _write(self._process.stdin, (request, self._interface))


def serve() -> None:
    """The child's end. It ends itself when the parent is gone."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print banners
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    reported = -math.inf

    def listen() -> None:
        _read(sys.stdin.buffer, requests)
        _end(os.getpid())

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
            _write(replies, str(error) or type(error).__name__)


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


def _end(process: int) -> None:
    """End the worker, and the solver's own program if it started one."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(process, signal.SIGTERM)
        else:
            os.killpg(process, signal.SIGKILL)
