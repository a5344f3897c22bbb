"""The places on the page. They never move, so the browser keeps the map from run to run."""

from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files

import streamlit as st
from streamlit_folium import st_folium

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.views.maps.page import PAGE_MAP, empty_map, scene_layer
from dashboard.views.maps.scene import Scene
from dashboard.views.wording import Figure

_STYLE = (files("dashboard.page") / "style.css").read_text(encoding="utf-8")


class Stage:
    """`screen` fills the window, and the map takes what the rest leaves. `details` is below."""

    def __init__(self) -> None:
        st.html(f"<style>{_STYLE}</style>")
        with st.container(key="screen"):
            self.top = st.container(key="top")
            self.notices = st.container(key="notices")
            self.sentence = st.container(key="sentence")
            self.controls = st.container(
                key="controls", horizontal=True, vertical_alignment="bottom"
            )
            with st.container(key="bar", horizontal=True, vertical_alignment="center"):
                self.switch = st.container(key="switch", width="content")
                self.status = st.container(key="status")
                self.actions = st.container(
                    key="actions", horizontal=True, width="content", gap="xsmall"
                )
            with st.container(key="middle"):
                self._maps = st.container(key="maps")
                self.side = st.container(key="side")
            self._figures = st.container(key="figures")
        self._has_figures = False
        self.details = st.container(key="details")
        self._marker = st.empty()
        if state.tab().drawn not in (None, state.tab().settings):
            self.supersede()

    def supersede(self) -> None:
        """Fade what is left of the last run, until this one replaces it."""
        self._marker.html("<p class='superseded' hidden>Updating</p>")

    def say(self, sentence: str) -> None:
        with self.sentence:
            paragraph(sentence, "sentence")

    def figures(self, *groups: Iterable[Figure]) -> None:
        """One group, or one for each of two maps."""
        cell = "<div class='figure'><span>{}</span><b>{}</b><span>{}</span></div>"
        rows = ("".join(cell.format(*map(escape, one)) for one in group) for group in groups)
        inner = "".join(f"<div class='figures'>{row}</div>" for row in rows)
        self._figures.html(f"<div class='figure-groups'>{inner}</div>")
        self._has_figures = True

    def finish(self) -> None:
        """Missing figures keep their room, so that the map does not jump when they arrive."""
        if not self._has_figures:
            self.figures([Figure("\xa0", "\xa0", "\xa0")])
        self._marker.empty()

    def maps(self, *scenes: Scene, on_click: Callable[[str], None] | None = None) -> None:
        """`on_click` receives the id of a clicked site."""
        with self._maps:
            for position, scene in enumerate(scenes):
                _map(f"map-{position}", scene, on_click)


def _map(key: str, scene: Scene, on_click: Callable[[str], None] | None) -> None:
    def clicked() -> None:
        place = (st.session_state[key] or {}).get("place", -1)
        ids = scene.network.places.ids
        if on_click is not None and place in range(len(ids)):
            on_click(ids[place])

    st_folium(
        empty_map(),
        key=key,
        height=440,
        use_container_width=True,
        returned_objects=[],  # so that panning and zooming tell the server nothing
        feature_group_to_add=scene_layer(scene, PAGE_MAP, streets=state.tab().settings.streets),
        on_change=clicked,
    )
