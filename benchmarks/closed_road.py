"""How long the page takes from a click on a road to the redrawn map, in Chromium."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.measuring import Row, duration

# Four through roads, from south to north. Each stays closed as the next is clicked.
_ROADS = ((47.0846, 9.5217), (47.1106, 9.5943), (47.1521, 9.5120), (47.1900, 9.5043))
_PAINTED = """(element, count) => {
  window.painted = new Promise((resolve) => new MutationObserver(() => {
    if (element.querySelectorAll(".mark.block").length === count)
      requestAnimationFrame(() => setTimeout(() => resolve(Date.now() - window.clicked)));
  }).observe(element, { attributes: true }));
  element.addEventListener("mouseup", () => { window.clicked = Date.now(); }, { once: true });
}"""


def click_to_map() -> Iterator[Row]:
    from tests.browser import harness  # needs Playwright and Chromium
    from tests.browser.road_study import click_at, closing_roads

    seconds = []
    with (
        harness.browser() as browser,
        harness.offline_tab(browser, []) as page,
        closing_roads(page) as app,
    ):
        for count, point in enumerate(_ROADS, 1):
            app.map().element.evaluate(_PAINTED, count)
            click_at(app, point)
            app.map().marks("block").nth(count - 1).wait_for()
            seconds.append(app.map().element.evaluate("() => window.painted") / 1000)
            app.settle()
            time.sleep(0.5)  # a new remark changes the map's size, and so where the next road is
    yield Row(
        "Liechtenstein, on the page: from a click on a road to the redrawn map",
        f"median {duration(statistics.median(seconds))}, slowest {duration(max(seconds))}",
    )
