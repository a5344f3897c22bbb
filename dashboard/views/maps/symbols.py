"""The map's symbols and colours, for the page and for still pictures alike.

Each symbol has a shape of its own, so none depends on its colour. It is SVG within 14 of the
origin, and names its colours as `var(--name)`. The colours stand in `assets/map.css`.
"""

import re
from functools import cache
from pathlib import Path

ASSETS = Path(__file__).parent / "assets"

_CROSS = "M-6.5-6.5 6.5 6.5M6.5-6.5-6.5 6.5"
_SQUARE = "M-6-8H6Q8-8 8-6V6Q8 8 6 8H-6Q-8 8-8 6V-6Q-8-8-6-8Z"
_SHIELD = "M0-7 6-5V0C6 4 3 6.5 0 8-3 6.5-6 4-6 0V-5Z"
_STAR = "M0-8 2.4-2.9 8-2.2 3.9 1.6 5 7.1 0 4.4-5 7.1-3.9 1.6-8-2.2-2.4-2.9Z"
_PATCH = "M-11-9H11V9H-11Z"


def _path(outline: str, fill: str, stroke: str, width: float, more: str = "") -> str:
    paint = f"var(--{fill})" if fill else "none"
    return (
        f'<path d="{outline}" fill="{paint}" stroke="var(--{stroke})" stroke-width="{width}" '
        f'stroke-linecap="round" stroke-linejoin="round" {more}/>'
    )


def _ring(radius: float) -> str:
    arc = f"A{radius} {radius} 0 0 0"
    return f"M{radius} 0{arc} -{radius} 0{arc} {radius} 0Z"


def swatch(colour: str, opacity: float) -> str:
    return _path(_PATCH, colour, "border", 0.8, f'fill-opacity="{opacity}"')


# In the legend's order: each symbol, and what it means.
SYMBOLS: dict[str, tuple[str, str]] = {
    "open": (_path(_SQUARE, "open", "paper", 1.6), "Open site"),
    "opened": (
        _path(_SQUARE, "open", "paper", 1.6, 'transform="scale(1.25)"')
        + _path("M-5 0H5M0-5V5", "", "paper", 2.6),
        "New site",
    ),
    "closed": (
        _path(_SQUARE, "paper", "soft-ink", 2) + _path("M-4 0H4", "", "soft-ink", 2.6),
        "Site that closes",
    ),
    "failed": (_path(_CROSS, "", "paper", 9) + _path(_CROSS, "", "failed", 4.6), "Failed site"),
    "circle": (_path(_ring(10), "failed", "failed", 1.8, 'fill-opacity=".15"'), "Disaster area"),
    "event": (_path(_PATCH, "failed", "failed", 1.4, 'fill-opacity=".2"'), "Hazard area"),
    "block": (
        _path(_ring(8.5), "failed", "paper", 1.6) + _path("M-4.5 0H4.5", "", "paper", 3),
        "Closed road",
    ),
    "struck": (_path("M0-9 9 0 0 9-9 0Z", "paper", "failed", 2.4), "Town hit, with no site"),
    "unserved": (_path("M0-8 8.5 7H-8.5Z", "unserved", "paper", 1.6), "Not served"),
    "unservedArea": (
        _path("M-10-2 2 10M-10-10 10 10M-2-10 10 2", "", "unserved", 1.6),
        "Area not served",
    ),
    "catchment": (swatch("catchment-0", 0.5), "Area served by one site"),
    "movedArea": (
        _path("M-10 2 2-10M-10 10 10-10M-2 10 10-2", "", "moved", 1.6),
        "Area reassigned",
    ),
    "moved": (_path("M-12 0H11M4-5 11 0 4 5", "", "moved", 2.6), "Reassigned"),
    "trip": (_path("M-12 0H12", "", "trip", 1.8), "Usual trip"),
    "town": (_path(_ring(6), "town", "paper", 1, 'fill-opacity=".6"'), "Town, sized by demand"),
    "candidate": (_path("M-4-4H4V4H-4Z", "paper", "open", 1.6), "Candidate site"),
    "required": (_path(_STAR, "ink", "paper", 1.6), "Must open"),
    "forbidden": (
        _path(_ring(7), "paper", "ink", 2) + _path("M-5 5 5-5", "", "ink", 2),
        "Cannot open",
    ),
    "protected": (_path(_SHIELD, "marked", "paper", 1.6), "Protected"),
    "different": (_path(_ring(13), "", "marked", 2.2), "Not in the other plan"),
    "noted": (_path(_ring(9), "", "marked", 2.2, 'stroke-dasharray="3 4"'), "Hit hardest"),
}
_BADGES = {"required": "translate(-8 -8) scale(.85)", "protected": "translate(8 -8) scale(.85)"}


def marks() -> dict[str, str]:
    """Each symbol as it is drawn on a place. Rules are small badges at its corners."""
    return {
        kind: f'<g transform="{_BADGES[kind]}">{shape}</g>' if kind in _BADGES else shape
        for kind, (shape, _) in SYMBOLS.items()
    }


@cache
def colours() -> dict[str, str]:
    """The light theme's colours by name."""
    light = (ASSETS / "map.css").read_text(encoding="utf-8").split("}")[0]
    return dict(re.findall(r"--([\w-]+): (#\w+)", light))
