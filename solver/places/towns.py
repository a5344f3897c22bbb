"""The largest towns of a country, as a network. Slovakia's have a checked file of their own."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from solver.errors import InputError
from solver.model.arrays import frozen
from solver.model.settings import whole_number
from solver.places.building import build_network
from solver.places.bundled import data_file
from solver.places.countries import with_article
from solver.places.gazetteer import Town, all_countries, country_named, towns_of
from solver.places.network import Network, Places
from solver.places.notes import Note

HOME = "slovakia"
# Past this many trips, only the largest towns are candidate sites. All are, up to 3,162 towns.
MOST_COSTS = 10_000_000
# With less of the country's people than this, too many villages are missing for a rural study.
RURAL_SHARE = 0.75


def bundled_countries() -> dict[str, str]:
    """Each country's name by its key, such as "united-states", in alphabetical order."""
    return {key: country.name for key, country in all_countries().items()}


def country_key(country: str) -> str:
    """The key of the country with this key, English name or ISO code.

    Raises:
        InputError: There is no such country.
    """
    # The first screen needs no index of the countries.
    return HOME if country == HOME else country_named(country).key


def bundled_count(country: str = HOME) -> int:
    """How many of a country's towns are bundled."""
    return len(_towns(HOME)) if country_key(country) == HOME else country_named(country).places


def bundled_network(
    count: int | None = None, costs: str | None = None, country: str = HOME
) -> Network:
    """A country's largest towns, largest first. Demand is the population, and ids are GeoNames'.

    Args:
        count: How many. The default is all that are bundled.
        costs: "straight", or in Slovakia "driving", which is the default there.
        country: Its key, English name or ISO code.

    Raises:
        InputError: The country is unknown, has fewer towns, or has no driving estimate.
    """
    key = country_key(country)
    most = bundled_count(key)
    count = most if count is None else whole_number("The number of towns", count, 1)
    if count > most:
        raise InputError(
            f"{count:,} towns were asked for, but {most:,} are bundled. "
            f"Ask for fewer, or for {key}-all."
        )
    if key == HOME:
        return _home_network(count, costs or "driving")
    return _foreign_network(count, costs or "straight", key)


def share_note(count: int, country: str) -> Note:
    """How many of the country's people its `count` largest towns hold. Too few is a warning."""
    about, towns = country_named(country), _towns(country_key(country))
    # The country's figure is older than some of the towns'.
    held, most = (
        min(sum(town.population for town in some) / max(about.people, 1), 1)
        for some in (towns[:count], towns)
    )
    text = f"These places hold about {_percent(held)} of the people of {with_article(about.name)}."
    if held >= RURAL_SHARE:
        return Note(text)
    text += " That is too few for a study of rural access"
    if count < len(towns):
        text += f". All {len(towns):,} bundled places hold {_percent(most)}"
    if most < RURAL_SHARE:
        text += ", so for that bring a complete list or a population grid"
    return Note(f"{text}.", warning=True)


@lru_cache(maxsize=16)
def _home_network(count: int, costs: str) -> Network:
    if count == bundled_count():
        name, title = "slovakia-all", f"{count} Slovak towns and villages"
    else:
        name, title = f"slovakia-{count}", f"Slovakia's {count} largest towns"
    return replace(build_network(_places(_towns(HOME)[:count]), costs, title), bundled=name)


@lru_cache(maxsize=4)
def _foreign_network(count: int, costs: str, key: str) -> Network:
    about = country_named(key)
    name, title = f"{key}-{count}", f"The {count:,} largest towns of {with_article(about.name)}"
    if count == about.places:
        name, title = f"{key}-all", f"{count:,} towns and villages of {with_article(about.name)}"
    places, notes = _places(_towns(key)[:count]), [share_note(count, key)]
    if (sites := int(places.candidate.sum())) < count:
        notes.append(Note(f"The {sites:,} largest of the {count:,} places are candidate sites."))
    return replace(build_network(places, costs, title), bundled=name, notes=tuple(notes))


def _places(towns: Sequence[Town]) -> Places:
    count = len(towns)
    return Places(
        ids=tuple(str(town.id) for town in towns),
        names=tuple(town.name for town in towns),
        latitude=frozen([town.latitude for town in towns], np.float64),
        longitude=frozen([town.longitude for town in towns], np.float64),
        demand=frozen([town.population for town in towns], np.float64),
        candidate=frozen(np.arange(count) < MOST_COSTS // count, np.bool_),
        capacity=frozen(np.full(count, np.inf), np.float64),
        demand_unit="people",
        columns={"Region": tuple(town.region for town in towns)},
    )


def _towns(key: str) -> list[Town]:
    if key == HOME:
        return _home_towns()
    return [town for town in towns_of(country_named(key)) if town.counted]


@cache
def _home_towns() -> list[Town]:
    with data_file("towns.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return [
        Town(int(own), name, float(latitude), float(longitude), int(people), region)
        for own, name, latitude, longitude, people, region in rows
    ]


def _percent(share: float) -> str:
    return f"{100 * share:.{int(share < 0.01)}f} %"
