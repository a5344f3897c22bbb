"""Settings as text, for the address and the store. docs/reference/links.md lists the names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from dashboard.study.settings import FEWEST_TOWNS, LOCAL, NAVIGATION, SITE_LISTS, Settings, Texts
from solver import InputError
from solver.model.settings import Setting, declarations
from solver.places import HOME, Places, bundled_count, bundled_network

Query = Mapping[str, Sequence[str]]

# The setting behind each parameter of a link. Only today's sites go by another name.
PARAMETERS = {
    "open" if name == "existing" else name: setting
    for name, setting in declarations(Settings).items()
    if name not in LOCAL
}
ROW_LISTS = {f"{name}_rows": one.name for name, one in PARAMETERS.items() if one.name in SITE_LISTS}
# These mean something only on the data that they were chosen for.
_OF_THE_DATA = ("circle", "radius", "closed", "by")
_OWN_DATA = (
    "This link was made with its sender's own data, which a link cannot carry, so the bundled "
    "towns are shown. Ask for the study file, and open it from the study's menu."
)


def to_query(settings: Settings, *, own_data: bool = False) -> dict[str, list[str]]:
    """Only what differs from the defaults. Ids of a person's own places stay out of the link."""
    query = {}
    for name, setting in PARAMETERS.items():
        value = getattr(settings, setting.name)
        if setting.name in SITE_LISTS:
            value = tuple(one for one in value if not own_data and _is_town(one, settings.country))
        if value != setting.default:
            query[name] = _texts(setting, value)
    # Where the reader would assume something from a parameter's absence, the default is spelt out.
    while implied := _implied(query):
        query |= {name: [getattr(settings, name)] for name in implied}
    return query


def from_query(
    query: Query, start: Settings | None = None, *, own_data: bool = False
) -> tuple[Settings, list[str]]:
    """`start` with what the query gives, and a notice for each value that could not be used."""
    start = start or Settings()
    values, notices = _values(query, start.country)
    country = values.get("country", start.country)
    if values.get("towns", 0) > (most := bundled_count()) and country == HOME:
        del values["towns"]
        notices.append(
            f"The link's towns is “{query['towns'][-1][:40]}”, but must be at most {most}, or all. "
            "The default is used."
        )
    if "data" in query and not own_data:
        notices.insert(0, _OWN_DATA)
        values = {name: value for name, value in values.items() if name not in _OF_THE_DATA}
    for name, setting in PARAMETERS.items():
        if setting.name not in SITE_LISTS or not (ids := values.pop(setting.name, ())) or own_data:
            continue
        if unknown := [one for one in ids if not _is_town(one, country)]:
            notices.append(
                f"The link's {name} names “{unknown[0][:40]}”, which is no town's id. "
                "Unknown ids are left out."
            )
        values[setting.name] = tuple(one for one in ids if one not in unknown)
    usable = {name: texts for name, texts in query.items() if _is_usable(name, values)}
    settings = replace(start, **_implied(usable) | values)
    if set(settings.required) & set(settings.forbidden):
        notices.append("The link both requires and forbids a site. It stays required.")
        settings = settings.with_sites("required", settings.required)
    return settings, notices


def rows_query(settings: Settings, places: Places) -> dict[str, list[str]]:
    """The lists of sites as rows of a stored study's own places, which give away no id or name."""
    rows = {one: str(row) for row, one in enumerate(places.ids)}
    lists = {
        name: [rows[one] for one in getattr(settings, setting) if one in rows]
        for name, setting in ROW_LISTS.items()
    }
    return {name: [",".join(found)] for name, found in lists.items() if found}


def with_rows(settings: Settings, query: Query, places: Places) -> tuple[Settings, list[str]]:
    """`settings` with the lists that `rows_query` wrote, and a notice if a row is unknown."""
    ids = {str(row): one for row, one in enumerate(places.ids)}
    notices = []
    for name, setting in ROW_LISTS.items():
        rows = [row for text in query.get(name, ()) for row in text.split(",")]
        if not ids.keys() >= set(rows):
            notices.append(f"The link's {name} has a row that these data lack. It is left out.")
        settings = settings.with_sites(setting, [ids[row] for row in rows if row in ids])
    return settings, notices


def to_record(settings: Settings) -> dict[str, list[str]]:
    """For the store and the study file: defaults too, and all ids. An unset value is empty."""
    return {
        name: _texts(setting, getattr(settings, setting.name))
        for name, setting in PARAMETERS.items()
        if name not in NAVIGATION
    }


def from_record(record: object) -> Settings:
    """The settings that `to_record` gave this for, in this version or an earlier one.

    A setting that the record lacks has its default, so new settings need no migration.

    Raises:
        InputError: It is no such record, or a value is out of its range.
    """
    if not isinstance(record, dict) or not all(
        isinstance(texts, list) and all(isinstance(text, str) for text in texts)
        for texts in record.values()
    ):
        raise InputError("The settings are not lists of text.")
    values, faults = _values(record, HOME)
    if faults:
        raise InputError("A setting has a value that this installation does not know.")
    settings = Settings(**_implied(record) | values)
    return settings.with_sites("required", settings.required)


def _values(query: Query, country: str) -> tuple[dict[str, Any], list[str]]:
    values: dict[str, Any] = {}
    notices = []
    for name, setting in PARAMETERS.items():
        if not (texts := query.get(name)):
            continue
        kind = setting.kind
        if name == "towns" and texts[-1] == "all":
            texts = [str(max(bundled_count(values.get("country", country)), FEWEST_TOWNS))]
        try:
            value = kind.accept(texts) if isinstance(kind, Texts) else kind.parse(texts[-1])
        except (TypeError, ValueError, OverflowError):
            notices.append(
                f"The link's {name} is “{texts[-1][:40]}”, but must be {kind.expected}. "
                "The default is used."
            )
        else:
            values[setting.name] = value
    return values, notices


def _texts(setting: Setting, value: Any) -> list[str]:
    if isinstance(setting.kind, Texts):
        return list(value)
    return [] if value is None else [setting.kind.write(value)]


def _is_usable(name: str, values: Mapping[str, Any]) -> bool:
    return name in PARAMETERS and values.get(PARAMETERS[name].name, ()) != ()


def _implied(query: Query) -> dict[str, Any]:
    """What a link means by parameters that it leaves out."""

    def last(name: str) -> str:
        return (query.get(name) or [""])[-1]

    meant = {}
    if last("open") and last("question") == "network":
        meant["plan"] = "today"
    if last("kept") and (last("plan") or meant.get("plan")) == "today":
        meant["proposal"] = "kept"
    if last("rate"):
        meant["goal"] = "cost"
    return {name: value for name, value in meant.items() if not last(name)}


def _is_town(place: str, country: str) -> bool:
    """Other countries have too many towns to load for this, and every GeoNames id is a number."""
    return place in _town_ids() if country == HOME else place.isdecimal()


@cache
def _town_ids() -> frozenset[str]:
    return frozenset(bundled_network(None, "straight").places.ids)
