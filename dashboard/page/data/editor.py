"""Edit the data in use: choose the candidates, change values, and add or remove places."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from dashboard.page import state
from dashboard.page.data.frames import column_settings, parts, places_frame
from dashboard.page.data.memory import memory
from dashboard.page.data.reading import Step, reporter
from dashboard.page.data.waiting import Errand, show_progress
from dashboard.page.map_frame import Spot
from dashboard.page.markup import markdown_text, paragraph
from dashboard.study import editing
from dashboard.study.editing import places_of
from dashboard.study.study import Study
from dashboard.study.typed import read_number, write_number
from solver import InputError
from solver.model.arrays import Flags, frozen
from solver.places import Places, by_column, by_demand, column_values
from solver.stopping import Cancel

_MOST_VALUES = 2000
# These are typed as text, since the table's own number cells cannot read "90,000".
_NUMBERS = {"demand": "Demand", "capacity": "Capacity", "opening_cost": "Opening cost"}


@dataclass(frozen=True, eq=False)
class _Filter:
    """Of the `pool`, the candidates have one of `values` in `column`, and the `least` demand."""

    pool: Flags
    column: str = ""
    values: tuple[str, ...] = ()
    least: float | None = None

    def chosen(self, places: Places) -> Flags:
        among, flags = replace(places, candidate=self.pool), self.pool
        if self.column and self.values:
            flags = flags & by_column(among, self.column, self.values)
        return flags & by_demand(among, self.least) if self.least else flags


@dataclass
class _Editor:
    """What the editor remembers between clicks.

    Attributes:
        seen: The data and today's sites as the editor left them.
        start: The places that the table was drawn with. It reports its edits against these.
        tables: Counts the tables, so that a new one gets a new key.
        new: What was typed or clicked for a place to add, or None while that form is closed.
        routing: An edit whose places are still being driven to.
    """

    filter: _Filter | None = None
    seen: Hashable = None
    start: Places | None = None
    tables: int = 0
    part: str = "sites"
    error: str | None = None
    new: dict[str, str] | None = None
    routing: Errand = field(default_factory=Errand)


def map_click() -> Callable[[Spot], None] | None:
    """While a place is being added, a click on the map gives its position."""
    return _place_at if memory().way == "edit" and _editor().new is not None else None


def data_editor(study: Study) -> None:
    kept, places = _editor(), places_of(study)
    if kept.filter is None or kept.seen != _seen(study):
        kept.filter, kept.seen, kept.error = _Filter(places.candidate), _seen(study), None
        kept.tables += 1
        kept.routing.drop()
    _filters(kept.filter, places)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _price_box(places)
        _buttons(study, places)
    with st.container():
        if kept.new is not None:
            _new_place(places, kept.new)
        _routing()
        if kept.error:
            st.error(markdown_text(f"{kept.error} The data on the map have not changed."))
    _table(places)
    paragraph("Double-click a number to change it. The plan follows at once.", "note")
    if study.settings.capacity is not None:
        paragraph("The sidebar gives every site one capacity, which overrules this table.", "note")


def _editor() -> _Editor:
    return state.remembered(_Editor)


def _seen(study: Study) -> Hashable:
    """This changes when something else, such as Undo, has changed the data."""
    return study.unlimited.digest, study.settings.existing


def _filters(chosen: _Filter, places: Places) -> None:
    among = replace(places, candidate=chosen.pool)
    counts = {header: column_values(among, header) for header in places.columns}
    headers = [header for header, values in counts.items() if 1 < len(values) <= _MOST_VALUES]
    column = chosen.column if chosen.column in headers else ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not places.separate_sites:
            label = "Candidates: least demand"
            _number_box(label, chosen.least, "any", lambda new: _filter(least=new))
        if headers:
            st.selectbox(
                "Candidates: by column",
                ["", *headers],
                ["", *headers].index(column),
                lambda header: header or "(none)",
                width=190,
                **state.tie("own-by", column, lambda new: _filter(column=new, values=())),
            )
    if column:
        labels = {
            value: f"{value or '(blank)'} ({count:,})" for value, count in counts[column].items()
        }
        values = [value for value in chosen.values if value in labels]
        st.multiselect(
            markdown_text(f"Sites can open where {column} is"),
            labels,
            values,
            labels.__getitem__,
            placeholder="anything",
            **state.tie(f"own-in-{column}", values, lambda new: _filter(values=tuple(new))),
        )


def _price_box(places: Places) -> None:
    prices = places.opening_cost
    distinct = np.empty(0) if prices is None else np.unique(prices[places.candidate])
    _number_box(
        "Opening cost of every site",
        float(distinct[0]) if len(distinct) == 1 else None,
        "none" if prices is None else "as in the table",
        _set_price,
        "A budget needs opening costs. Give one for all, and then change some in the table.",
    )


def _number_box(
    label: str,
    value: float | None,
    placeholder: str,
    store: Callable[[float | None], None],
    help: str | None = None,
) -> None:
    def typed(text: str) -> None:
        try:
            store(_amount(text, label) if text.strip() else None)
        except InputError as unreadable:
            _editor().error = str(unreadable)

    text = "" if value is None else write_number(value)
    tied = state.tie(f"own-{label}", text, typed)
    st.text_input(label, text, placeholder=placeholder, help=help, width=190, **tied)


def _amount(text: str, subject: str) -> float:
    try:
        value = read_number(text)
    except InputError as unreadable:
        raise InputError(f"{subject}: {unreadable}") from None
    if value < 0:
        raise InputError(f"{subject} must be 0 or more.")
    return value


def _buttons(study: Study, places: Places) -> None:
    offers: dict[str, Callable[[], None]] = {}
    if _editor().new is None and not places.schematic:
        offers["Add a place"] = lambda: setattr(_editor(), "new", {})
    if places.opening_cost is not None:
        offers["Remove opening costs"] = partial(_set_price, None)
    if (editing.first_candidates(study) & ~places.candidate).any():
        offers["Lift the filter"] = partial(_allow, editing.first_candidates)
    elif (editing.possible_candidates(study) & ~places.candidate).any():
        offers["Make all of them candidates"] = partial(_allow, editing.possible_candidates)
    if study.original is not None:
        offers["Undo all edits"] = _restore
    for label, action in offers.items():
        st.button(label, on_click=action, type="tertiary")


def _new_place(places: Places, typed: dict[str, str]) -> None:
    axes = ("y", "x") if places.planar else ("Latitude", "Longitude")
    labels = {"name": "Name", "north": axes[0], "east": axes[1], "demand": "Demand"}
    with st.container(border=True, gap="xsmall"):
        paragraph("Click the map where the new place is, or type its position.", "note")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name, label in labels.items():
                text = typed.get(name, "")
                tied = state.tie(f"own-new-{name}", text, partial(_type, name))
                empty = "none: a site" if name == "demand" and places.separate_sites else None
                st.text_input(label, text, placeholder=empty, width=130, **tied)
            st.button("Add", on_click=_add, args=(axes,), type="primary")
            st.button("Cancel", "own-no-new", on_click=lambda: setattr(_editor(), "new", None))


def _type(name: str, text: str) -> None:
    if (typed := _editor().new) is not None:
        typed[name] = text


def _place_at(spot: Spot) -> None:
    for name, value in (("north", spot.latitude), ("east", spot.longitude)):
        _type(name, write_number(round(value, 5)))


def _add(axes: tuple[str, str]) -> None:
    def added(places: Places) -> Places:
        if not (typed.get("north") and typed.get("east")):
            raise InputError(f"Click the map, or give the {axes[0]} and the {axes[1]}.")
        point = _coordinate(typed["north"]), _coordinate(typed["east"])
        demand = _amount(typed["demand"], "Demand") if typed.get("demand") else None
        return editing.adding_place(places, typed.get("name", ""), point, demand)

    kept = _editor()
    typed = kept.new or {}
    if kept.new is not None:
        _apply(added)
        kept.new = typed if kept.error else None


def _coordinate(text: str) -> float:
    """Unlike an amount, 48.150 has only one reading."""
    try:
        return read_number(repr(float(text)).removesuffix(".0"))
    except ValueError:
        return read_number(text)


def _table(places: Places) -> None:
    kept, tables = _editor(), parts(places)
    if len(tables) > 1:
        st.segmented_control(
            "Table",
            ["sites", "places"],
            default=kept.part,
            required=True,
            format_func=str.capitalize,
            label_visibility="collapsed",
            **state.tie("own-part", kept.part, lambda new: setattr(_editor(), "part", new)),
        )
    rows = tables.get(kept.part, tables["places"])
    key = f"own-table-{kept.tables}-{rows[0]}"
    if key not in st.session_state or kept.start is None:
        kept.start = places
    frame, columns = places_frame(kept.start, rows), column_settings(places)
    for name in _NUMBERS.keys() & set(frame):
        frame[name] = [None if np.isnan(value) else write_number(value) for value in frame[name]]
        columns[name] = st.column_config.TextColumn(_NUMBERS[name], alignment="right")
    frame.insert(sum(not name.isdigit() for name in frame), "remove", False)
    st.data_editor(
        frame,
        key=key,
        on_change=_take_cells,
        args=(key, kept.tables, int(rows[0])),
        hide_index=True,
        placeholder="no limit",
        column_config=columns | {"remove": "Remove"},
    )


def _take_cells(key: str, table: int, first_row: int) -> None:
    kept = _editor()
    if kept.start is None or kept.filter is None or table != kept.tables:
        return  # A late message from a table whose data have been replaced.
    start, pool = kept.start, kept.filter.pool
    cells = {first_row + int(row): new for row, new in st.session_state[key]["edited_rows"].items()}
    _apply(lambda _: _with_cells(start, cells), keep_table=True)
    now = places_of(state.workspace().study)
    if len(now.ids) == len(start.ids):
        ticked = now.candidate != start.candidate
        kept.filter = replace(kept.filter, pool=np.where(ticked, now.candidate, pool))


def _with_cells(places: Places, cells: Mapping[int, Mapping[str, Any]]) -> Places:
    """A blank capacity is no limit, and any other blank is 0."""
    values: dict[str, Any] = {}
    staying = np.ones(len(places.ids), np.bool_)
    for row, changes in cells.items():
        for name, value in changes.items():
            if name == "remove":
                staying[row] = not value
                continue
            if name in _NUMBERS:
                blank = np.inf if name == "capacity" else 0.0
                text, subject = (value or "").strip(), f"{_NUMBERS[name]} of {places.names[row]}"
                value = _amount(text, subject) if text else blank
            values.setdefault(name, getattr(places, name).copy())[row] = value
    values = {name: frozen(column, column.dtype) for name, column in values.items()}
    places = replace(places, **values)
    return places if staying.all() else places.take(np.flatnonzero(staying))


def _set_price(price: float | None) -> None:
    def priced(places: Places) -> Places:
        prices = None if price is None else frozen(np.full(len(places.ids), price), np.float64)
        return replace(places, opening_cost=prices)

    _apply(priced)


def _filter(**changes: Any) -> None:
    if (kept := _editor()).filter is not None:
        _apply_filter(replace(kept.filter, **changes))


def _allow(which: Callable[[Study], Flags]) -> None:
    _apply_filter(_Filter(which(state.workspace().study)))


def _apply_filter(chosen: _Filter) -> None:
    def filtered(places: Places) -> Places:
        flags = chosen.chosen(places)
        if not (flags | places.existing).any():
            raise InputError("No candidate site would be left. Make the choice wider.")
        return replace(places, candidate=flags)

    _apply(filtered)
    if not _editor().error:
        _editor().filter = chosen


def _restore() -> None:
    _apply(lambda _: editing.unedited_places(state.workspace().study))
    _editor().filter = None


def _apply(change: Callable[[Places], Places], *, keep_table: bool = False) -> None:
    """After a refusal, the controls and the table go back to what is in use."""
    kept, study = _editor(), state.workspace().study
    if kept.seen != _seen(study):
        return
    kept.error, before = None, places_of(study)
    try:
        places = change(before)
        # The table would go on showing a removed row, or one of today's sites as no candidate.
        keep_table &= places.ids == before.ids and not (places.existing & ~places.candidate).any()
        if editing.needs_routing(study, places):
            kept.routing.start(partial(_routed, study, places))
            keep_table = False
        else:
            _use(editing.with_places(study, places))
    except InputError as refusal:
        kept.error, keep_table = str(refusal), False
    kept.tables += not keep_table


def _use(edited: Study) -> None:
    kept, rows = _editor(), state.workspace().study.unlimited.places.ids
    state.edit(editing.taking_edits, edited)
    study = state.workspace().study
    kept.seen = _seen(study)
    if study.unlimited.places.ids != rows:
        kept.filter = _Filter(study.unlimited.places.candidate)


def _routed(
    study: Study, places: Places, *, progress: Callable[[Step], None], cancel: Cancel
) -> Study:
    return editing.with_places(study, places, reporter(progress, cancel))


def _routing() -> None:
    kept = _editor()
    if (report := kept.routing.report()) is None:
        return
    if report.running:
        show_progress(lambda: _editor().routing)
        return
    kept.routing.drop()
    kept.error = report.error
    if report.result is not None:
        _use(report.result)
        kept.tables += 1
        st.rerun()
