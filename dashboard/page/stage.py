"""The places on the page. They never move, so the browser keeps the map from run to run."""

import json
import time
from collections.abc import Callable, Iterable
from html import escape
from importlib.resources import files

import streamlit as st

from dashboard.page import state, study_menu
from dashboard.page.map_frame import Spot, draw_map
from dashboard.page.markup import apply_style, markdown_text, paragraph
from dashboard.page.session import cookie_script
from dashboard.page.work import Work
from dashboard.study.failure import road_graph
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.maps.scene import Scene
from dashboard.views.wording import Figure
from solver.places import CREDITS
from solver.scenarios import Scenario

_SCRIPT = (files("dashboard.page") / "page.js").read_text(encoding="utf-8")
_CREDITS = " ".join(f"{what}: {source}, {licence}." for what, source, licence in CREDITS)
# Streamlit sends next to nothing while the script holds the GIL. In this pause the maps leave, and
# the browser paints them before it has the rest of the page to render.
_HEAD_START_SECONDS = 0.02
_EXTRACT_GONE = (
    "The road extract of these data is no longer on this machine. Roads are shown as closed only "
    "for plans that were saved with them closed. Load the extract again under Data."
)


class Stage:
    """`screen` fills the window, and the map takes what the rest leaves. `details` is below."""

    def __init__(self, study: Study) -> None:
        apply_style(presenting=bool(study.settings.slide))
        with st.container(key="screen"):
            self.top = st.container(key="top", horizontal=True, vertical_alignment="center")
            self.notices = st.container(key="notices")
            self.sentence = st.container(key="sentence")
            self.controls = st.container(
                key="controls", horizontal=True, vertical_alignment="bottom"
            )
            with st.container(key="bar", horizontal=True, vertical_alignment="center"):
                self.switch = st.container(
                    key="switch", horizontal=True, vertical_alignment="center", width="content"
                )
                self.status = st.container(key="status")
                self.actions = st.container(
                    key="actions", horizontal=True, width="content", gap="xsmall"
                )
            with st.container(key="middle"):
                self._maps = st.container(key="maps")
                self.side = st.container(key="side")
            self._figures = st.container(key="figures")
        self._groups: list[list[Figure]] = []
        self.scenes: tuple[Scene, ...] = ()
        self.details = st.container(key="details")
        self._view = study.settings.question, study.settings.slide
        self._streets = study.settings.streets
        self._roads_trouble = _roads_trouble(study)

    def say(self, sentence: str) -> None:
        with self.sentence:
            paragraph(sentence, "sentence")

    def figures(self, *groups: Iterable[Figure]) -> None:
        """One group, or one for each of two maps."""
        self._groups = [list(group) for group in groups]

    def key_figures(self, plan: Scenario) -> None:
        self.figures(wording.key_figures(plan.network, plan.parameters, plan.outcome))

    def maps(
        self,
        *scenes: Scene,
        on_click: Callable[[str], None] | None = None,
        on_spot: Callable[[Spot], None] | None = None,
    ) -> None:
        """`on_click` receives the id of a clicked site, and `on_spot` any click on the map."""
        self.scenes = scenes
        with self._maps:
            for position, scene in enumerate(scenes):
                draw_map(f"map-{position}", scene, on_click, self._streets, on_spot)
        time.sleep(_HEAD_START_SECONDS)

    def finish(self, work: Work) -> None:
        """The messages and the status line, once it is known what the run has asked for."""
        # Absent figures keep their room, so that the map does not jump when they arrive.
        groups = self._groups or [[Figure("\xa0", "\xa0", "\xa0")]]
        self._figures.html(_figures_html(groups, [scene.title for scene in self.scenes]))
        with self.notices:
            study_menu.trouble()
            for error in work.errors:
                st.error(markdown_text(error))
            for notice in filter(None, [*state.workspace().notices, self._roads_trouble]):
                st.warning(markdown_text(notice))
        with self.status:
            work.finish()
        if not self._view[1]:
            with self.details:
                paragraph(_CREDITS, "note credits")
        # A script runs whenever its text changes, so each new view starts at the top.
        to_top = f"{json.dumps(self._view)}; document.querySelector('.stMain')?.scrollTo(0, 0);"
        script = f"{_SCRIPT}{cookie_script(state.browser())}{to_top}"
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _figures_html(groups: list[list[Figure]], titles: list[str]) -> str:
    """On a phone two groups no longer stand under their maps, and so carry the maps' names."""
    names = [title.partition(" · ")[0] for title in titles]
    if len(groups) != 2 or len(names) != 2:
        names = [""] * len(groups)
    cell = "<div class='figure'><span>{}</span><b>{}</b><span>{}</span></div>"
    rows = ("".join(cell.format(*map(escape, one)) for one in group) for group in groups)
    inner = "".join(
        f"<div class='figures' data-name='{escape(name)}'>{row}</div>"
        for name, row in zip(names, rows, strict=True)
    )
    return f"<div class='figure-groups'>{inner}</div>"


def _roads_trouble(study: Study) -> str:
    """A road that was asked to be closed must not be open unnoticed."""
    now, network = study.settings, study.network
    if network.roads is None or not (now.closed or (now.circle and now.circle_roads)):
        return ""
    if road_graph(network) is None:
        return _EXTRACT_GONE
    if len(study.failure.roads) < len(now.closed):
        return (
            "A closed road of this link is not in the extract, or is given twice. It is left out."
        )
    return ""
