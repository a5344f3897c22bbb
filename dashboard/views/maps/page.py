"""The folium objects: a map for the page and one that stands alone. Neither needs a network."""

import base64
import json
from collections.abc import Callable
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import folium
from branca.element import MacroElement
from folium.template import Template
from xstatic.pkg import leaflet

from dashboard.study.memo import per_network
from dashboard.views.maps.scene import Scene, atlas_data, places_data, plan_data
from dashboard.views.maps.symbols import ASSETS
from solver.places import Network

# What `st_folium` calls its map in JavaScript.
PAGE_MAP = "map_div"
_LEAFLET = Path(leaflet.BASE_DIR)
_OWN_SCRIPTS = "lines atlas labels legend tooltip ground drawing planmap"
_SCRIPTS = (_LEAFLET / "leaflet.js", *(ASSETS / f"{name}.js" for name in _OWN_SCRIPTS.split()))
_STYLES = (_LEAFLET / "leaflet.css", ASSETS / "map.css")

# Gives an address for a file's content and media type.
Serve = Callable[[bytes, str], str]


class _Script(MacroElement):
    _template = Template("{% macro script(this, kwargs) %}{{ this.text }}{% endmacro %}")

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text


class _PageMap(folium.Map):
    def render(self, **options: Any) -> Any:
        """Do nothing. `st_folium` reads the scripts itself, and rendering would slow every run."""


def page_map(serve: Serve) -> folium.Map:
    """An empty map for the page, which draws the `scene_tag` in the element before its frame.

    It is the same for every scene, so that the browser keeps it, and its view, between scenes.
    """
    page = _empty_map(_PageMap, serve)
    page.add_child(_Script(f"PlanMap.watch({PAGE_MAP});"))
    return page


def scene_tag(scene: Scene, streets: bool, serve: Callable[[bytes], str]) -> str:
    """A scene as hidden HTML, for a `page_map`.

    `serve` gives an address for the places and the base map. The browser then fetches them once,
    and they do not travel with every plan.
    """
    parts = _parts(scene, address=serve(_background(scene.network)), streets=streets, theme="page")
    return f"<data class='scene' value='{escape(parts)}'></data>"


def scene_layer(scene: Scene, target: str, theme: str = "light") -> MacroElement:
    """The script that draws a scene, places and all, on the map that JavaScript calls `target`."""
    parts = _parts(scene, background=_packed(_background(scene.network)), theme=theme)
    return _Script(f"PlanMap.show({target}, {parts});")


def folium_map(scene: Scene, *, theme: str = "light") -> folium.Map:
    """A map that holds all its scripts and data, and so needs no network."""
    page = _empty_map(folium.Map, _embedded)
    page.add_child(scene_layer(scene, page.get_name(), theme))
    return page


def standalone_map(scene: Scene, *, theme: str = "light") -> str:
    """A whole HTML page that needs no network. The map fills the page, or the frame around it."""
    return folium_map(scene, theme=theme).get_root().render()


def _empty_map(kind: type[folium.Map], serve: Serve) -> folium.Map:
    empty = kind(
        tiles=None,
        zoom_snap=0,
        zoom_delta=0.75,
        zoom_animation=False,
        attribution_control=False,
        track_resize=False,  # the script does, and so can tell a resize from a person's move
    )
    empty.default_js = [("javascript", serve(_joined(_SCRIPTS), "text/javascript"))]
    empty.default_css = [("css", serve(_joined(_STYLES), "text/css"))]
    empty.glyphicons_css = ""
    return empty


def _parts(scene: Scene, **others: object) -> str:
    return json.dumps({"plan": _packed(_json(plan_data(scene))), **others})


@per_network()
def _background(network: Network) -> bytes:
    return _json({"atlas": atlas_data(network), "places": places_data(network)})


def _json(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def _packed(text: bytes) -> str:
    """Base64, because folium runs Jinja over its scripts, and names must stay text."""
    return base64.b64encode(text).decode()


def _embedded(content: bytes, media_type: str) -> str:
    return f"data:{media_type};charset=utf-8;base64,{_packed(content)}"


@cache
def _joined(files: tuple[Path, ...]) -> bytes:
    """One file, because `st_folium` asks for a script only when it has the one before."""
    return b"\n".join(map(Path.read_bytes, files))
