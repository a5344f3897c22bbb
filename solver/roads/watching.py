"""Progress and cancelling."""

from collections.abc import Callable
from dataclasses import dataclass

from solver.errors import SolveError

Report = Callable[[str, float | None], None]
Cancel = Callable[[], bool]
TICK_SECONDS = 0.1


class Stopped(SolveError):
    """`cancel` asked for the work to end."""


@dataclass(frozen=True)
class Watch:
    progress: Report | None = None
    cancel: Cancel | None = None

    def __call__(self, stage: str, share: float | None = None) -> None:
        if self.cancel is not None and self.cancel():
            raise Stopped("Stopped before the driving times were ready.")
        if self.progress is not None:
            self.progress(stage, share)
