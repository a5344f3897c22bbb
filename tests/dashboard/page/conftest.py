import sys
from dataclasses import dataclass, field, replace

import pytest
import streamlit as st

from dashboard.page import map_frame, state, work
from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.jobs.registry import Finished
from dashboard.views.maps.scene import plan_data
from solver import solve
from solver.compiling import prepare
from tests.dashboard.page.running import menu, settled


def _check(instance, parameters, changes, **_):
    return replace(solve(instance, parameters), **changes)


@pytest.fixture(autouse=True)
def checks(monkeypatch):
    """The check by C&CG gives the first answer again, changed by what a test puts in here."""
    changes = {}

    def check_task(request):
        return replace(request.task(_check, changes), background=True)

    prepare()
    # Streamlit leaves the page as the main module, which a later test's spawned worker would run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setattr(solving.Request, "check_task", check_task)
    monkeypatch.setattr(work, "_QUICK_SECONDS", work._PATIENCE_SECONDS)
    monkeypatch.setattr(job, "_COURTESY_SECONDS", 0)
    monkeypatch.setattr(state, "_finished", Finished())
    return changes


@dataclass
class Screen:
    """The scenes and downloads of the last run. `click` is a click on its first map."""

    maps: list = field(default_factory=list)
    downloads: dict = field(default_factory=dict)
    clicks: list = field(default_factory=list)
    count: int = 0

    def click(self, app, point=(0, 0), place=-1):
        self.count += 1
        spot = {"latitude": point[0], "longitude": point[1], "tolerance": 0.2}
        self.clicks.append({"place": place, "time": self.count, **spot})
        return settled(app.run())

    def download(self, app, extension):
        """The file that the Download menu gives. Of two maps, it is the second."""
        menu(app, "download")
        return self.downloads[extension]()


@pytest.fixture
def screen(monkeypatch):
    seen = Screen()

    def tag(scene, *_):
        plan_data(scene)
        seen.maps.append(scene)
        return "<data></data>"

    def draw(_, key, on_change, **__):
        if key == "map-0":
            del seen.maps[:-1]
        if seen.clicks:
            st.session_state[key] = seen.clicks.pop()
            on_change()
            st.rerun()

    def download(label, contents, name, *_, **__):
        seen.downloads[name.rpartition(".")[2]] = contents

    monkeypatch.setattr(map_frame, "scene_tag", tag)
    monkeypatch.setattr(map_frame, "page_map", lambda links: None)
    monkeypatch.setattr(map_frame, "st_folium", draw)
    monkeypatch.setattr(st, "download_button", download)
    return seen
