"""Costs that carry their unit, as route planners write them: "1 h 26 min", "1:26:00", "12 km"."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.errors import InputError
from solver.model.arrays import Floats

# "1:26" is hours and minutes, or minutes and seconds. It is read as 1 + 26/60 of this unit.
HOURS_OR_MINUTES = "h or min"
_METRES_OR_MINUTES = "m"
# Each word, with the unit that it is turned into and how many of those it makes.
_WORDS = {
    word: (unit, size)
    for words, unit, size in (
        ("d day days", "min", 1440),
        ("h hr hrs hour hours hod hodín std óra ó heure heures hora horas godz", "min", 60),
        ("min mins minute minutes minuten minút minutos mn perc p", "min", 1),
        ("s sec secs second seconds sek mp", "min", 1 / 60),
        ("km kms kilometres kilometers", "km", 1),
        ("metres meters", "km", 0.001),
        ("mi mile miles", "mi", 1),
        ("ft feet", "mi", 1 / 5280),
        ("m", _METRES_OR_MINUTES, 1),
        *((sign, sign, 1) for sign in "€$£"),
    )
    for word in words.split()
}
_ONE_PART = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d]+|[€$£])\.?")
_PRICE = re.compile(r"([€$£]) ?(\d[\d.,' ]*)")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]*)\.?,? ?(?:and )?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(h|min))?")
_ISO = re.compile(r"p(\d+d)?t((?:[\d.]+[hms])+)")


class Measure(NamedTuple):
    """`number` times `size` of `unit`. Unless it is `exact`, the number is as the file wrote it."""

    number: str
    unit: str
    size: float = 1
    exact: bool = False


@lru_cache(maxsize=2**16)
def measure(cell: str) -> Measure | None:
    """The amount and the unit in a cell, or None if it has not both."""
    text = " ".join(cell[:100].lower().split())
    if price := _PRICE.fullmatch(text):
        return Measure(price[2], price[1])
    if single := _ONE_PART.fullmatch(text):
        return Measure(single[1], *_WORDS[single[2]]) if single[2] in _WORDS else None
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third = (_number(part or "0") for part in clock.groups()[:4])
        if clock[4] is None and clock[5] != "h":
            return Measure(repr(first + second / 60), clock[5] or HOURS_OR_MINUTES, exact=True)
        return Measure(repr(1440 * days + 60 * first + second + third / 60), "min", exact=True)
    if iso := _ISO.fullmatch(text):
        text = (iso[1] or "") + iso[2]
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or not parts[0][1]:
        return None
    # In a duration of several parts, "m" is minutes, and so is the bare 26 of "1h26".
    sizes = [_WORDS.get("min" if word in ("m", "") else word, ("", 0)) for _, word in parts]
    if any(unit != "min" for unit, _ in sizes):
        return None
    minutes = sum(_number(part[0]) * size for part, (_, size) in zip(parts, sizes, strict=True))
    return Measure(repr(minutes), "min", exact=True)


class Units:
    """Brings the costs of one file to one unit. `unit` is that unit, or None if no cell has any."""

    def __init__(self) -> None:
        self.unit: str | None = None
        self._surplus = 0  # How many more costs have a unit than have none.
        self._first: dict[str, str] = {}
        self._pending: list[tuple[Floats, np.ndarray, str, float]] = []

    def add(
        self, values: Floats, measures: Mapping[int, Measure], where: Callable[[int], str]
    ) -> None:
        """Remember the units of a block's values, by their indices."""
        self._surplus += 2 * len(measures) - int(np.count_nonzero(values > 0))
        groups = defaultdict(list)
        for at, found in measures.items():
            groups[found.unit, found.size].append(at)
        for (unit, size), indices in groups.items():
            self._first.setdefault(unit, where(indices[0]))
            if size != 1 or unit == _METRES_OR_MINUTES:
                self._pending.append((values, np.array(indices), unit, size))

    def settle(self) -> None:
        """Convert the values in place, now that all their units are known."""
        units = list(self._first)
        if units and self._surplus < 0:
            raise InputError(
                f"{self._first[units[0]]}: this cost has a unit or is a clock time, but most are "
                "plain numbers. Write them all in one way."
            )
        sure = [unit for unit in units if unit not in (HOURS_OR_MINUTES, _METRES_OR_MINUTES)]
        if len(sure) > 1:
            raise InputError(
                f"{self._first[sure[1]]}: this cost is in {sure[1]}, but others are in {sure[0]}. "
                "Give all costs in one kind of unit."
            )
        self.unit = next(iter(sure or units), None)
        while self._pending:
            values, indices, unit, size = self._pending.pop()
            values[indices] *= 0.001 if (unit, self.unit) == (_METRES_OR_MINUTES, "km") else size


def _number(text: str) -> float:
    return float(text.replace(",", "."))
