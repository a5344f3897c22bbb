"""Child processes that can be ended at any moment, and then leave no process or file behind."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, NoReturn

import psutil

_SCRATCH = "ROBUST_PMEDIAN_SCRATCH"
_TEMPORARY = ("TMPDIR", "TMP", "TEMP")
_ROOT = str(Path(__file__).parents[1])
_LOW_PRIORITY = 10


class Child:
    """Calls the module-level function `main`, which starts with `pipes` and ends with `leave`.

    Not `multiprocessing`: its children import the main script, which may be the page.
    """

    def __init__(self, main: Callable[[], object], *, background: bool = False) -> None:
        paths = [_ROOT, *map(str, sys.path)] if _ROOT not in sys.path else map(str, sys.path)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths), _SCRATCH: ""}
        with contextlib.suppress(OSError):  # a child may need no files
            scratch = tempfile.mkdtemp(prefix="robust-pmedian-")
            environment |= dict.fromkeys((_SCRATCH, *_TEMPORARY), scratch)
        self._scratch = environment[_SCRATCH]
        start = f"from {main.__module__} import {main.__name__} as main; main()"
        # Ctrl-C goes to the parent alone, which decides what it means.
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        flags |= getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) if background else 0
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                process_group=0 if os.name == "posix" else None,
                creationflags=flags,
            )
        except OSError:
            _remove(self._scratch)
            raise
        assert self.process.stdin is not None and self.process.stdout is not None
        self.input, self.output = self.process.stdin, self.process.stdout
        if background and hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.process.pid, _LOW_PRIORITY)

    def end(self) -> None:
        """End the process and all that it started, and remove their temporary files."""
        if self.process.returncode is None:
            with contextlib.suppress(psutil.Error):
                _end_descendants(_suspended(psutil.Process(self.process.pid)))
            if sys.platform != "win32":  # if it crashed, only its group leads to its children
                with contextlib.suppress(OSError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
        self.process.wait()
        _remove(self._scratch)


def pipes() -> tuple[IO[bytes], IO[bytes]]:
    """In the child: what the parent writes, which ends when the parent does, and the way back.

    Both are taken off the standard streams. Solvers print banners, and on Windows a thread that
    waits on standard input can hang the loading of SciPy's libraries.
    """
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    os.close(null)
    return orders, replies


def leave() -> NoReturn:
    """In the child, from any thread: end as `Child.end` would."""
    try:
        _end_descendants(psutil.Process())
        _remove(os.environ.get(_SCRATCH, ""))
    finally:
        os._exit(0)


def _suspended(process: psutil.Process) -> psutil.Process:
    """So that it cannot start another process between being searched and being ended."""
    process.suspend()
    return process


def _end_descendants(process: psutil.Process) -> None:
    for child in process.children():
        with contextlib.suppress(psutil.Error):
            try:
                _end_descendants(_suspended(child))
            finally:
                child.kill()
            if sys.platform == "win32":
                child.wait(1)  # until then its files cannot be removed


def _remove(scratch: str) -> None:
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)
