"""Settings as text, for the address and the store. docs/reference/page.md lists the names."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from dashboard.study.settings import (
    COSTS,
    CURVES,
    GOALS,
    NAVIGATION,
    PLANS,
    SITE_LISTS,
    TAB_OF,
    TOOLS,
    VIEWS,
    Settings,
)
from solver import InputError
from solver.model.failure import Point
from solver.places import bundled_count, bundled_network
from solver.solving import METHODS, SUBPROBLEMS

FEWEST_TOWNS = 5
LOWEST_THETA = -100.0
LARGEST_COUNT = 10_000
LARGEST_AMOUNT = 1e15
# These mean something only on the data that they were chosen for.
_OF_THE_DATA = ("circle", "radius", "closed", "by")
# The setting behind each list of a link.
_LISTS = {"open" if name == "existing" else name: name for name in SITE_LISTS}
_OWN_DATA = (
    "This link was made with its sender's own data, which a link cannot carry, so the bundled "
    "towns are shown. Ask for the study file, and open it from the study's menu."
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


def _flag(text: str) -> bool:
    return _choice(("0", "1"))(text) == "1"


def _point(text: str) -> Point:
    try:
        north, east = map(_number(float, -LARGEST_AMOUNT, LARGEST_AMOUNT), text.split(","))
    except ValueError:
        raise ValueError("a latitude and a longitude, such as 48.7,19.1") from None
    return north, east


def _points(text: str) -> tuple[Point, ...]:
    return tuple(map(_point, filter(None, text.split(";"))))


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
    "max_new": _number(int, 0, LARGEST_COUNT),
    "budget": _number(float, 0, LARGEST_AMOUNT),
    "goal": _choice(GOALS),
    "plan": _choice(PLANS),
    "method": _choice(METHODS),
    "subproblem": _choice(SUBPROBLEMS),
    "time_limit": _number(float, 1, 86_400),
    "gap": _number(float, 0, 1),
    "question": _choice(TAB_OF),
    "view": _choice(VIEWS),
    "curve": _choice(CURVES),
    "within": _number(float, 0, LARGEST_AMOUNT),
    "share": _number(float, 0, 1),
    "slide": _number(int, 0, LARGEST_COUNT),
    "everyone": _flag,
    "circle": _point,
    "radius": _number(float, 0, LARGEST_AMOUNT),
    "circle_roads": _flag,
    "closed": _points,
    "tool": _choice(TOOLS),
    "harden": _number(int, 0, LARGEST_COUNT),
    "by": str,
}


def read(name: str, text: str) -> Any:
    """One setting from text. The ValueError says what was expected."""
    return _READERS[name](text)


def to_query(settings: Settings, *, own_data: bool = False) -> dict[str, list[str]]:
    """Only what differs from the defaults. Ids of a person's own places stay out of the link."""
    query = {
        name: [_text(value)]
        for name in _READERS
        if (value := getattr(settings, name)) != getattr(Settings, name)
    }
    for name, setting in () if own_data else _LISTS.items():
        if ids := [one for one in getattr(settings, setting) if one in _town_ids()]:
            query[name] = ids
    if _implies_today(query):
        query["plan"] = [settings.plan]
    return query


def from_query(
    query: Query, start: Settings | None = None, *, own_data: bool = False
) -> tuple[Settings, list[str]]:
    """`start` with what the query gives, and a notice for each value that could not be used."""
    values, notices = _values(query)
    if "data" in query and not own_data:
        notices.insert(0, _OWN_DATA)
        values = {name: value for name, value in values.items() if name not in _OF_THE_DATA}
    for name, setting in () if own_data else _LISTS.items():
        ids = list(dict.fromkeys(query.get(name, ())))
        if unknown := [one for one in ids if one not in _town_ids()]:
            notices.append(
                f"The link's {name} names “{unknown[0][:40]}”, which is no town's id. "
                "Unknown ids are left out."
            )
        if ids:
            values[setting] = tuple(one for one in ids if one in _town_ids())
    if _implies_today(query) and values.get("existing"):
        values["plan"] = "today"
    settings = replace(start or Settings(), **values)
    if set(settings.required) & set(settings.forbidden):
        notices.append("The link both requires and forbids a site. It stays required.")
        settings = settings.with_sites("required", settings.required)
    return settings, notices


def beyond_link(settings: Settings, *, own_data: bool) -> Settings:
    """Only what an address does not carry. The rest goes back to its default."""
    lists: dict[str, Any] = {
        name: tuple(one for one in getattr(settings, name) if own_data or one not in _town_ids())
        for name in SITE_LISTS
    }
    defaults = {name: getattr(Settings, name) for name in _READERS}
    return replace(settings, **defaults, **lists)


def to_record(settings: Settings) -> dict[str, list[str]]:
    """For the store and the study file: defaults too, and all ids. An unset value is empty."""
    values = {name: getattr(settings, name) for name in _READERS if name not in NAVIGATION}
    record = {name: [] if value is None else [_text(value)] for name, value in values.items()}
    return record | {name: list(getattr(settings, setting)) for name, setting in _LISTS.items()}


def from_record(record: object) -> Settings:
    """A setting that the record lacks has its default, so new settings need no migration."""
    if not isinstance(record, dict) or not all(
        isinstance(texts, list) and all(isinstance(text, str) for text in texts)
        for texts in record.values()
    ):
        raise InputError("The settings are not lists of text.")
    values, faults = _values(record)
    lists: dict[str, Any] = {
        setting: tuple(dict.fromkeys(record.get(name, ()))) for name, setting in _LISTS.items()
    }
    if faults:
        raise InputError("A setting has a value that this installation does not know.")
    settings = Settings(**(values | lists))
    return settings.with_sites("required", settings.required)


def _values(query: Query) -> tuple[dict[str, Any], list[str]]:
    values, notices = {}, []
    for name in _READERS:
        for text in query.get(name, ())[-1:]:
            try:
                values[name] = read(name, text)
            except ValueError as expected:
                notices.append(
                    f"The link's {name} is “{text[:40]}”, but must be {expected}. "
                    "The default is used."
                )
    return values, notices


def _text(value: object) -> str:
    if isinstance(value, tuple):
        is_point = not any(isinstance(part, tuple) for part in value)
        return ("," if is_point else ";").join(map(_text, value))
    return str(int(value) if isinstance(value, bool) else value).removesuffix(".0")


def _implies_today(query: Query) -> bool:
    """A link to today's network has it in hand, unless it names another plan."""
    return "open" in query and "plan" not in query and "network" in query.get("question", ())[-1:]


@cache
def _town_ids() -> frozenset[str]:
    return frozenset(bundled_network(None, "straight").places.ids)
