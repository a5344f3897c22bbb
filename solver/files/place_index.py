"""Finds the place that a cost file means by a label."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from solver.errors import InputError
from solver.files.places_file import PlacesFile
from solver.files.source import quoted
from solver.files.table import tidy


class PlaceIndex:
    """By id; else by id in other letter case or as a spreadsheet shows a number; else by name.

    Last come ids and names without their accents, which route planners often drop.
    """

    def __init__(self, file: PlacesFile) -> None:
        self.file = file
        self._exact = {own: place for place, own in enumerate(file.places.ids)}
        self._loose, self._unaccented = (
            {**_grouped(file.places.names, key), **_grouped(file.places.ids, key)}
            for key in (_loosely, _unaccented)
        )

    def matches(self, label: str) -> list[int]:
        place = self._exact.get(label, self._exact.get(tidy(label)))
        if place is not None:
            return [place]
        loose = _loosely(label)
        return self._loose.get(loose) or self._unaccented.get(loose, [])

    def find(self, label: str, where: str) -> int:
        found = self.matches(label)
        if len(found) == 1:
            return found[0]
        if not label.strip():
            raise InputError(f"{where}: the id is blank. Give the id of a place.")
        if found:
            raise InputError(
                f"{where}: {quoted(tidy(label))} fits {len(found)} places in {self.file.name}. "
                "Give the places an id column, and use those ids here."
            )
        raise InputError(
            f"{where}: the id {quoted(tidy(label))} is not in {self.file.name}, whose ids are like "
            f"{quoted(self.file.places.ids[0])}. Correct it, add that place, or remove it here."
        )

    def describe(self, place: int) -> str:
        own, name = self.file.places.ids[place], self.file.places.names[place]
        return quoted(own) if own.startswith(name) else f"{quoted(own)} ({name[:60]})"


def _grouped(labels: Iterable[str], key: Callable[[str], str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for place, label in enumerate(labels):
        groups[key(label)].append(place)
    return groups


def _unaccented(label: str) -> str:
    letters = unicodedata.normalize("NFD", _loosely(label))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _loosely(label: str) -> str:
    text = tidy(label).casefold()
    number = re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text)
    return number[1] if number else text
