"""The map's scripts, styles and background as files, so that a scene need not carry them."""

import zlib
from functools import cache
from pathlib import Path

from streamlit.components.v1 import declare_component

from dashboard.page.internals import serve_json
from dashboard.views.maps.page import SCRIPTS, STYLES, Links


@cache
def served_links() -> Links:
    return Links(*([(file.name, _address(file)) for file in files] for files in (SCRIPTS, STYLES)))


def served_background(slot: str, content: bytes) -> str:
    """Its address from the map's frame, which lies two folders below the server's root."""
    return f"../..{serve_json(content, slot)}"


def _address(file: Path) -> str:
    """Streamlit serves a component's folder beside that of the map's own frame."""
    folder = declare_component(file.parent.name, path=file.parent)
    return f"../{folder.name}/{file.name}?{zlib.crc32(file.read_bytes())}"
