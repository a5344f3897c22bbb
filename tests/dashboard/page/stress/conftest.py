from dataclasses import dataclass, field

import pytest
import streamlit as st

from dashboard.page import stage
from dashboard.views.maps.scene import plan_data
from tests.dashboard.page.running import settled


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


@pytest.fixture
def screen(monkeypatch):
    seen = Screen()

    def layer(scene, *_, **__):
        plan_data(scene)
        return scene

    def draw(_, key, feature_group_to_add, on_change, **__):
        seen.maps[:] = [*([] if key == "map-0" else seen.maps), feature_group_to_add]
        if seen.clicks:
            st.session_state[key] = seen.clicks.pop()
            on_change()
            st.rerun()

    def download(label, contents, name, *_, **__):
        seen.downloads[name.rpartition(".")[2]] = contents

    monkeypatch.setattr(stage, "scene_layer", layer)
    monkeypatch.setattr(stage, "empty_map", lambda links: None)
    monkeypatch.setattr(stage, "st_folium", draw)
    monkeypatch.setattr(st, "download_button", download)
    return seen
