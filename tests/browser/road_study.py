"""A stored study on Liechtenstein's roads, for the browser test and the benchmark."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from dashboard.study.settings import Settings
from dashboard.study.store import Store
from dashboard.study.study import Study
from solver.files import load_network
from solver.model.failure import Point
from solver.roads import cache
from tests.browser import harness
from tests.browser.driver import App
from tests.shared_data import SHARED

OSM = SHARED / "data" / "osm"


@contextmanager
def closing_roads(page: Any) -> Iterator[App]:
    """The page, on a server of its own, where a click closes a road."""
    with TemporaryDirectory() as folder:
        variables = {"ROBUST_PMEDIAN_STORE": folder, "ROBUST_PMEDIAN_ROAD_CACHE": folder}
        # A graph that is already in memory would not be written for the server to find.
        with patch.dict("os.environ", variables), patch.dict(cache._recent, clear=True):
            places, extract = OSM / "liechtenstein-places.csv", OSM / "liechtenstein.osm.pbf"
            network = load_network(places, roads=extract)
            study = Study("Depots", network, Settings(p=4, k=1, theta=0))
            key = Store(Path(folder), 10**8).create(study, "browser").id
            with harness.server(variables) as server:
                app = App(page, server.url).open(f"study={key}&question=what-if&tool=road")
                app.map().wait_for("p=4")
                yield app.settle()


def click_at(app: App, point: Point) -> None:
    element = app.map().element
    element.click(
        position=element.evaluate("(_, at) => ({...map.latLngToContainerPoint(at)})", list(point))
    )
