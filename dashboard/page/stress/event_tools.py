"""The controls of What if? for named events: show one, draw an area, or name a group of sites."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from dashboard.page import events, state
from dashboard.page.data.memory import memory
from dashboard.page.data.waiting import Errand, show_progress
from dashboard.page.events import Laid
from dashboard.page.map_frame import Spot
from dashboard.study.study import Study
from solver import InputError
from solver.files import Report, adding_events, drawn_event, group_event
from solver.model.failure import Point
from solver.places import Network

LEAST_CORNERS = 3


@dataclass
class _Sketch:
    """The corners that have been clicked on the data with this `digest`."""

    digest: str = ""
    corners: list[Point] = field(default_factory=list)
    routing: Errand = field(default_factory=Errand)


def event_picker(study: Study) -> None:
    """Draw the list of the study's events, and the switch that plans against the one shown."""
    names = {"": "None"} | {event.name: event.name for event in study.events}
    shown = study.settings.event if study.settings.event in names else ""
    if study.events:
        tied = state.tie("event", shown, _show)
        at = list(names).index(shown)
        st.selectbox("Event", names, at, names.__getitem__, width=240, **tied)
    if shown:
        events.plan_against_switch(study, shown)
    elif not study.unlimited.places.schematic:
        st.button("Add a hazard map", on_click=_open_hazards)


def sketch_controls(study: Study) -> list[Point]:
    """Draw the controls of the area that is being drawn, and give its corners."""
    sketch = _sketch(study)
    if (report := sketch.routing.report()) is not None:
        if report.running:
            with st.container():
                show_progress(lambda: state.remembered(_Sketch).routing)
            return sketch.corners
        sketch.routing.drop()
        _finish(report.result, report.error)
        st.rerun()
    is_area = len(sketch.corners) >= LEAST_CORNERS
    _name_form("area", events.suggested_name(study, "Area"), _route_around, enabled=is_area)
    st.button("Undo corner", on_click=_undo_corner, disabled=not sketch.corners)
    return list(sketch.corners)


def add_corner(spot: Spot) -> None:
    corners = _sketch(state.workspace().study).corners
    if (corner := (spot.latitude, spot.longitude)) not in corners[-1:]:  # A double click is one.
        corners.append(corner)


def group_form(study: Study) -> None:
    """Draw the offer to keep the sites that are down as an event."""
    with st.popover("Name this group"):
        st.caption("Sites that fail together become an event, which a plan can be made against.")
        _name_form("group", events.suggested_name(study, "Group"), _add_group, enabled=True)


def _show(name: str) -> None:
    view = state.workspace().study.settings.view
    state.change(event=name, view="worst" if view == "normal" else view)


def _open_hazards() -> None:
    memory().way = "hazards"
    state.change(question="data")


def _sketch(study: Study) -> _Sketch:
    sketch = state.remembered(_Sketch)
    if sketch.digest != study.unlimited.digest:
        sketch.digest, sketch.corners = study.unlimited.digest, []
        sketch.routing.drop()
    return sketch


def _undo_corner() -> None:
    del state.remembered(_Sketch).corners[-1:]


def _name_form(kind: str, suggested: str, save: Callable[[str], None], *, enabled: bool) -> None:
    """In a form, a name that was typed counts even if Enter was not pressed."""
    key = f"name-of-{suggested}"

    def submit() -> None:
        save(st.session_state.get(key, "").strip() or suggested)

    form = st.form(f"form-{kind}", border=False, width="content")
    with form, st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        st.text_input("Name", key=key, placeholder=suggested, width=200)
        st.form_submit_button(f"Save the {kind}", on_click=submit, disabled=not enabled)


def _add_group(name: str) -> None:
    study = state.workspace().study
    try:
        if study.failure.sites:  # After a first click, the event has taken their place.
            events.add([group_event(study.unlimited, name, study.failure.sites)])
    except InputError as error:
        state.notify(str(error))


def _route_around(name: str) -> None:
    study = state.workspace().study
    if (sketch := _sketch(study)).corners:
        adding = partial(_with_area, name, tuple(sketch.corners))
        sketch.routing.start(partial(events.lay, study.unlimited, adding))


def _with_area(name: str, corners: tuple[Point, ...], data: Network, report: Report) -> Network:
    return adding_events(data, [drawn_event(data, name, corners, report)])


def _finish(laid: Laid | None, fault: str | None) -> None:
    """After an error the corners stay, so that only the name or a corner has to be put right."""
    if laid is None or laid.error:
        state.notify(str(laid.error if laid else fault or "The area was not saved."))
    else:
        events.add(laid.events)
