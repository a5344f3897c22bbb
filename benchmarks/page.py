"""How long the page takes from a released slider to the redrawn map, in Chromium."""

import statistics
import time

from tests.browser import harness
from tests.browser.driver import App

# From the published example, one slider at a time: (slider, share of its length, the new value).
# No setting comes twice, so no answer comes from a cache.
_MOVES = (
    ("k", 0.2, "k=1"),
    ("theta", 0.5, "theta=0"),
    ("rho", 0.5, "rho=0.5"),
    ("theta", 1.0, "theta=1"),
    ("rho", 0.1, "rho=0.1"),
    ("k", 0.4, "k=2"),
    ("theta", 0.5, "theta=0"),
    ("rho", 0.25, "rho=0.25"),
    ("theta", 0.0, "theta=-1"),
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
        app.map().wait_for("p=8")
        for slider, share, stamp in _MOVES:
            app.settle().hold(slider, share)
            drawn = app.map().timer(stamp)
            released = time.time()
            page.mouse.up()
            seconds.append(drawn() - released)
    return seconds


if __name__ == "__main__":
    for count in (40, "all"):
        times = redraw_seconds(count)
        print(f"{count} towns: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
