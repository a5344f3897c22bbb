"""Progress and cancelling, also of steps that run in compiled code."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from solver.children import Child, CrashError
from solver.errors import SolveError
from solver.stopping import Cancel, StoppedError

Report = Callable[[str, float | None], None]
TICK_SECONDS = 0.1


@dataclass(frozen=True)
class Watch:
    progress: Report | None = None
    cancel: Cancel | None = None

    def __call__(self, stage: str, share: float | None = None) -> None:
        if self.cancel is not None and self.cancel():
            raise StoppedError("Stopped before the driving times were ready.")
        if self.progress is not None:
            self.progress(stage, share)

    def run(self, stage: str, step: Callable[..., None], *arguments: object) -> str | None:
        """Run a function of `steps.py` in a child process. Returns its fault, if it has one."""
        interruptions: list[BaseException] = []

        def is_interrupted() -> bool:
            try:
                self(stage)
            except BaseException as interruption:  # `progress` may raise anything to stop the work
                interruptions.append(interruption)
            return bool(interruptions)

        try:
            with Child() as child:
                child.call(step, *arguments, cancel=is_interrupted, standalone=True)
        except Exception as error:
            if interruptions:
                raise interruptions[0] from None
            crashed = isinstance(error, CrashError)
            fault = error.last_words if isinstance(error, CrashError) else f"{error!r}"
            if getattr(error, "killed", False) or re.search(
                "bad_alloc|MemoryError|No space", fault
            ):
                raise SolveError(
                    f"The step '{stage}' was ended, perhaps for lack of memory or of room for "
                    "temporary files. Use a smaller extract."
                ) from error
            return "the library gave up on it" if crashed else " ".join(str(error).split())[:200]
        return None
