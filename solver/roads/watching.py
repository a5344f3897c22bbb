"""Progress and cancelling, also of steps that run in compiled code."""

import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from solver.errors import SolveError
from solver.stopping import Cancel, StoppedError

Report = Callable[[str, float | None], None]
TICK_SECONDS = 0.1
_KILLED = -9


@dataclass(frozen=True)
class Watch:
    progress: Report | None = None
    cancel: Cancel | None = None

    def __call__(self, stage: str, share: float | None = None) -> None:
        if self.cancel is not None and self.cancel():
            raise StoppedError("Stopped before the driving times were ready.")
        if self.progress is not None:
            self.progress(stage, share)

    def run(self, stage: str, *arguments: str | Path) -> str | None:
        """Run a step of `steps.py` in a process that can be ended. Returns its fault, if any."""
        self(stage)
        command = [sys.executable, "-P", Path(__file__).with_name("steps.py"), *arguments]
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as child:
            try:
                while True:
                    try:
                        lines = child.communicate(timeout=TICK_SECONDS)[1].splitlines()
                        break
                    except subprocess.TimeoutExpired:
                        self(stage)
            finally:
                child.kill()
        if child.returncode == 0:
            return None
        self(stage)  # Ctrl-C reaches the child too, and is no fault of the file.
        fault = lines[-1].decode(errors="replace")[:200] if lines else ""
        if child.returncode == _KILLED or re.search("bad_alloc|MemoryError|No space", fault):
            raise SolveError(
                f"The step '{stage}' was ended, perhaps for lack of memory or of room for "
                "temporary files. Use a smaller extract."
            )
        return fault if fault and child.returncode > 0 else "the library gave up on it"
