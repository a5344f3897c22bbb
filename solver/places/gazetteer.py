"""The bundled places of every country, and finding them by name."""

import json
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from solver.errors import InputError
from solver.places.bundled import data_file

INDEX = "countries"
# The column of `Places` that tells which town each looked-up name was taken to mean.
MATCH_COLUMN = "Matched to"
_OTHER_NAMES = {
    "uk": "GB",
    "great britain": "GB",
    "britain": "GB",
    "united states of america": "US",
    "czech republic": "CZ",
    "slovak republic": "SK",
    "turkiye": "TR",
    "holland": "NL",
    "cote d ivoire": "CI",
    "korea": "KR",
    "russian federation": "RU",
    "viet nam": "VN",
    "uae": "AE",
    "drc": "CD",
    "dr congo": "CD",
    "palestine": "PS",
    "east timor": "TL",
    "cape verde": "CV",
    "macedonia": "MK",
    "swaziland": "SZ",
    "burma": "MM",
}
# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_SHORT_WORDS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
# A place that only goes by a name in other languages rivals its owner if this much larger.
_RIVAL_TIMES = 20


class Country(NamedTuple):
    """`key` names it in "united-states-40". `places` is how many towns are bundled."""

    key: str
    name: str
    code: str
    long_code: str
    people: int
    places: int


class Town(NamedTuple):
    """A place in GeoNames. It is not `counted` if its people belong to a larger one too."""

    id: int
    name: str
    latitude: float
    longitude: float
    population: int
    region: str
    region_code: str = ""
    counted: bool = True
    spellings: str = ""

    def __str__(self) -> str:
        people = f"{self.population:,} people" if self.population else ""
        return ", ".join(filter(None, (self.name, self.region, people)))


def folded(name: str) -> str:
    """A name without letter case, accents and punctuation, and with "St" spelt out."""
    letters = name.casefold()
    if not letters.isascii():
        split = unicodedata.normalize("NFKD", letters.translate(_PLAIN_LETTERS))
        letters = "".join(letter for letter in split if not unicodedata.combining(letter))
    return " ".join(_SHORT_WORDS.get(word, word) for word in re.findall(r"[^\W_]+", letters))


@cache
def all_countries() -> dict[str, Country]:
    """Every country that has places, by its key, in order of name."""
    found = (
        Country(_without_article(name).replace(" ", "-"), name, *rest)
        for name, *rest in _member(INDEX)
    )
    return {country.key: country for country in sorted(found)}


def find_country(text: str) -> Country | None:
    """The country with this English name or ISO code."""
    words = _without_article(text)
    code = _OTHER_NAMES.get(words, words.replace(" ", "").upper())
    countries = all_countries()
    by_code = (one for one in countries.values() if code in (one.code, one.long_code))
    return countries.get(words.replace(" ", "-")) or next(by_code, None)


def country_named(text: str) -> Country:
    """The country with this English name or ISO code.

    Raises:
        InputError: There is none.
    """
    if country := find_country(str(text)):
        return country
    close = get_close_matches(folded(str(text)).replace(" ", "-"), all_countries(), 1)
    example = all_countries()[close[0] if close else "hungary"]
    raise InputError(
        f"{str(text)[:60]!r} is no known country. Give its English name or its ISO code, such as "
        f"{example.name} or {example.code}."
    )


@lru_cache(maxsize=4)
def towns_of(country: Country) -> list[Town]:
    """All the country's places, largest first."""
    stored = _member(country.code)
    regions = [stored["regions"][at] for at in stored["region"]]
    towns = map(
        Town,
        accumulate(stored["id"]),
        stored["name"],
        *([value / 1000 for value in stored[axis]] for axis in ("latitude", "longitude")),
        stored["population"],
        *zip(*regions, strict=True),
        map(bool, stored["counted"]),
        stored["spellings"],
    )
    return sorted(towns, key=lambda town: -town.population)


def towns_called(country: Country, name: str) -> list[Town]:
    """The places that go by a name, largest first."""
    own, other = (index.get(folded(name), []) for index in _indexes(country))
    # Dropped accents make Munster of Münster, but nobody adds an accent by mistake.
    exact = [town for town in own if not name.isascii() and town.name.lower() == name.lower()]
    own = exact or own
    least = _RIVAL_TIMES * max(own[0].population, 1000) if own else 0
    return [*(town for town in other if town.population >= least), *own]


def likely_countries(names: Iterable[str]) -> list[Country]:
    """The countries that have over half of these names, the best first, and at most three."""
    wanted = {name.partition(",")[0].strip().casefold() for name in names}
    counts = {}
    for country in all_countries().values():
        stored = _member(country.code)
        known = "|".join([*stored["name"], *stored["spellings"]]).casefold().split("|")
        counts[country] = len(wanted.intersection(known))
    best = sorted(counts, key=lambda country: -counts[country])[:3]
    return [country for country in best if 2 * counts[country] > len(wanted)]


@lru_cache(maxsize=2)
def _indexes(country: Country) -> tuple[dict[str, list[Town]], dict[str, list[Town]]]:
    """The places by their own names, and by their other spellings."""
    own, other = defaultdict(list), defaultdict(list)
    for town in towns_of(country):
        own[folded(town.name)].append(town)
        for spelling in filter(None, town.spellings.split("|")):
            other[folded(spelling)].append(town)
    return own, other


def _without_article(name: str) -> str:
    return folded(name).removeprefix("the ")


def _member(name: str) -> Any:
    with zipfile.ZipFile(data_file("world.zip")) as archive:
        return json.loads(archive.read(name))
