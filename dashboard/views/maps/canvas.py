"""An SVG drawing in pixels, with the map's colours by name, and labels that find their own room."""

import re
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dashboard.views.maps.symbols import colours
from solver.model.arrays import Floats

_FAMILY = "Source Sans Pro, Arial, sans-serif"
_DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
_LINE_HEIGHT = 1.15
# XML has no way to write these.
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def meets(self, other: "Box") -> bool:
        across = self.x < other.x + other.width and other.x < self.x + self.width
        return across and self.y < other.y + other.height and other.y < self.y + self.height


class Font(NamedTuple):
    size: float
    colour: str = "ink"
    bold: bool = False

    def width(self, text: str) -> float:
        return float(max(map(_face(self.bold).getlength, text.split("\n"))) * self.size / 100)

    def height(self, text: str) -> float:
        return (text.count("\n") + 1) * self.size * _LINE_HEIGHT


class Canvas:
    """`taken` is where no label may go. `clutter` has points that a label would rather not hide."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.parts: list[str] = []
        self.taken: list[Box] = []
        self.clutter = np.empty((0, 2))

    def path(self, lines: Iterable[Floats], fill: str = "", stroke: str = "", **more: Any) -> None:
        """`more` are SVG's attributes, with _ for -."""
        text = "".join(
            "M" + " ".join(f"{value:.1f}" for value in line.ravel().tolist())
            for line in lines
            if len(line)
        )
        if text:
            self.shape("path", fill, stroke, d=text, fill_rule="evenodd", **more)

    def shape(self, tag: str, fill: str = "", stroke: str = "", **more: Any) -> None:
        paints = {"fill": fill, "stroke": stroke}
        values = {name: colours().get(one, one or "none") for name, one in paints.items()} | more
        written = (
            f'{name.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else value}"'
            for name, value in values.items()
        )
        self.parts.append(f"<{tag} {' '.join(written)}/>")

    def symbol(self, drawing: str, point: Iterable[float], scale: float) -> None:
        x, y = point
        coloured = re.sub(r"var\(--([\w-]+)\)", lambda name: colours()[name[1]], drawing)
        self.parts.append(
            f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.2f})">{coloured}</g>'
        )

    def text(self, text: str, x: float, y: float, font: Font, halo: bool = False) -> None:
        """`x` and `y` are the top left corner. Several lines are centred on each other."""
        style = f'font-size="{font.size:.1f}" fill="{colours()[font.colour]}"'
        style += ' font-weight="600"' if font.bold else ""
        if halo:
            style += ' stroke="#fff" stroke-opacity=".9" stroke-width="3" paint-order="stroke"'
        for row, line in enumerate(text.split("\n")):
            left = x + (font.width(text) - font.width(line)) / 2
            base = y + (row * _LINE_HEIGHT + 0.9) * font.size
            words = escape(_CONTROLS.sub("", line))
            self.parts.append(f'<text x="{left:.1f}" y="{base:.1f}" {style}>{words}</text>')

    def label(
        self, text: str, point: Floats, font: Font, distances: Sequence[float], must: bool = False
    ) -> None:
        """Write `text` on the best free spot at these distances from `point`, or leave it out.

        One that `must` be shown covers something else if it has to. A far one gets a leader line.
        """
        width, height, spots = font.width(text), font.height(text), []
        for step, distance in enumerate(distances):
            for across, down in _DIRECTIONS if distance else [(0, 0)]:
                tip = point + np.array([across, down]) * distance * (0.75 if across * down else 1)
                x = min(max(tip[0] + (across - 1) * width / 2, 3), self.width - 3 - width)
                box = Box(x, tip[1] + (down - 1) * height / 2, width, height)
                free = 2 <= box.y <= self.height - 2 - height
                free = free and not any(map(box.meets, self.taken))
                if free or must:
                    cost = 14 * step + abs(across * down) + self._hidden(box) + 1000 * (not free)
                    spots.append((cost, box, tip, step))
        if not spots:
            return
        _, box, tip, step = min(spots, key=lambda spot: spot[0])
        if step and distances[0]:
            start = point + (tip - point) * distances[0] / distances[step]
            self.path([np.array([start, tip])], stroke="ink", stroke_width=0.7)
        self.text(text, box.x, box.y, font, halo=True)
        self.taken.append(Box(box.x - 3, box.y - 1, width + 6, height + 2))

    def svg(self, height: float, title: str) -> str:
        """The whole picture, which is `height` high with its legend."""
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{self.width:g}" height="{height:g}" '
            f'viewBox="0 0 {self.width:g} {height:g}" font-family="{_FAMILY}" role="img" '
            'stroke-linecap="round" stroke-linejoin="round">'
            f"<title>{escape(_CONTROLS.sub('', title))}</title>{''.join(self.parts)}</svg>"
        )

    def _hidden(self, box: Box) -> float:
        offsets = self.clutter - (box.x, box.y)
        return 4.0 * float(((offsets >= 0) & (offsets <= box[2:])).all(axis=1).sum())


@cache
def _face(bold: bool) -> Any:
    import font_source_sans_pro
    from PIL import ImageFont

    name = f"SourceSansPro-{'Semibold' if bold else 'Regular'}.ttf"
    return ImageFont.truetype(Path(font_source_sans_pro.font_directory, name), 100)
