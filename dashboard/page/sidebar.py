"""The sidebar: the study, which plan is shown, the five sliders, the goal, and the rest."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from dashboard.page import fields, state
from dashboard.page.fields import choice_row
from dashboard.page.markup import markdown_text
from dashboard.page.study_menu import study_bar
from dashboard.study.failure import usual_radius
from dashboard.study.navigation import TAB_OF, view_of
from dashboard.study.replacing import with_towns
from dashboard.study.settings import GOALS, USUAL_REACH
from dashboard.study.study import Study
from dashboard.views import wording
from solver import InputError, Parameters
from solver.analysis import suggested_reach
from solver.ccg import installed_backends
from solver.model.parameters import SearchOptions
from solver.model.settings import Sites, declarations
from solver.places import HOME, KM_PER_MILE, Network, bundled_count

_TOWN_COUNTS = (10, 15, 20, 25, 30, 40, 50, 60, 80, 100, 150, 200, 300, 500)
_RADIUS_STEPS = 20
_METHODS = {
    "auto": "Automatic",
    "regions": "Region search",
    "ccg": "C&CG",
    "textbook": "C&CG as published (slow)",
}
_OF_ONE_PLAN = ("Stress test", "Data")
_RATE_UNIT = {"people": "person", "units": "unit"}
_SLIDERS = ("p", "rho", "k", "theta", "disaster_radius")
# These have a control beside the goal or under Plan. The library's other settings are Advanced.
_ELSEWHERE = ("within", "rate", "max_new", "budget")
_ADVANCED = [
    name
    for owner in (Parameters, SearchOptions)
    for name, one in declarations(owner).items()
    if name not in (*_SLIDERS, *_ELSEWHERE) and not isinstance(one.kind, Sites)
]


@contextmanager
def around(study: Study) -> Iterator[None]:
    """Open the sidebar now, and draw its controls after the view, even if that fails."""
    st.sidebar.html(
        "<h1 class='brand'>Robust p-median"
        "<small>Sites that still work on the worst day</small></h1>"
    )
    try:
        yield
    except Exception:
        _controls(study)
        raise
    _controls(study)


def _controls(study: Study) -> None:
    with st.sidebar:
        study_bar(study)
        # A container even when empty, so that the sliders below keep their place in the tree.
        with st.container(key="shown"):
            _plan_shown(study)
        _sliders(study)
        _goal(study)
        _data(study)
        # Drawn only when open, which keeps a dozen widgets out of every redraw.
        advanced = st.expander("Advanced", key="advanced", on_change="rerun")
        if advanced.open:
            with advanced:
                _advanced(study)


def _plan_shown(study: Study) -> None:
    plans, today = study.plans, study.pair.today
    names = {key: plan.name for key, plan in plans.items()}
    if set(plans) == {"best", "today"}:
        # The other views show both plans, or are about the best one.
        if TAB_OF[view_of(study.settings.question, study.settings.curve)] in _OF_ONE_PLAN:
            short = {"today": "Today", "best": "Proposal"}
            choice_row("Plan shown", short, study.shown.key, _show, labelled=True)
    elif len(plans) > 1:
        fields.plan_list("Plan shown", names, study.shown.key, _show)
        bases = {"today": "Nothing"} | names
        for key in {"best", study.pair.proposal.key}:
            del bases[key]
        if len(bases) > 1:
            fields.plan_list("Compare with", bases, today.key if today else "today", _compare_with)


def _show(key: str) -> None:
    state.edit(Study.showing, key)


def _compare_with(key: str) -> None:
    state.edit(Study.comparing_with, key)


def _sliders(study: Study) -> None:
    network = study.network
    sites = len(network.instance.sites)
    fields.slider(study, "p", 1, max(min(sites, 30 if sites <= 150 else 60), 2), 1)
    fields.slider(study, "rho", 0.0, 1.0, 0.01)
    fields.slider(study, "k", 0, 5, 1)
    fields.slider(study, "theta", -1.0, 1.0, 0.05)
    radius = study.settings.disaster_radius
    if network.instance.positions is not None or radius is not None:
        captions = _radii(network, radius)
        tied = fields.tied(study, "disaster_radius")
        label = fields.label_of("disaster_radius")
        st.select_slider(label, list(captions), radius, captions.__getitem__, **tied)


def _radii(network: Network, present: float | None) -> dict[float | None, str]:
    """Round radii in the unit that is shown, up to about a quarter of the data's extent."""
    unit = "" if network.places.planar else "mi" if network.unit == "mi" else "km"
    scale = KM_PER_MILE if unit == "mi" else 1.0
    rough = usual_radius(network) / scale / 8
    power = 10.0 ** math.floor(math.log10(rough))
    step = min((1, 2, 5, 10), key=lambda one: abs(math.log(one * power / rough))) * power
    radii = [float(f"{count * step * scale:.12g}") for count in range(1, _RADIUS_STEPS + 1)]
    # The present radius comes last, and so wins where two have the same caption.
    by_caption = {
        f"{wording.amount(radius / scale)} {unit}".strip(): radius
        for radius in [*radii, present]
        if radius is not None
    }
    return {None: "Off"} | dict(sorted((radius, text) for text, radius in by_caption.items()))


def _goal(study: Study) -> None:
    now, network = study.settings, study.network

    def store(new: str) -> None:
        within = state.workspace().study.settings.within
        if new == "reach" and within is None:
            data = state.workspace().study.network
            within = suggested_reach(data.instance, data.unit)
        state.change(goal=new, within=within)

    at, tied = list(GOALS).index(now.goal), state.tie("goal", now.goal, store)
    # One container, so that the controls below keep their place in the tree.
    with st.container(key="goal"):
        st.selectbox(
            fields.label_of("goal"), GOALS, at, GOALS.__getitem__, filter_mode=None, **tied
        )
        if now.goal == "reach":
            fields.field(study, "within", unit=network.unit, unset=USUAL_REACH, place="-goal")
        elif now.goal == "cost":
            demand = network.places.demand_unit
            unit = f"{now.currency} per {_RATE_UNIT.get(demand, demand)} and {network.unit}"
            fields.field(study, "rate", unit=unit.strip(), unset=study.parameters.rate)
            with st.container(horizontal=True, wrap=False):
                fields.field(study, "currency", placeholder="Such as €")
                fields.field(study, "period", placeholder="Such as year")


def _data(study: Study) -> None:
    if not study.is_on_bundled_towns:
        st.caption(f"Data: {markdown_text(study.unlimited.title)}")
        return
    total, towns = bundled_count(study.settings.country), study.settings.towns
    if total <= _TOWN_COUNTS[0]:
        return
    st.select_slider(
        fields.label_of("towns"),
        sorted({*(count for count in _TOWN_COUNTS if count < total), towns, total}),
        towns,
        format_func=lambda count: f"All {total}" if count >= total else str(count),
        **fields.tied(study, "towns", _set_towns),
    )


def _set_towns(count: int) -> None:
    try:
        state.edit(with_towns, count)
    except InputError as refusal:
        state.notify(f"The number of towns is unchanged. {refusal} Remove them first.")


def _advanced(study: Study) -> None:
    now, network = study.settings, study.network
    backends = installed_backends() if now.method in ("ccg", "textbook") else ()
    penalty = f"{wording.amount(network.instance.default_penalty)}, twice the longest trip"
    # What a declaration cannot know. None hides a setting that would have no effect now.
    details: dict[str, dict[str, Any] | None] = {
        "costs": {} if study.data is None and now.country == HOME else None,
        "miles": {} if study.unlimited.unit == "km" else None,
        "capacity": {"unit": network.places.demand_unit, "placeholder": "As in the data"},
        "penalty": None if now.goal == "reach" else {"unit": network.unit, "placeholder": penalty},
        "method": {"choices": _METHODS},
        "subproblem": {} if now.method == "textbook" else None,
        "backend": {"choices": {one: one for one in backends}} if len(backends) > 1 else None,
        "time_limit": {"unit": "seconds"},
        "gap": {"unit": "%"},
    }
    for name in ("costs", "miles", "capacity", *_ADVANCED, "streets"):
        if (given := details.get(name, {})) is not None:
            fields.field(study, name, **given)
    st.caption("Values between or beyond the sliders' steps")
    for name in _SLIDERS:
        unit = "km" if name == "disaster_radius" and not network.places.planar else ""
        fields.field(study, name, unit=unit, placeholder="Off", place="-exact")
