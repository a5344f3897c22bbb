"""How long the page takes from a released slider to the redrawn map, in Chromium."""

import time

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


def redraw_seconds(towns: int | str = 40) -> list[float]:
    """Seconds until the map shows a plan for the new settings: the proven one, or the best so far.

    `towns` is a number of bundled towns, or "all".
    """
    seconds = []
    with (
        harness.server() as server,
        harness.browser() as browser,
        harness.offline_tab(browser, []) as page,
    ):
        app = App(page, server.url).open(f"towns={towns}")
        app.settle().map().wait_for("p=8")
        for slider, value in _MOVES:
            app.hold(slider, value)
            drawn = app.map().timer(f"{slider}={value}")
            released = time.time()
            page.mouse.up()
            seconds.append(drawn() - released)
    return seconds
