"""A chart as plain data, and that chart as SVG.

The page draws a `Plot` with Altair (`charts.drawn`), and the deck as a native chart.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import count, pairwise
from typing import Literal, NamedTuple

import numpy as np

from dashboard.views.wording import amount, capitalised, money_unit, printable, trip_name, whole
from solver import Service
from solver.analysis import CheapestNumber
from solver.places import Network

# Light against dark, so that two series also differ in grey.
BEFORE, AFTER, HARM = "#b4bcc6", "#1f6fc5", "#b93a32"
MOST_BARS = 15
_INK, _SOFT, _RULE = "#1d2733", "#56606c", "#dfe2e6"
_FONT_SIZE, _LETTER_WIDTH, _LONGEST_LABEL = 14, 7, 28


class Series(NamedTuple):
    """One value for each category of a plot."""

    name: str
    values: Sequence[float]
    colour: str = AFTER


@dataclass(frozen=True)
class Plot:
    """A bar chart. Lying bars come in order of importance, since a page may show only the first.

    Attributes:
        kind: "bars" lie side by side, "columns" stand side by side, and "stack" piles them up.
        title: What the values are, with their unit.
        category_title: What the categories are, where they do not say so themselves.
        marked: The position of a category to point out, and a word for it.
    """

    kind: Literal["bars", "columns", "stack"]
    title: str
    categories: Sequence[str]
    series: Sequence[Series]
    category_title: str = ""
    marked: tuple[int, str] | None = None

    def shortened(self, most: int = MOST_BARS) -> "Plot":
        """With only the first of many lying bars, and a title that says so."""
        if self.kind != "bars" or len(self.categories) <= most:
            return self
        return replace(
            self,
            title=f"{self.title}: {most} of {len(self.categories):,}",
            categories=self.categories[:most],
            series=[one._replace(values=one.values[:most]) for one in self.series],
        )

    @property
    def labels(self) -> list[str]:
        """The categories, with the word for the marked one."""
        at, word = self.marked or (-1, "")
        return [f"{one} ({word})" if i == at else one for i, one in enumerate(self.categories)]


def plot_svg(plot: Plot, width: int = 860, height: int = 300) -> str:
    """The plot as an SVG element. Every bar carries its value, so there is no value axis."""
    parts = [_text(0, 14, plot.title, colour=_SOFT)]
    left = 0.0
    for series in plot.series if len(plot.series) > 1 else ():
        parts += [_box(left, 26, 12, 12, series.colour), _text(left + 17, 37, series.name)]
        left += 36 + _LETTER_WIDTH * len(series.name)
    top = 48 if left else 26
    parts += (_bars if plot.kind == "bars" else _columns)(plot, top, width, height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'font-family="Source Sans Pro, Arial, sans-serif" font-size="{_FONT_SIZE}">'
        f"{''.join(parts)}</svg>"
    )


def _bars(plot: Plot, top: float, width: float, height: float) -> Iterator[str]:
    names = [_shortened(label) for label in plot.labels]
    values = [value for series in plot.series for value in series.values]
    lowest, highest = min([0.0, *values]), max([0.0, *values])
    left = 12 + _LETTER_WIDTH * max(map(len, names), default=0)
    scale = (width - left - 90) / (highest - lowest or 1.0)
    zero, step = left - lowest * scale, (height - top) / max(len(names), 1)
    thickness = min(0.78 * step / len(plot.series), 26)
    size = min(_FONT_SIZE - 1, thickness + 2)
    for row, name in enumerate(names):
        middle = top + (row + 0.5) * step
        yield _text(left - 8, middle + 5, name, "end")
        for position, series in enumerate(plot.series):
            y, length = middle + (position - len(plot.series) / 2) * thickness, series.values[row]
            end = zero + length * scale
            yield _box(min(zero, end), y, abs(end - zero), thickness - 1, series.colour)
            baseline = y + thickness / 2 + 0.3 * size
            yield _text(max(zero, end) + 5, baseline, amount(length), colour=_SOFT, size=size)
    yield _box(zero, top, 1, height - top, _RULE)


def _columns(plot: Plot, top: float, width: float, height: float) -> Iterator[str]:
    stacked, rows = (
        plot.kind == "stack",
        list(zip(*(one.values for one in plot.series), strict=True)),
    )
    floor, step = height - (44 if plot.category_title else 24), width / max(len(rows), 1)
    tallest = max((sum(row) if stacked else max(row) for row in rows), default=0.0)
    scale = (floor - top - 34) / (tallest or 1.0)
    thickness = min(0.8 * step / (1 if stacked else len(plot.series)), 70)
    marked, word = plot.marked or (-1, "")
    every = math.ceil(_LETTER_WIDTH * (1 + max(map(len, plot.categories), default=0)) / step)
    for column, (name, values) in enumerate(zip(plot.categories, rows, strict=True)):
        middle, y = (column + 0.5) * step, floor
        for position, series, value in zip(count(), plot.series, values):
            x = middle + (-0.5 if stacked else position - len(values) / 2) * thickness
            y = (y if stacked else floor) - value * scale
            yield _box(x, y, thickness - 1, value * scale, series.colour)
            if not stacked:
                yield _text(x + thickness / 2, y - 5, short(value), "middle", _SOFT, 12)
        if stacked and (step > 44 or column == marked):
            yield _text(middle, y - 5, short(sum(values)), "middle", _SOFT, 12)
        if column == marked:
            yield _text(middle, y - 21, word, "middle")
        if (column - max(marked, 0)) % every == 0 or not stacked:
            yield _text(middle, floor + 17, name, "middle")
    yield _box(0, floor, width, 1, _RULE)
    yield _text(width / 2, height - 5, plot.category_title, "middle", _SOFT)


def short(value: float) -> str:
    """A number that fits above a narrow column: 824k, 1.25M."""
    for scale, letter in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(0.9995 * scale, 1e4):
            return amount(float(f"{value / scale:.3g}")) + letter
    return amount(value)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'
    )


def _text(
    x: float,
    y: float,
    words: str,
    anchor: str = "start",
    colour: str = _INK,
    size: float = _FONT_SIZE,
) -> str:
    looks = f'text-anchor="{anchor}" fill="{colour}" font-size="{size:.3g}"'
    return f'<text x="{x:.1f}" y="{y:.1f}" {looks}>{escape(printable(words))}</text>'


def band_plot(network: Network, services: Mapping[str, Service], reach: float) -> Plot:
    """The demand in each band of trips, in two situations. The reach is the end of a band."""
    parts = 3 if reach % 3 == 0 else 2
    ends = [reach * part / parts for part in range(1, parts + 2)] if reach else [0.0]
    labels = [f"up to {amount(ends[0])}", *(f"{amount(a)}–{amount(b)}" for a, b in pairwise(ends))]
    labels.append(f"over {amount(ends[-1])}")
    labels += ["unserved"] * any(one.unserved.any() for one in services.values())
    series = []
    for (name, service), colour in zip(services.items(), (BEFORE, AFTER), strict=True):
        demand = np.bincount(
            np.searchsorted(ends, service.unit_cost), service.amount, len(ends) + 1
        )
        values = [*demand.tolist(), float(service.unserved.sum())]
        series.append(Series(name, values[: len(labels)], colour))
    across = f"{capitalised(trip_name(network))} ({network.unit})"
    return Plot("columns", capitalised(whole(network)), labels, series, across)


def cost_plot(network: Network, found: CheapestNumber) -> Plot:
    """The cost of transport on top of that of the sites, for each number of sites."""
    results, best = [point.result for point in found.points], found.best
    word = "cheapest" if found.proven else "cheapest so far"
    return Plot(
        "stack",
        f"Total cost ({money_unit(network)})",
        [str(point.value) for point in found.points],
        [
            Series("Sites", [one.site_cost for one in results], AFTER),
            Series("Transport", [one.objective - one.site_cost for one in results], BEFORE),
        ],
        "Number of sites",
        next(((at, word) for at, point in enumerate(found.points) if point is best), None),
    )
