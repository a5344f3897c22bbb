"""The folium objects: an empty map that needs no network, and the layer that draws a scene."""

import base64
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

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
SCRIPTS = (_LEAFLET / "leaflet.js", *(ASSETS / f"{name}.js" for name in _OWN_SCRIPTS.split()))
STYLES = (_LEAFLET / "leaflet.css", ASSETS / "map.css")


class Links(NamedTuple):
    """Names and addresses."""

    scripts: list[tuple[str, str]]
    styles: list[tuple[str, str]]


class _Drawing(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        "PlanMap.show({{ this.target }}, {{ this.parts }});"
        "{% endmacro %}"
    )

    def __init__(self, target: str, parts: dict[str, Any]) -> None:
        super().__init__()
        self.target = target
        self.parts = json.dumps(parts)

    def render(self, **options: Any) -> Any:
        # `st_folium` reads the template itself. Rendering would only compile the data as Jinja.
        return None if self.target == PAGE_MAP else super().render(**options)


def empty_map(links: Links) -> folium.Map:
    """The same for every scene, so that the browser keeps it, and its view, between scenes."""
    empty = folium.Map(
        tiles=None,
        zoom_snap=0,
        zoom_delta=0.75,
        zoom_animation=False,
        attribution_control=False,
        track_resize=False,  # the script does, and so can tell a resize from a person's move
    )
    empty.default_js, empty.default_css = links
    empty.glyphicons_css = ""
    return empty


def scene_layer(
    scene: Scene,
    target: str,
    *,
    streets: bool = False,
    theme: str = "page",
    serve: Callable[[bytes], str] | None = None,
) -> folium.FeatureGroup:
    """The layer that draws a scene on an `empty_map`.

    Args:
        target: The map's name in JavaScript.
        theme: "light", "dark", or "page" to follow the page.
        serve: Gives an address for the places and the base map. The browser then fetches them
            once, and they do not travel with every plan.
    """
    background = _background(scene.network)
    parts = {"address": serve(background)} if serve else {"background": _packed(background)}
    plan = _packed(_json(plan_data(scene)))
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Drawing(target, {**parts, "plan": plan, "streets": streets, "theme": theme}))
    return layer


def folium_map(scene: Scene, *, theme: str = "light") -> folium.Map:
    """A map that holds all its scripts and data, and so needs no network."""
    page = empty_map(_embedded_links())
    page.add_child(scene_layer(scene, page.get_name(), theme=theme))
    return page


def standalone_map(scene: Scene, *, theme: str = "light") -> str:
    """A whole HTML page that needs no network. The map fills the page, or the frame around it."""
    return folium_map(scene, theme=theme).get_root().render()


@per_network()
def _background(network: Network) -> bytes:
    return _json({"atlas": atlas_data(network), "places": places_data(network)})


def _json(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def _packed(text: bytes) -> str:
    """Base64, because folium runs Jinja over its scripts, and names must stay text."""
    return base64.b64encode(text).decode()


@cache
def _embedded_links() -> Links:
    def link(kind: str, files: tuple[Path, ...]) -> list[tuple[str, str]]:
        encoded = base64.b64encode(b"\n".join(map(Path.read_bytes, files))).decode()
        return [(kind, f"data:text/{kind};charset=utf-8;base64,{encoded}")]

    return Links(link("javascript", SCRIPTS), link("css", STYLES))
