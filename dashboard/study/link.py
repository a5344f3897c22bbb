"""Settings to URL parameters, and back. The names are public: docs/page.md lists them."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from dashboard.study.settings import COSTS, CURVES, QUESTIONS, RULES, VIEWS, Settings
from solver.places import bundled_count, bundled_network
from solver.solving import METHODS, SUBPROBLEMS

FEWEST_TOWNS = 5
LOWEST_THETA = -100.0
LARGEST_COUNT = 10_000
LARGEST_AMOUNT = 1e15
_SITE_LISTS = (*RULES, "failed", "open")
_OWN_DATA = (
    "This link was made with its sender's own data, which a link cannot carry, so the bundled "
    "towns are shown. Ask for the scenario file, and load it under Compare."
)

Query = Mapping[str, Sequence[str]]


def _number(kind: type, lowest: float, highest: float) -> Callable[[str], float]:
    def reader(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not lowest <= value <= highest:
            noun = "a whole number" if kind is int else "a number"
            raise ValueError(f"{noun} from {lowest:g} to {highest:,.0f}")
        return value

    return reader


def _choice(choices: Collection[str]) -> Callable[[str], str]:
    def reader(text: str) -> str:
        if text not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return text

    return reader


def _towns(text: str) -> float:
    return bundled_count() if text == "all" else _number(int, FEWEST_TOWNS, bundled_count())(text)


# Street tiles are left out on purpose: opening a link must never reach another host.
_READERS: dict[str, Callable[[str], Any]] = {
    "p": _number(int, 1, LARGEST_COUNT),
    "rho": _number(float, 0, 1),
    "k": _number(int, 0, LARGEST_COUNT),
    "theta": _number(float, LOWEST_THETA, 1),
    "towns": _towns,
    "costs": _choice(COSTS),
    "capacity": _number(float, 0, LARGEST_AMOUNT),
    "penalty": _number(float, 0, LARGEST_AMOUNT),
    "method": _choice(METHODS),
    "subproblem": _choice(SUBPROBLEMS),
    "time_limit": _number(float, 1, 86_400),
    "gap": _number(float, 0, 1),
    "question": _choice(QUESTIONS),
    "view": _choice(VIEWS),
    "curve": _choice(CURVES),
    "within": _number(float, 0, LARGEST_AMOUNT),
    "slide": _number(int, 0, LARGEST_COUNT),
}


def read(name: str, text: str) -> Any:
    """One setting from text. The ValueError says what was expected."""
    return _READERS[name](text)


def to_query(settings: Settings, *, own_data: bool = False) -> dict[str, list[str]]:
    """Only what differs from the defaults. Ids of a person's own places stay out of the link."""
    query = {
        name: [str(value).removesuffix(".0")]
        for name in _READERS
        if (value := getattr(settings, name)) != getattr(Settings, name)
    }
    if own_data:
        return query | {"data": ["own"]}
    lists = {
        name: [one for one in getattr(settings, name) if one in _town_ids()] for name in _SITE_LISTS
    }
    return query | {name: ids for name, ids in lists.items() if ids}


@cache
def _town_ids() -> frozenset[str]:
    return frozenset(bundled_network(None, "straight").places.ids)


def from_query(query: Query) -> tuple[Settings, list[str]]:
    """The settings, and a notice for each value that could not be used."""
    values: dict[str, Any] = {}
    notices = [_OWN_DATA] if "data" in query else []
    for name in _READERS:
        for text in query.get(name, ())[-1:]:
            try:
                values[name] = read(name, text)
            except ValueError as expected:
                notices.append(
                    f"The link's {name} is “{text[:40]}”, but must be {expected}. "
                    "The default is used."
                )
    settings = Settings(**values)
    for name in _SITE_LISTS:
        ids = list(dict.fromkeys(query.get(name, ())))
        if unknown := [one for one in ids if one not in _town_ids()]:
            notices.append(
                f"The link's {name} names “{unknown[0][:40]}”, which is no town's id. "
                "Unknown ids are left out."
            )
        kept: dict[str, Any] = {name: tuple(one for one in ids if one in _town_ids())}
        settings = replace(settings, **kept)
    if set(settings.required) & set(settings.forbidden):
        notices.append("The link both requires and forbids a site. It stays required.")
        settings = settings.with_sites("required", settings.required)
    return settings, notices
