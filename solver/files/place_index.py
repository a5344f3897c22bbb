"""The places of a file, and finding the one that another table means by a label."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import takewhile

import numpy as np

from solver.errors import InputError
from solver.files.source import Slot, quoted
from solver.files.table import tidy
from solver.model.arrays import Flags, Ints
from solver.places.network import Places
from solver.places.notes import Note


@dataclass(frozen=True, eq=False)
class PlacesFile:
    """Places, and how they were read.

    Attributes:
        columns: The header that each role was read from.
        keys: The other columns whose values all differ. A cost file may use them as the ids.
        id_chosen: Whether the user has named the column of the ids.
        numbered: Whether the file has no ids, so that they are mere row numbers.
        rows: Each place's row number in the file.
        order: For each row of data in the file, its place, or -1 if it was left out.
    """

    name: str
    places: Places
    columns: dict[str, str]
    notes: tuple[Note, ...] = ()
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    id_chosen: bool = False
    numbered: bool = False
    rows: tuple[int, ...] = ()
    order: Ints | None = None

    @property
    def places_in_order(self) -> Ints:
        return np.arange(len(self.places.ids)) if self.order is None else self.order

    def without(self, dropped: Flags) -> "PlacesFile":
        kept, order = np.flatnonzero(~dropped), self.places_in_order
        moved = np.append(np.where(dropped, -1, (~dropped).cumsum() - 1), -1)
        return replace(
            self,
            places=self.places.take(kept),
            keys={key: tuple(cells[at] for at in kept) for key, cells in self.keys.items()},
            rows=tuple(self.rows[at] for at in kept) if self.rows else (),
            order=moved[order],
        )


class PlaceIndex:
    """By id; else by id in other letter case or as a spreadsheet shows a number; else by name.

    Last come ids and names without their accents, which route planners often drop. With a `key`,
    that column stands in for both. Rows count from `first`, since sites come after the places.
    """

    def __init__(
        self, file: PlacesFile, slot: Slot = "places", first: int = 0, key: str | None = None
    ) -> None:
        self.file, self.slot, self.first, self.key = file, slot, first, key
        places = file.places
        self.ids, self._names = (places.ids, places.names) if key is None else (file.keys[key], ())
        self._exact = {own: row for row, own in enumerate(self.ids, first)}

    @cached_property
    def others(self) -> list["PlaceIndex"]:
        """An index for each column that could hold the ids instead."""
        return [PlaceIndex(self.file, self.slot, self.first, key) for key in self.file.keys]

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for form in (_unaccented, loosely):
            for labels in dict.fromkeys((self._names, self.ids)):
                groups |= _grouped(labels, form, self.first)
        return groups

    def matches(self, label: str) -> list[int]:
        place = self._exact.get(label)
        if place is None and (place := self._exact.get(tidy(label))) is None:
            return self._loose.get(loosely(label), []) if label.strip() else []
        return [place]

    def readings(self, labels: Sequence[str]) -> Iterator[tuple["PlaceIndex", Ints]]:
        """Each column in which every label has exactly one row, the ids first, with those rows."""
        for index in (self, *self.others):
            found = list(takewhile(lambda rows: len(rows) == 1, map(index.matches, labels)))
            if len(found) == len(labels):
                yield index, np.array(found).ravel()

    def fault(self, label: str, where: str, advice: str = "") -> InputError:
        if not label.strip():
            return InputError(f"{where}: the id is blank. Give the id of a place.")
        if found := self.matches(label):
            return InputError(
                f"{where}: {quoted(tidy(label))} fits {len(found)} places in {self.file.name}. "
                "Give the places an id column, and use those ids here."
            )
        return InputError(
            f"{where}: the id {quoted(tidy(label))} is not in {self.file.name}, whose ids are like "
            f"{quoted(self.ids[0])}. Correct it, add that place, or remove it here.{advice}"
        )


def describe(places: Places, row: int) -> str:
    own, name = places.ids[row], places.names[row]
    return quoted(own) if own.startswith(name) else f"{quoted(own)} ({name[:60]})"


def _grouped(labels: Iterable[str], key: Callable[[str], str], first: int) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for place, label in enumerate(labels, first):
        groups[key(label)].append(place)
    return groups


def _unaccented(label: str) -> str:
    if label.isascii():
        return loosely(label)
    letters = unicodedata.normalize("NFD", loosely(label))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def loosely(label: str) -> str:
    """A label without what a spreadsheet changes: letter case, leading zeros and a ".0"."""
    # An apostrophe keeps a spreadsheet from taking text for a formula.
    text = re.sub(r"^'(?=[-=+@])", "", tidy(label).casefold())
    number = re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text)
    return number[1] if number else text
