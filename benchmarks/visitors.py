"""Ten visitors who move sliders at once, each in a browser of their own."""

import contextlib
import itertools
import random
import sys
import threading
import time
from collections.abc import Iterator

import psutil

from benchmarks.measuring import Row, size
from tests.browser import harness
from tests.browser.driver import App

# Up to 150 towns every proof is checked by C&CG. Capacities are solved in worker processes.
_LINKS = (
    *["towns=40"] * 4,
    *["towns=150"] * 2,
    *["towns=all"] * 2,
    *["towns=40&capacity=600000"] * 2,
)
_VALUES: dict[str, list[float]] = {
    "p": list(range(5, 21)),
    "rho": [0, 0.25, 0.5, 0.75, 1],
    "k": [1, 2, 3, 4],
    "theta": [-1, 0, 0.5, 1],
}
_ERRORS = "[data-testid='stException'], [data-testid='stAlertContentError']"
_SAMPLE_SECONDS = 0.2


def ten_visitors(seconds: float = 120) -> Iterator[Row]:
    """They take turns to drag a slider at random, and none waits for an answer."""
    chance, moves, errors = random.Random(0), 0, set()
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(harness.server())
        peak = stack.enter_context(_peak_memory(psutil.Process(server.process_id)))
        browser = stack.enter_context(harness.browser())
        apps = [
            App(stack.enter_context(harness.offline_tab(browser, [])), server.url).open(link)
            for link in _LINKS
        ]
        end = time.monotonic() + seconds
        for app in itertools.cycle(apps):
            if time.monotonic() > end:
                break
            errors.update(app.page.locator(_ERRORS).all_inner_texts())
            slider = chance.choice(list(_VALUES))
            app.drag(slider, chance.choice(_VALUES[slider]))
            moves += 1
        for app in apps:  # everyone must end up with a plan for their own settings
            now = (f"{name}={float(app.slider(name).input_value()):g}" for name in _VALUES)
            app.map().wait_for(" ".join(now))
            errors.update(app.page.locator(_ERRORS).all_inner_texts())
    for error in errors:
        print(error, file=sys.stderr)
    yield Row(
        f"Ten visitors moving sliders for {seconds:g} s",
        f"{moves} moves, {len(errors)} errors, at most {size(peak[0] / 1e9)} resident "
        "in the server and all its processes",
    )


@contextlib.contextmanager
def _peak_memory(server: psutil.Process) -> Iterator[list[int]]:
    """Shared pages count once for each process, so the sum errs on the high side."""
    peak, over = [0], threading.Event()

    def sample() -> None:
        while not over.wait(_SAMPLE_SECONDS):
            total = 0
            for process in [server, *server.children(recursive=True)]:
                with contextlib.suppress(psutil.Error):
                    total += process.memory_info().rss
            peak[0] = max(peak[0], total)

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield peak
    finally:
        over.set()
        sampler.join()
