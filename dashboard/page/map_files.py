"""The map's scripts and styles as files, so that a scene need not carry them each time."""

import zlib
from functools import cache
from pathlib import Path

from streamlit.components.v1 import declare_component

from dashboard.views.maps.page import SCRIPTS, STYLES, Links


@cache
def served_links() -> Links:
    return Links(*([(file.name, _address(file)) for file in files] for files in (SCRIPTS, STYLES)))


def _address(file: Path) -> str:
    """Streamlit serves a component's folder beside that of the map's own frame."""
    folder = declare_component(file.parent.name, path=file.parent)
    return f"../{folder.name}/{file.name}?{zlib.crc32(file.read_bytes())}"
