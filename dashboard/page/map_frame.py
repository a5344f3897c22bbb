"""One map on the page: its frame, its clicks, and the files that a scene need not carry."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit_folium import st_folium

from dashboard.page import state
from dashboard.page.internals import serve_for_good, serve_json
from dashboard.views.maps.page import page_map, scene_tag
from dashboard.views.maps.scene import Scene

# The server's root, as seen from a map's frame.
_ROOT = "../.."


class Spot(NamedTuple):
    """A click anywhere on a map. `tolerance` is how far off it may be, in km."""

    latitude: float
    longitude: float
    tolerance: float


class _LastClicks(dict[str, object]):
    """What each map last reported. A click carries its time."""


def draw_map(
    key: str,
    scene: Scene,
    on_click: Callable[[str], None] | None,
    streets: bool,
    on_spot: Callable[[Spot], None] | None,
) -> None:
    """Draw the scene in the frame `key`, which the browser keeps from one run to the next."""
    ids = scene.network.places.ids

    def clicked() -> None:
        click, last = st.session_state[key] or {}, state.remembered(_LastClicks)
        # A map that has just left the page can report its last click again.
        is_new, last[key] = last.get(key) != click, click
        place = click.get("place", -1)
        if is_new and on_click is not None and place in range(len(ids)):
            on_click(ids[place])
        elif is_new and on_spot is not None and set(Spot._fields) <= set(click):
            on_spot(Spot(*(float(click[name]) for name in Spot._fields)))

    # The frame draws this as soon as it is in the page. As an argument of `st_folium`, it would
    # wait in the browser until the rest of the page was rendered.
    st.html(scene_tag(scene, streets, lambda content: _ROOT + serve_json(content, key)))
    st_folium(
        page_map(lambda content, media_type: _ROOT + serve_for_good(content, media_type)),
        render=False,
        key=key,
        height=440,
        use_container_width=True,
        returned_objects=[],  # so that panning and zooming tell the server nothing
        on_change=clicked,
    )
