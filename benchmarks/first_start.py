"""The first start of an installation, when nothing is compiled, beside a later start."""

import tempfile
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import psutil

from benchmarks.measuring import Row, duration
from tests.browser import harness
from tests.browser.driver import App

_PATIENCE_SECONDS = 900


class Start(NamedTuple):
    """Seconds from starting the server, except for the slider's, which count from its release."""

    plan: float
    slider: float
    proof: float
    compiled: float


def first_start() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache, harness.browser() as browser:
        cold, warm = (_start(browser, cache) for _ in range(2))
    yield Row(
        "From starting the page's server to a plan on the map: first start, and later",
        f"{duration(cold.plan)}, and {duration(warm.plan)}",
    )
    yield Row(
        "The first slider move after that: while compiling, and on a later start",
        f"{duration(cold.slider)}, and {duration(warm.slider)}",
    )
    yield Row(
        "First start: until the plan is proven, and until capacities are compiled too",
        f"{duration(cold.proof)}, and {duration(cold.compiled)}",
    )


def _start(browser: Any, cache: str) -> Start:
    with harness.offline_tab(browser, []) as page:
        started = time.time()
        with harness.server({"NUMBA_CACHE_DIR": cache}, compiled=False) as server:
            app = App(page, server.url).open()
            app.map().wait_for("p=8")
            plan = time.time() - started
            app.hold("p", 10)
            drawn, released = app.map().timer("p=10"), time.time()
            page.mouse.up()
            slider = drawn() - released
            app.status.filter(has_text="Proven optimal").wait_for(timeout=1000 * _PATIENCE_SECONDS)
            proof = time.time() - started
            return Start(plan, slider, proof, _end_of_compiling(server.process_id) - started)


def _end_of_compiling(server: int) -> float:
    last = time.time()
    while time.time() - last < 1:  # there is a moment between one compiler and the next
        if any(map(_is_compiler, psutil.Process(server).children())):
            last = time.time()
        time.sleep(0.2)
    return last


def _is_compiler(process: psutil.Process) -> bool:
    try:
        # The child that C&CG checks in stays too, but sleeps once its check is over.
        return "program.py" in " ".join(process.cmdline()) and process.status() == "running"
    except psutil.Error:
        return False
