"""How long the page takes from a released slider to the redrawn map, in Chromium."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from tests.browser import harness
from tests.browser.driver import App

# From the published example, one slider at a time. No setting comes twice, so no answer comes from
# a cache.
_MOVES = (
    ("p", 10),
    ("theta", 0),
    ("p", 6),
    ("rho", 0.5),
    ("k", 1),
    ("theta", -1),
    ("rho", 0.25),
    ("p", 8),
    ("k", 2),
    ("theta", 0.5),
    ("k", 3),
)


_BARE_MOVES = (10, 6, 12, 4, 9, 14, 5, 11, 7, 13, 3)
# A person looks at the answer before the next move, so work in the background has begun by then.
_PAUSE_MS = 700
_WATCH_TEXT = """(text) => {
  window.painted = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (!document.querySelector("[data-testid=stText]")?.textContent.includes(text)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(Date.now() / 1000)));
  }).observe(document.body, { subtree: true, childList: true, characterData: true }));
}"""


def floor_seconds() -> list[float]:
    """Seconds until a bare page, with one slider and one line of text, shows the new value."""
    seconds = []
    with _visit("benchmarks/bare_page.py") as app:
        app.page.goto(app.address)
        for value in _BARE_MOVES:
            app.page.wait_for_timeout(_PAUSE_MS)
            app.hold("p", value)
            app.page.evaluate(_WATCH_TEXT, f"p={value}.")
            released = time.time()
            app.page.mouse.up()
            seconds.append(app.page.evaluate("() => window.painted") - released)
    return seconds


def redraw_seconds(towns: int | str = 40) -> tuple[float, list[float]]:
    """How long the page takes to show a plan: the proven one, or the best so far.

    Args:
        towns: A number of bundled towns, or "all".

    Returns:
        The seconds from opening the address on a warm server to the first plan on the map, and
        those from each release of a slider to the map for the new settings.
    """
    seconds = []
    with _visit("app.py") as app:
        app.open(f"towns={towns}&p=7").settle()
        opened = time.time()
        app.open(f"towns={towns}").map().wait_for("p=8")
        first = time.time() - opened
        app.settle()
        for slider, value in _MOVES:
            app.page.wait_for_timeout(_PAUSE_MS)
            app.hold(slider, value)
            drawn = app.map().timer(f"{slider}={value}")
            released = time.time()
            app.page.mouse.up()
            seconds.append(drawn() - released)
    return first, seconds


@contextmanager
def _visit(script: str) -> Iterator[App]:
    with (
        harness.server(script=script) as server,
        harness.browser() as browser,
        harness.offline_tab(browser, []) as page,
    ):
        yield App(page, server.url)
