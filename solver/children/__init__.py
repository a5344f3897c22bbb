"""Child processes, for work that must be ended at any moment or that could crash the caller.

An ended child leaves no process and no file behind, and neither does one whose parent was killed.
This is not built on `multiprocessing`, whose children import the main script, which may be the
page. Only sweeps use something else: loky's pool.
"""

import contextlib
import math
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

from solver.children import program
from solver.errors import SolveError
from solver.stopping import Cancel, StoppedError

Value = TypeVar("Value")

_TEMPORARY = ("TMPDIR", "TMP", "TEMP")
_ROOT = str(Path(__file__).parents[2])
_LOW_PRIORITY = 10
_POLL_SECONDS = 0.02


class CrashError(SolveError):
    """The child ended without an answer. `killed` hints that the system ran out of memory."""

    def __init__(self, last_words: str = "", killed: bool = False) -> None:
        super().__init__(
            "The work's process ended unexpectedly, perhaps for lack of memory. "
            "Try again with less data."
        )
        self.last_words, self.killed = last_words, killed


class Child:
    """A Python process that runs one call at a time. Use it in a `with` block, or call `end`.

    Args:
        background: Run at a low priority.
        environment: The child's variables, in place of this process's.
        most_bytes: A limit on its memory, where the system has such limits.
    """

    def __init__(
        self,
        *,
        background: bool = False,
        environment: Mapping[str, str] | None = None,
        most_bytes: int = 0,
    ) -> None:
        paths = map(str, sys.path if _ROOT in sys.path else [_ROOT, *sys.path])
        variables = {**(environment or os.environ), "PYTHONPATH": os.pathsep.join(paths)}
        self._scratch = ""
        with contextlib.suppress(OSError):  # a child may need no files
            self._scratch = tempfile.mkdtemp(prefix="robust-pmedian-")
            variables |= dict.fromkeys(_TEMPORARY, self._scratch)
        # In a group of its own, the child gets no Ctrl-C. The parent decides what that means.
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        flags |= getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) if background else 0
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", program.__file__, self._scratch, str(most_bytes)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=variables,
                process_group=0 if os.name == "posix" else None,
                creationflags=flags,
            )
        except OSError:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise
        if background and hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, _LOW_PRIORITY)
        self._orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._ending = threading.Lock()
        # A pipe blocks while the child is busy, and whoever watches the child must not.
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def call(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        progress: Callable[[Any], None] | None = None,
        cancel: Cancel | None = None,
        time_limit: float | None = None,
        grace: float = 0.0,
        standalone: bool = False,
    ) -> Value:
        """Run `function(*arguments)` in the child. All that passes either way is pickled.

        Args:
            progress: If it is given, the function gets the keywords `progress` and `cancel` too.
            cancel: Polled while the function runs.
            time_limit: Seconds, counted from when the function starts.
            grace: Seconds that the function has to return after a cancel or the time limit.
            standalone: The function's file imports nothing of this project. It is then loaded by
                its path, which spares the child half a second of importing the library.

        Raises:
            StoppedError: The child had to be ended.
            CrashError: It ended by itself. Whatever the function raises is raised here too.
        """
        target = (function.__code__.co_filename, function.__name__) if standalone else function
        self._orders.put((target, arguments, progress is not None))
        asked, deadline = False, math.inf
        while True:
            if not asked and cancel is not None and cancel():
                asked, deadline = True, min(deadline, time.monotonic() + grace)
                self._orders.put(program.STOP)
            if time.monotonic() >= deadline:
                self.end()
                raise StoppedError
            try:
                kind, value = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "result":
                result: Value = value
                return result
            if kind == "error":
                raise value
            if kind == "crashed":
                raise self._crash()
            if kind == "progress" and progress is not None:
                progress(value)
            elif kind == "started" and time_limit is not None:
                deadline = min(deadline, time.monotonic() + time_limit + grace)

    def end(self) -> None:
        """End the process and all that it started, and remove their temporary files."""
        with self._ending:
            if self.process.returncode is None:
                with contextlib.suppress(psutil.Error):
                    program.end_descendants(program.suspended(psutil.Process(self.process.pid)))
                if sys.platform != "win32":  # if it crashed, only its group leads to its children
                    with contextlib.suppress(OSError):
                        os.killpg(self.process.pid, signal.SIGKILL)
                self.process.kill()
            self.process.wait()
            self._orders.put(None)
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _crash(self) -> CrashError:
        said = ""
        with contextlib.suppress(OSError, IndexError):
            said = Path(self._scratch, program.LOG).read_text(errors="replace").splitlines()[-1]
        self.end()
        return CrashError(said[:200], killed=self.process.returncode == -9)

    def _write(self) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError), self.process.stdin as stream:
            while (order := self._orders.get()) is not None:
                try:
                    program.send(stream, order)
                except (pickle.PicklingError, AttributeError, TypeError) as error:
                    self._messages.put(("error", error))
                del order  # an idle child must not keep the last call's matrix alive here

    def _read(self) -> None:
        assert self.process.stdout is not None
        try:
            with (
                contextlib.suppress(EOFError, pickle.UnpicklingError),
                self.process.stdout as stream,
            ):
                while True:
                    self._messages.put(pickle.load(stream))
        finally:
            self._messages.put(("crashed", None))


# Starting Python takes longer than most solves, so one child of each priority stays.
_idle: dict[bool, queue.Queue[Child]] = {False: queue.Queue(1), True: queue.Queue(1)}


def call_in_child(
    function: Callable[..., Value], *arguments: Any, background: bool = False, **options: Any
) -> Value:
    """As `Child.call`, in a child that is kept afterwards for the next such call."""
    try:
        child = _idle[background].get_nowait()
        if not child.is_alive:
            child.end()
            raise queue.Empty
    except queue.Empty:
        child = Child(background=background)
    try:
        result = child.call(function, *arguments, **options)
    except BaseException:
        child.end()  # it may still be at work
        raise
    try:
        _idle[background].put_nowait(child)
    except queue.Full:
        child.end()
    return result
