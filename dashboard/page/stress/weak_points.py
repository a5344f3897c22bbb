"""Weak points: which failures are worst, and what is worth protecting?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dashboard.page import events, fields, plans, remarks, state
from dashboard.page.details import table
from dashboard.page.fields import choice_row
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.stress import protect
from dashboard.page.work import Work
from dashboard.study.failure import road_graph, striking, usual_radius
from dashboard.study.jobs.job import Task
from dashboard.study.settings import NO_FAILURE, site_ids
from dashboard.study.study import Study
from dashboard.views import tables, wording
from solver import Failure, Outcome
from solver.analysis import (
    CriticalRoads,
    WeakPoints,
    critical_roads,
    is_below,
    relative_change,
    sites_in,
    unplanned_threats,
    weak_points,
)
from solver.scenarios import Scenario

# The view's parts, by the `question` that opens each.
_PARTS = {
    "weak-points": "Failures",
    "weak-sites": "Each site",
    "weak-roads": "Roads",
    "harden": "Protect",
}
_MOST_LISTED = 8


class _Entry(NamedTuple):
    """One line of a ranking. `what_if` holds the settings that show its failure."""

    label: str
    cost: float
    what_if: dict[str, Any]


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    parts = {
        name: label for name, label in _PARTS.items() if name != "weak-roads" or study.network.roads
    }
    part = study.settings.question if study.settings.question in parts else "weak-points"
    with stage.side:
        choice_row("Rank", parts, part, _open)
    plan, worst = plans.shown(study, work), plans.worst_case(study, work, study.shown.key)
    if plan is None or worst is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, "worst"))
        return []
    if part == "harden":
        drawn = replace(plan, outcome=worst)
        protect.show(study, stage, work, drawn)
    elif part == "weak-roads":
        drawn = _roads(study, stage, work, plan, worst)
        _draw(study, stage, drawn)
    else:
        drawn = _draw(study, stage, plan, _failures(study, stage, work, plan, worst))
    with stage.sentence:
        if study.failure and part != "harden":
            remarks.chosen_failures([plan])
        remarks.left_out_of([drawn])
        remarks.no_route([plan])
    return [plan]


def _open(part: str) -> None:
    state.change(question=part)


def _draw(study: Study, stage: Stage, plan: Scenario, worse: Outcome | None = None) -> Scenario:
    """The map and the figures. A threat that is `worse` than the worst case takes its place."""
    if worse is None or study.failure:
        stage.maps(scene(study, plan, "worst"))
        stage.figures(wording.failure_figures(plan))
        return plan
    struck = replace(plan, outcome=worse)
    stage.maps(replace(scene(study, struck, "worst"), title="Not planned for"))
    stage.figures(wording.unplanned_figures(plan.network, plan.parameters, plan.outcome, worse))
    return struck


def _failures(
    study: Study, stage: Stage, work: Work, plan: Scenario, worst: Outcome
) -> Outcome | None:
    """Draw the ranking. Returns the plan under a threat that is worse than its worst case."""
    network, parameters, request = plan.network, plan.parameters, plans.request_for(study, plan)
    weak: WeakPoints | None = None
    unplanned: Sequence[Outcome] = ()
    radius = _radius_to_try(study)
    if not (work.solved and work.solved.running):
        what_ifs = tuple(one for one in study.events if one.name in study.settings.what_if_only)
        task = request.task(unplanned_threats, worst, radius, what_ifs)
        if tried := work.ask(task, "Trying a regional disaster").latest:
            unplanned = tried.outcomes
        weak = work.ask(request.task(weak_points, worst), "Trying every failure").latest
    if weak is None:
        stage.say(work.waiting("Looking for weak points…"))
        return None
    by_site = study.settings.question == "weak-sites"
    worse = next((one for one in unplanned if is_below(worst.worst_cost, one.scenario_cost)), None)
    worse = None if by_site else worse
    with stage.switch:
        if worse is None:
            stage.say(wording.weak_points_sentence(network, weak, parameters))
        else:
            stage.say(wording.unplanned_sentence(network, parameters, worse))
            _offer(worse.shown)
        if worse is None and weak.protection is not None:
            protect.button(replace(plan, outcome=worst), (weak.protection.site,))
    with stage.side:
        if by_site:
            alone = [
                _entry(plan, (one.site,), one.cost) for one in weak.damage if not one.protected
            ]
            _ranking(study, plan, alone, "Every open site is protected." * weak.complete)
        else:
            entries = _all_failures(plan, weak, unplanned, worse)
            _ranking(study, plan, entries, "Nothing can fail with these settings." * weak.complete)
            if radius is not None:
                _radius_field(study, radius, any(one.shown.circle for one in unplanned))
    if weak.damage:
        with stage.details:
            heading("Open sites, by the damage of losing each")
            table(tables.damage_table(network, weak.damage, parameters=parameters))
    return worse


def _all_failures(
    plan: Scenario, weak: WeakPoints, unplanned: Sequence[Outcome], worse: Outcome | None
) -> list[_Entry]:
    """Costliest first. The one that the map shows unasked needs no settings."""
    planned = [_entry(plan, one.failed, one.cost, one.threat) for one in weak.failures.sets]
    others = [
        _Entry(f"Not planned for: {label}", cost, what_if)
        for one in unplanned[: _MOST_LISTED // 2]
        for label, cost, what_if in [_entry(plan, one.failed, one.scenario_cost, one.shown)]
    ]
    entries = sorted([*planned[: _MOST_LISTED - len(others)], *others], key=lambda one: -one.cost)
    if entries and (worse or not is_below(entries[0].cost, plan.outcome.worst_cost)):
        entries[0] = entries[0]._replace(what_if={})
    return entries


def _roads(study: Study, stage: Stage, work: Work, plan: Scenario, worst: Outcome) -> Scenario:
    """Draw the ranking. Returns the plan under the chosen failure, or else the worst closure."""
    if road_graph(plan.network) is None:
        stage.say("The road map of this study is not on this computer. Give it again under Data.")
        return plan
    found: CriticalRoads | None = None
    if not (work.solved and work.solved.running):
        about, limit = (plan.network, plan.parameters, worst), study.settings.time_limit
        task = Task(
            partial(critical_roads, *about, _MOST_LISTED, time_limit=limit), time_limit=limit
        )
        found = work.ask(task, "Closing each road in turn").latest
    if found is None:
        stage.say(work.waiting("Closing each road in turn…"))
        return plan
    stage.say(wording.critical_roads_sentence(plan.network, plan.parameters, found))
    entries = [
        _Entry(one.road.name or "Unnamed road", one.cost, {"closed": one.road.blocks[:1]})
        for one in found.roads
    ]
    with stage.side:
        _ranking(study, plan, [one._replace(what_if={}) for one in entries[:1]] + entries[1:], "")
    if found.roads:
        with stage.details:
            heading("Roads, by the damage of closing each")
            table(tables.road_table(plan.network, plan.parameters, found))
    if study.failure or not found.roads:
        return plan
    return striking(plan, Failure(roads=(found.roads[0].road,)))


def _radius_to_try(study: Study) -> float | None:
    """None if the plan faces a regional disaster already, or the places lie on no map."""
    now, network = study.settings, study.network
    if now.disaster_radius is not None or network.instance.positions is None:
        return None
    return usual_radius(network) if now.radius is None else now.radius


def _radius_field(study: Study, radius: float, does_harm: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = "Radius of the disaster tried" + " (km)" * (not study.network.places.planar)
        fields.field(study, "radius", label=label, unset=radius, place="-tried", width=230)
        if not does_harm:
            paragraph("No such disaster raises the total.", "note")


def _offer(threat: Failure) -> None:
    which = (threat.event and threat.event.name, threat.circle and threat.circle.radius)
    st.button("Plan for it", type="primary", on_click=state.edit, args=(_planning, *which))


def _planning(study: Study, event: str | None, radius: float | None) -> Study:
    study = events.planning(study, event, True) if event else study.changed(disaster_radius=radius)
    return study.changed(**NO_FAILURE).showing("best")


def _entry(
    plan: Scenario, failed: tuple[int, ...], cost: float, threat: Failure | None = None
) -> _Entry:
    network, (event, circle) = (
        plan.network,
        (threat.event, threat.circle) if threat else (None, None),
    )
    names = wording.site_list(network, failed, 3 if event or circle else 4)
    what_if: dict[str, Any] = {"failed": site_ids(network, failed)}
    if event is not None:
        return _Entry(f"“{event.name}”", cost, {"event": event.name})
    if circle is not None:
        # A circle that is placed by hand strikes protected sites too, and a threat does not.
        if sites_in(network.places, plan.open, circle) == failed:
            what_if = {"circle": (circle.latitude, circle.longitude), "radius": circle.radius}
            what_if["circle_roads"] = False
        return _Entry(f"Disaster at {names}", cost, what_if)
    return _Entry(names, cost, what_if)


def _ranking(study: Study, plan: Scenario, entries: list[_Entry], if_empty: str) -> None:
    with st.container(key="failure-list", gap=None):
        for label, cost, what_if in entries[:_MOST_LISTED]:
            st.button(
                f"{markdown_text(label)} **{_growth(plan, cost)}**",
                key=f"rank-{label}-{what_if}",
                type="secondary" if _is_shown(study, what_if) else "tertiary",
                width="stretch",
                on_click=_show,
                args=(what_if,),
            )
        if entries:
            total = wording.capitalised(wording.total_name(plan.network, plan.parameters))
            paragraph(f"{total}, against a normal day. Click one to see it.", "note")
        elif if_empty:
            paragraph(if_empty, "note")


def _show(what_if: dict[str, Any]) -> None:
    state.change(**NO_FAILURE | what_if)


def _is_shown(study: Study, what_if: dict[str, Any]) -> bool:
    wanted = NO_FAILURE | what_if
    return all(getattr(study.settings, name) == value for name, value in wanted.items())


def _growth(plan: Scenario, cost: float) -> str:
    """Demand beyond reach is often nil on a normal day, and so is no base for a percentage."""
    usual = plan.outcome.normal_cost
    if plan.parameters.within is None or relative_change(usual, cost) == 0:
        return wording.change(relative_change(usual, cost))
    return "+" * (cost > usual) + wording.amount(cost - usual)
