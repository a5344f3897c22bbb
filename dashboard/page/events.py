"""Adding an event to the study, and planning against it. Stress test and Data both do that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.data.reading import Step, reporter
from dashboard.study.settings import NO_FAILURE
from dashboard.study.study import Study
from solver import Event, InputError
from solver.files import AmbiguityError, Report, adding_events, checked_name, event_warning
from solver.places import Network
from solver.stopping import Cancel

_PLAN_AGAINST = (
    "On: the worst case includes this event, and the best plan is found again. "
    "Off: it is only a what-if."
)


@dataclass(frozen=True)
class Laid:
    """Events that were laid over the data with this `digest`, or why they could not be."""

    digest: str
    events: tuple[Event, ...] = ()
    notes: tuple[str, ...] = ()
    error: InputError | None = None

    @property
    def question(self) -> AmbiguityError | None:
        return self.error if isinstance(self.error, AmbiguityError) else None


def lay(
    data: Network,
    adding: Callable[[Network, Report], Network],
    *,
    progress: Callable[[Step], None],
    cancel: Cancel,
) -> Laid:
    """The work of a job: `adding` gives the data with more events, and can take a while."""
    try:
        found = adding(data, reporter(progress, cancel))
    except InputError as error:
        return Laid(data.digest, error=error)
    events = found.instance.events[len(data.instance.events) :]
    return Laid(data.digest, events, found.notes[len(data.notes) :])


def add(events: Sequence[Event], name: str = "") -> None:
    """Put the events in the study as what-ifs, and show the first.

    `name` renames a single event.
    """
    before = state.workspace().study
    state.edit(_adding, events, name)
    study = state.workspace().study
    data = study.unlimited
    if len(study.events) > len(before.events) and (
        note := event_warning(data, data.instance.events[-1])
    ):
        state.notify(note)


def suggested_name(study: Study, noun: str) -> str:
    """Such as "Area 2"."""
    taken = {event.name for event in study.events}
    return next(name for n in range(1, len(taken) + 2) if (name := f"{noun} {n}") not in taken)


def plan_against_switch(study: Study, name: str) -> None:
    """Draw the switch that makes an event a threat, or only a what-if."""
    is_on = name not in study.settings.what_if_only
    tied = state.tie(f"plan-against-{name}", is_on, partial(state.edit, planning, name))
    st.toggle("Plan against it", is_on, help=_PLAN_AGAINST, **tied)


def planning(study: Study, name: str, against: bool) -> Study:
    """With the worst case including this event, or leaving it out."""
    others = [one for one in study.settings.what_if_only if one != name]
    return study.changed(what_if_only=others if against else [*others, name])


def showing(study: Study, name: str) -> Study:
    """With this event alone as the failure on the map."""
    view = "worst" if study.settings.view == "normal" else study.settings.view
    return study.changed(**NO_FAILURE).changed(event=name, view=view, tool="event")


def without(study: Study, name: str) -> Study:
    return study.with_events(one for one in study.unlimited.instance.events if one.name != name)


def _adding(study: Study, events: Sequence[Event], name: str) -> Study:
    if name and len(events) == 1:
        events = [replace(events[0], name=checked_name(name))]
    every = adding_events(study.unlimited, events).instance.events
    what_ifs = (*study.settings.what_if_only, *(event.name for event in events))
    return showing(study.with_events(every).changed(what_if_only=what_ifs), events[0].name)
