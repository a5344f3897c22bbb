"""Sites as people type them: by id, or by name in any case and with or without accents."""

import csv
import difflib
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from dashboard.views.wording import display_names, listing, plain
from solver import InputError
from solver.places import Network

_MOST_LISTED = 6


class SiteFinder:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._places = network.places

    def rows(self, flag: str, texts: Iterable[str]) -> tuple[int, ...]:
        """The sites of each use of `flag`. A text is one site, or several with commas between."""
        found = {self._row(flag, word) for text in texts for word in self._words(text)}
        return tuple(sorted(found))

    def name(self, row: int) -> str:
        return display_names(self._places)[row]

    def _words(self, text: str) -> list[str]:
        if self._matches(text.strip()):
            return [text.strip()]
        rows = csv.reader(text.splitlines(), skipinitialspace=True)
        return [word.strip() for row in rows for word in row if word.strip()]

    def _row(self, flag: str, word: str) -> int:
        matches = self._matches(word)
        if not matches:
            noun = "site" if self._places.separate_sites else "place"
            raise InputError(
                f"{flag} names '{word}', which is not a {noun} in {self._network.title}. "
                f"{self._advice(word)}"
            )
        sites = [row for row in matches if self._places.candidate[row]]
        if not sites:
            raise InputError(
                f"{flag} names '{word}', which is not a candidate site. "
                "Leave it out, or make that place a candidate."
            )
        if len(sites) > 1:
            ids = listing([f"'{self._places.ids[row]}'" for row in sites], _MOST_LISTED)
            raise InputError(
                f"{flag} names '{word}', which fits {len(sites)} sites. "
                f"Give one of their ids: {ids}."
            )
        return sites[0]

    def _matches(self, word: str) -> list[int]:
        """The closest kind of match decides, so that an id always means its own place.

        Separate sites have ids and names of their own, which come before those of the places.
        """
        places = self._places
        kinds = [
            [row for row, spelling in enumerate(spellings) if spelling == word]
            for spellings in (places.ids, places.names, display_names(places))
        ]
        kinds.append(sorted(self._by_plain_spelling.get(plain(word), ())))
        sites = [[row for row in rows if places.site_only[row]] for rows in kinds]
        return next(filter(None, sites + kinds), [])

    @cached_property
    def _by_plain_spelling(self) -> dict[str, set[int]]:
        rows = defaultdict(set)
        for row, spellings in enumerate(zip(self._places.ids, self._places.names, strict=True)):
            for spelling in spellings:
                rows[plain(spelling)].add(row)
        return rows

    def _advice(self, word: str) -> str:
        sites = {
            spelling: min(candidates)
            for spelling, rows in self._by_plain_spelling.items()
            if (candidates := [row for row in rows if self._places.candidate[row]])
        }
        for close in difflib.get_close_matches(plain(word), sites, 1, 0.8):
            return f"Did you mean '{self.name(sites[close])}'?"
        return f"Give an id or a name, such as '{self.name(int(self._network.instance.sites[0]))}'."
