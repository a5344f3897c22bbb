"""The names of places: alone, in lists, and as people type them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from dashboard.views.wording.numbers import counted
from solver.places import Network, Places

# Letters that Unicode does not split into a base and an accent.
_STROKED = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "ŧ": "t", "þ": "th"}
    | {"æ": "ae", "œ": "oe", "’": "'", "-": " ", "–": " "}
)
_UNPRINTABLE = re.compile("[\0-\b\v-\x1f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=8)
def display_names(places: Places) -> tuple[str, ...]:
    """One per row. A name that several places, or several separate sites, share gets the id."""
    is_site = places.site_only.tolist()
    uses = Counter(zip(places.names, is_site, strict=True))

    def shown(name: str, code: str, site: bool) -> str:
        if not name or uses[name, site] > 1:
            name = code if name in code else f"{name} ({code})"
        return f"Site {name}" if site and name.isdigit() else name

    return tuple(map(shown, places.names, places.ids, is_site))


def listing(words: Sequence[str], most: int | None = None) -> str:
    """As in "A, B and C". A list longer than `most` ends in "and 5 more"."""
    if most is not None and len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def site_list(
    network: Network, sites: Iterable[int], most: int | None = None, noun: str = "site"
) -> str:
    """The names of sites or places, the largest town first.

    Long codes tell a reader nothing. So if a list may be cut, and holds only those, it is counted
    in `noun`s instead. With no noun it is listed all the same.
    """
    names, demand = display_names(network.places), network.instance.demand
    words = [names[site] for site in sorted(sites, key=lambda site: -demand[site])]
    if noun and most is not None and len(words) > 1 and all(map(is_long_code, words)):
        return counted(len(words), noun)
    return listing(words, most)


def plain(text: str) -> str:
    """For matching: without case, accents, hyphens or doubled spaces."""
    return " ".join(_unaccented(text.casefold()).translate(_STROKED).split())


def searchable(name: str) -> str:
    """The name, followed by its plain spelling if a filter that minds accents would need it."""
    return name if name.isascii() or plain(name) == name.casefold() else f"{name} ({plain(name)})"


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def printable(text: str) -> str:
    """The text without what XML cannot hold: control characters and broken Unicode."""
    return _UNPRINTABLE.sub(" ", text)


def capitalised(text: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, it leaves names as they are."""
    return text[:1].upper() + text[1:]


def group_name(label: str) -> str:
    return label or "(blank)"


def is_code(name: str) -> bool:
    """Whether a name is only an id, such as a census tract's, which tells a reader nothing."""
    return " " not in name and 3 * sum(map(str.isdigit, name)) >= len(name)


def is_long_code(name: str) -> bool:
    """Whether an id is too long to be said. People do call a site by a short one, such as "W12"."""
    return len(name) > 8 and is_code(name)
