"""Long work, with its progress on standard error and a Ctrl-C that keeps what was found."""

import math
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Generic, NamedTuple, TypeVar

from tqdm import tqdm

from dashboard.cli import terminal
from dashboard.views.wording import amount, percent, site_list
from solver import Progress
from solver.compiling import MANAGER, code_to_solve, is_compiled
from solver.files import Report
from solver.places import Network
from solver.stopping import Cancel

Value = TypeVar("Value")

_TICK_SECONDS = 0.1
_QUIET_START_SECONDS = 1.0
# A log gets a line now and then, where a terminal gets one line that is redrawn.
_LOG_SECONDS = 5.0
_STAGE_WIDTH = 70
_STOPPING = "Stopping with the best found so far. Press Ctrl-C again to quit without it."


class Finished(NamedTuple, Generic[Value]):
    value: Value
    interrupted: bool


class Meter:
    """What the work has to tell. Any thread may write it; `watch` draws it."""

    def __init__(self, total: int | None = None, network: Network | None = None) -> None:
        self._network = network
        self.notes: list[str] = []
        self.total = total
        self.done = 0
        self.text = "Looking for a first plan"

    def count(self, _: object) -> None:
        self.done += 1

    def describe(self, progress: Progress) -> None:
        if self._network and not is_compiled(code_to_solve(self._network.instance)):
            sites = site_list(self._network, progress.open)
            self.notes.append(f"A first plan, not yet proven: {sites}.")
            self.text = f"Compiling. The first plan costs {amount(progress.objective)}"
            return
        self.text = (
            f"Best {amount(progress.objective)}, bound {amount(progress.lower_bound)}, "
            f"gap {percent(progress.gap)}"
        )

    def line(self, seconds: float, width: int | None) -> str:
        if self.total is None:
            return f"{tqdm.format_interval(seconds)} {self.text}"[:width]
        return str(
            tqdm.format_meter(self.done, self.total, seconds, width, ascii=not width, unit="plan")
        )


def watch(work: Callable[[Cancel], Value], meter: Meter, quiet: bool) -> Finished[Value]:
    """Run `work(cancel)` in a thread: only an idle main thread notices Ctrl-C at once."""
    display = _Display(meter, quiet)
    with terminal.ctrl_c_asks_to_stop() as pressed, ThreadPoolExecutor(1) as pool:
        running = pool.submit(work, pressed.is_set)
        while not pressed.is_set() and not wait([running], _TICK_SECONDS).done:
            display.draw()
        display.close()
        if pressed.is_set():
            terminal.note(_STOPPING)
        return Finished(running.result(), pressed.is_set())


@contextmanager
def reading_progress(quiet: bool) -> Iterator[Report | None]:
    """A sign of life while large files are read."""
    redraw = tqdm.status_printer(sys.stderr) if sys.stderr.isatty() and not quiet else None
    due = time.monotonic() + _QUIET_START_SECONDS

    def report(stage: str, share: float | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            line = "".join(filter(str.isprintable, stage))[:_STAGE_WIDTH]
            (redraw or terminal.note)(line if share is None else f"{line}: {100 * share:.0f} %")
            due = time.monotonic() + (_TICK_SECONDS if redraw else _LOG_SECONDS)

    try:
        yield None if quiet else report
    finally:
        if redraw:
            redraw("")
            print(end="\r", file=sys.stderr, flush=True)


def finish_compiling() -> None:
    """After a first start's result: what is left would otherwise be a second wait."""
    if MANAGER.busy:
        terminal.note("Compiling the rest of the solver, for later runs. Ctrl-C skips that.")
        MANAGER.finish()


class _Display:
    def __init__(self, meter: Meter, quiet: bool) -> None:
        self._meter = meter
        self._started = time.monotonic()
        self._due = math.inf if quiet else _QUIET_START_SECONDS
        self._redraw = tqdm.status_printer(sys.stderr) if sys.stderr.isatty() else None
        self._quiet = quiet

    def draw(self) -> None:
        while self._meter.notes and not self._quiet:
            terminal.note(self._meter.notes.pop(0))
        if time.monotonic() - self._started >= self._due:
            self._show()

    def close(self) -> None:
        """A sweep leaves its full bar behind. A solve's line gives way to the result."""
        if self._quiet:
            return
        if self._meter.done:
            self._show()
            if self._redraw:
                terminal.note("")
        elif self._redraw:
            self._redraw("")
            print(end="\r", file=sys.stderr, flush=True)

    def _show(self) -> None:
        seconds = time.monotonic() - self._started
        if self._redraw:
            self._redraw(self._meter.line(seconds, min(80, shutil.get_terminal_size().columns) - 1))
        else:
            terminal.note(self._meter.line(seconds, None))
            self._due = seconds + _LOG_SECONDS
