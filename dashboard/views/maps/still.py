"""A scene as a picture, with its legend, scale and credits. It needs no browser.

It draws the same data as the page's scripts in `assets/`, and decides only where things go.
"""

import math
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from dashboard.views.maps.canvas import Box, Canvas, Font
from dashboard.views.maps.lines import unpacked_line
from dashboard.views.maps.paint import HATCHES
from dashboard.views.maps.scene import Scene, atlas_data, frame_of, places_data, plan_data
from dashboard.views.maps.symbols import SYMBOLS, colours
from solver.model.arrays import Floats
from solver.places import KM_PER_MILE, Network

_METRES_PER_DEGREE = 111_195
# Close up, the borders and coasts of a world atlas are too rough to tell land from sea.
_FINEST_ATLAS_METRES = 100
_LABEL_COLOURS = {
    "failed": "failed",
    "struck": "failed",
    "closed": "soft-ink",
    "ruled": "soft-ink",
    "noted": "marked",
}
_ROAD_WIDTHS = (2.4, 1.7, 1.2, 1.1)


def svg(scene: Scene, width: float = 960, height: float | None = None) -> str:
    """The scene as SVG. Without a `height`, the picture takes the shape of the data."""
    return _Picture(scene, width, height).draw()


def png(scene: Scene, width: float = 960, height: float | None = None, scale: float = 2) -> bytes:
    """As `svg`, with `scale` pixels to each of its own. Raises `RenderError` if that fails."""
    from dashboard.views.typesetting import pngs  # slow to import

    return pngs([svg(scene, width, height)], scale)[0]


def aspect(network: Network) -> float:
    """The width of the data on a map over their height, held between 0.7 and 2.2."""
    across, down = np.ptp(_mercator(np.reshape(frame_of(network), (2, 2))), axis=0)
    return float(np.clip(across / down, 0.7, 2.2)) if down else 2.2


def _mercator(points: Floats) -> Floats:
    north = np.radians(np.clip(points[:, 1], -85, 85))
    return np.column_stack([points[:, 0], -np.degrees(np.arcsinh(np.tan(north)))])


class _Picture:
    def __init__(self, scene: Scene, width: float, height: float | None) -> None:
        self.plan, self.places = plan_data(scene), places_data(scene.network)
        self.atlas, self.marks = atlas_data(scene.network), dict(self.plan["marks"])
        self.paint = self.plan["paint"] or {}
        self.font = Font(13.5 if width > 700 else 11.5, bold=True)
        self.small = Font(0.88 * self.font.size, "soft-ink")
        self.size = self.font.size / 14 * (0.6 if len(self.marks) > 40 else 0.9)
        self.legend = self._legend_rows(width)
        # Two rows at least on a narrow map, so that maps side by side have one scale.
        below = max(len(self.legend), 2 if width <= 700 else 1) * 1.45 * self.small.size + 10
        top = 2.3 * self.font.size if self.plan["title"] else 12
        margin = 0.03 * width
        self.height = height or round(width / aspect(scene.network) + below + top)
        self.canvas = Canvas(width, self.height - below)
        corners = _mercator(np.reshape(self.places["frame"], (2, 2)))
        room = np.array([width - 2 * margin, self.canvas.height - top - 20])
        # Data on one spot get a view of some degrees.
        self.zoom = float((room / np.maximum(np.ptp(corners, axis=0), 1e-9)).min())
        self.zoom = self.zoom if np.ptp(corners, axis=0).any() else 45.0
        self.origin = corners.mean(axis=0) * self.zoom - (room / 2 + (margin, top))
        self.points = self.pixels(np.array([self.places["longitude"], self.places["latitude"]]).T)
        middle = math.radians(np.mean(self.places["frame"][1::2]))
        plane = self.places["plane"]
        self.per_pixel = (plane[2] if plane else _METRES_PER_DEGREE * math.cos(middle)) / self.zoom
        self.bare = bool(plane) or self.per_pixel < _FINEST_ATLAS_METRES

    def pixels(self, points: Floats) -> Floats:
        return np.asarray(_mercator(points) * self.zoom - self.origin)

    def draw(self) -> str:
        self._draw_atlas()
        self._draw_ground()
        self._draw_trips("trip")
        radii = self._draw_towns()
        self._draw_trips("moved")
        self._draw_marks()
        self._draw_frame()
        self._draw_labels(radii)
        self._draw_legend()
        return self.canvas.svg(self.height, self.plan["title"] or "Map")

    def _lines(self, packed: list[list[int]]) -> list[Floats]:
        return [self.pixels(unpacked_line(line)) for line in packed]

    def _visible(self, features: list[dict[str, Any]]) -> Any:
        """The features' parts in pixels, cut to the picture."""
        shapes = shapely.transform([shape(one["geometry"]) for one in features], self.pixels)
        cut = shapely.clip_by_rect(shapes, -9, -9, self.canvas.width + 9, self.canvas.height + 9)
        return shapely.get_parts(shapely.simplify(cut, 0.3, preserve_topology=False))

    def _draw_features(self, features: Any, fill: str, stroke: str, **more: Any) -> None:
        parts = self._visible(features) if features else np.array([])
        is_area = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON if len(parts) else []
        lines = shapely.get_rings(parts) if np.any(is_area) else parts
        self.canvas.path(map(shapely.get_coordinates, lines), fill, stroke, **more)

    def _draw_atlas(self) -> None:
        layers = {name: layer["features"] for name, layer in self.atlas.items()}
        home = [one for one in layers["countries"] if one["properties"].get("home")]
        ground = "home" if self.bare else "sea"
        self.canvas.shape("rect", ground, width=self.canvas.width, height=self.canvas.height)
        if not self.bare:
            self._draw_features(layers["countries"], "land", "border", stroke_width=0.8)
            self._draw_features(home, "home", "")
            self._draw_features(layers["roads"], "", "road")
            self._draw_features(layers["rivers"], "", "river")
            self._draw_features(layers["regions"], "", "region", stroke_dasharray="4 3")
            self._draw_features(home, "", "home-border", stroke_width=1.2)
            self._draw_features(layers["lakes"], "sea", "river", stroke_width=0.6)
        for road in sorted(layers.get("extract", ()), key=lambda one: -one["properties"]["rank"]):
            rank = road["properties"]["rank"]
            width = _ROAD_WIDTHS[rank] if rank < len(_ROAD_WIDTHS) else 0.7
            self._draw_features(
                [road], "", "street" if rank > 2 else "main-road", stroke_width=width
            )

    def _tone(self, tone: int) -> str:
        return f"{self.paint['palette']}-{tone}" if tone >= 0 else ""

    def _draw_ground(self) -> None:
        canvas, paint, hazard = self.canvas, self.paint, self.plan["hazard"]
        for kind, turn in (("moved", -45), ("unserved", 45)):
            canvas.parts.append(
                f'<pattern id="{kind}-hatch" width="7" height="7" patternUnits="userSpaceOnUse" '
                f'patternTransform="rotate({turn})"><rect width="7" height="1.3" '
                f'fill="{colours()[kind]}" fill-opacity=".55"/></pattern>'
            )
        areas = [(one["rings"], one["tone"], one["hatch"]) for one in paint.get("areas", ())]
        for place, rings in self.places["shapes"].items():
            areas.append(
                (rings, paint["tones"][place], paint["hatches"][place]) if paint else (rings, -1, 0)
            )
        edge = 1.4 if paint.get("areas") and "key" not in paint else 0.4
        for rings, tone, hatch in areas:
            lines, stroke = self._lines(rings), "paper" if tone >= 0 else "border"
            opacity = paint.get("opacity", 1)
            canvas.path(lines, self._tone(tone), stroke, stroke_width=edge, fill_opacity=opacity)
            if hatch:
                canvas.path(lines, f"url(#{HATCHES[hatch]}-hatch)")
        for rings in hazard["areas"]:
            canvas.path(self._lines(rings), "failed", "failed", fill_opacity=0.2, stroke_width=0.7)
        if hazard["circle"]:
            rim = self._lines([hazard["circle"]])
            canvas.path(rim, "failed", "failed", fill_opacity=0.13, stroke_width=1.6)
        for colour, width in (("paper", 7), ("failed", 4)):
            canvas.path(self._lines(hazard["roads"]), "", colour, stroke_width=width)

    def _draw_trips(self, kind: str) -> None:
        flows, moved = self.plan["flows"], kind == "moved"
        trips = zip(flows["client"], flows["site"], flows["amount"], flows["moved"], strict=True)
        lines = [
            self.points[[client, site]]
            for client, site, amount, moves in (trips if kind in self.plan["lines"] else ())
            if amount and client != site and moves == moved
        ]
        width = 0.6 if len(flows["client"]) > 150 else 1.6 if moved else 1.0
        if moved and "arrows" in self.paint:
            starts = self.paint["arrows"]
            lines = [
                np.vstack([self.pixels(np.array([at])), self.points[to]]) for *at, to in starts
            ]
            width = 2.2
        if moved and len(lines) <= 60:
            along = [np.linspace(line[0], line[1], 12) for line in lines]
            self.canvas.clutter = np.vstack([self.canvas.clutter, *along])
        heads = [_arrowhead(line) for line in lines if moved and width > 1]
        self.canvas.path(lines + heads, "", kind, stroke_width=width, stroke_opacity=0.9)

    def _draw_towns(self) -> Floats:
        """A town's area follows its demand, and together they cover little of the map."""
        canvas, count, demand = self.canvas, self.places["count"], np.array(self.places["demand"])
        room = min(canvas.width * canvas.height, canvas.width**2 / 2)
        cover = (0.003 if self.places["shapes"] else 0.008) * room / (demand.sum() or 1)
        factor = min(math.sqrt(cover), math.sqrt(room / (demand.max() or 1)) / 34)
        tones = None if self.places["shapes"] else self.paint.get("tones")
        least = 5 * self.size if tones else 0.6 if count > 300 else 2.0
        radii: Floats = np.maximum(least, factor * np.sqrt(demand))
        opacity = 0.3 if "key" in self.paint or count > 5000 else 0.6
        # The smallest of very many would only swell the file.
        for place in np.argsort(-demand[:count], kind="stable")[:5000].tolist():
            (x, y), radius = self.points[place].tolist(), float(radii[place])
            if tones:
                fill = self._tone(tones[place]) or "town"
                canvas.shape("circle", fill, "soft-ink", cx=x, cy=y, r=radius, stroke_width=0.6)
            else:
                canvas.shape("circle", "town", cx=x, cy=y, r=radius, fill_opacity=opacity)
        if count <= 150:
            canvas.clutter = np.vstack([canvas.clutter, self.points[:count]])
        return radii

    def _draw_marks(self) -> None:
        canvas, marked, unserved = self.canvas, self.places["marked"], self.plan["unserved"]
        for site in sorted(set(marked) - self.marks.keys())[:2000]:
            size = self.size * (0.5 if len(marked) > 100 else 0.85)
            canvas.symbol(SYMBOLS["candidate"][0], self.points[site], size)
        for place in sorted(unserved, key=lambda one: -unserved[one])[:150]:
            size = self.size * (2 if place in self.marks else 0.7)
            canvas.symbol(SYMBOLS["unserved"][0], self.points[place], size)
        blocks = [
            (at, ["block"]) for at in self.pixels(unpacked_line(self.plan["hazard"]["blocks"]))
        ]
        sites = [(self.points[place], kinds) for place, kinds in reversed(self.marks.items())]
        for (x, y), kinds in sites + blocks:
            canvas.symbol("".join(self.places["symbols"][one] for one in kinds), (x, y), self.size)
            reach = 9 * self.size
            canvas.taken.append(Box(x - reach, y - reach, 2 * reach, 2 * reach))

    def _draw_frame(self) -> None:
        """The title, the scale bar and the credits."""
        canvas, title, tiny = self.canvas, self.plan["title"], Font(9.5, "soft-ink")
        if title:
            while self.font.width(title) > canvas.width - 30:
                title = f"{title[:-2]}…"
            box = Box(6.0, 6.0, self.font.width(title) + 14, 1.6 * self.font.size)
            canvas.shape("rect", "paper", "rule", rx=4, **box._asdict())
            canvas.text(title, 13, 6 + 0.22 * self.font.size, self.font)
            canvas.taken.append(box)
        has_roads = "extract" in self.atlas or (self.atlas["roads"]["features"] and not self.bare)
        owed = {
            "GeoNames": self.places["geoNames"],
            "Natural Earth": not self.bare,
            "© OpenStreetMap contributors": has_roads,
        }
        credits = " · ".join(name for name, is_owed in owed.items() if is_owed)
        corner = canvas.width - tiny.width(credits) - 6, canvas.height - 14
        canvas.text(credits, *corner, tiny, halo=True)
        canvas.taken.append(Box(*corner, canvas.width, 14))
        if not self.places["schematic"]:
            text, length = self._scale(min(130, canvas.width / 5))
            bar = np.array([[0, -4], [0, 0], [length, 0], [length, -4]]) + np.array(
                [10, canvas.height - 7]
            )
            canvas.path([bar], "", "soft-ink", stroke_width=1.3)
            canvas.text(text, 10 + (length - tiny.width(text)) / 2, bar[1, 1] - 14, tiny, halo=True)
            canvas.taken.append(Box(8, canvas.height - 22, length + 4, 22))

    def _scale(self, pixels: float) -> tuple[str, float]:
        """The longest round distance that fits, and its length in pixels."""
        room = pixels * self.per_pixel
        size, unit = (1000.0, "km") if room >= 1000 else (1.0, "m")
        if self.places["plane"]:
            size, unit = 1.0, "grid units"
        elif self.places["unit"] in ("mi", "mile", "miles"):
            size, unit = 1000 * KM_PER_MILE, "mi"
        power = 10.0 ** math.floor(math.log10(room / size))
        length = next(step * power for step in (5, 2, 1) if step * power * size <= room * 1.0001)
        return f"{length:,g} {unit}", length * size / self.per_pixel

    def _draw_labels(self, radii: Floats) -> None:
        canvas, named = self.canvas, set()
        for at, text, style, must in self.plan["labels"]:
            font = self.font._replace(colour=_LABEL_COLOURS.get(style, "ink"))
            if isinstance(at, list):
                font = font._replace(size=self.small.size)
                canvas.label(text, self.pixels(np.array([at]))[0], font, (0, 8, 22, 38), must)
            else:
                near = (15 if "different" in self.marks.get(at, ()) else 11.5) * self.size + 1
                canvas.label(text, self.points[at], font, [near + far for far in (0, 12, 26)], must)
                named.add(at)
        room = 0 if "labels" in self.paint else canvas.width * canvas.height / 22000
        towns = [place for place in self.places["worthNaming"] if place not in named]
        for place in towns[: max(0, int(room) - len(self.marks))]:
            name = self.places["names"][place][:40]
            canvas.label(name, self.points[place], self.small, [radii[place] + 3])
        for country in () if self.bare else self.atlas["countries"]["features"]:
            parts = [part for part in self._visible([country]) if part.area]
            if country["properties"].get("home") or not parts:
                continue
            name, font = country["properties"]["name"].upper(), Font(10, "country-name")
            circle = shapely.maximum_inscribed_circle(max(parts, key=lambda part: part.area), 2)
            if circle.length > max(22, font.width(name) / 2):
                canvas.label(name, shapely.get_coordinates(circle)[0], font, [0])

    def _legend_rows(self, width: float) -> list[list[tuple[float, str, str]]]:
        """Each entry with where it starts. A heading begins a row, unless its whole key fits."""
        rows: list[list[tuple[float, str, str]]] = [[]]
        entries, x = self.plan["legend"], 8.0
        widths = [self.small.width(text) + (30 if symbol else 10) for symbol, text in entries]
        for position, (symbol, text) in enumerate(entries):
            needed = widths[position] if symbol else sum(widths[position:])
            if rows[-1] and x + needed > width + 4:
                rows.append([])
                x = 8.0
            rows[-1].append((x, symbol, text))
            x += widths[position]
        return rows

    def _draw_legend(self) -> None:
        canvas, top, step = self.canvas, self.canvas.height, 1.45 * self.small.size
        canvas.shape("rect", "paper", y=top, width=canvas.width, height=self.height - top)
        for row, entries in enumerate(self.legend):
            y = top + 6 + row * step
            for x, symbol, text in entries:
                canvas.symbol(symbol, (x + 7, y + 0.6 * self.small.size), 0.58)
                font = self.small if symbol else self.small._replace(colour="ink")
                canvas.text(text, x + (18 if symbol else 0), y, font)
        canvas.shape("rect", "", "rule", width=canvas.width, height=self.height)


def _arrowhead(line: Floats) -> Floats:
    (dx, dy), tip = line[1] - line[0], line[0] + 0.55 * (line[1] - line[0])
    if math.hypot(dx, dy) < 24:
        return np.empty((0, 2))
    turns = math.atan2(dy, dx) + np.array([-0.5, 0.5])
    left, right = tip - 7 * np.column_stack([np.cos(turns), np.sin(turns)])
    return np.array([left, tip, right])
