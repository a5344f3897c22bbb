"""What all curves share: points that load their plans, and one plan's figures and map."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.jobs.job import Report, Task
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver import Parameters, Result
from solver.analysis import CheapestNumber, Curve, CurvePoint, cost_by_k, cost_by_p
from solver.scenarios import Scenario

MEANWHILE = "The curve's first point is on its way…"
_STEPS_EACH_WAY = 4
_USUAL_FAILURES = 3
_TIED = "Another plan is as good for these settings, so the one that you clicked was saved."


@dataclass
class _Memory:
    """`sought` has the sites of a clicked point, until the settings' own plan is known."""

    has_map: bool = False
    sought: tuple[int, ...] | None = None
    ranges: dict[Hashable, tuple[int, ...]] = field(default_factory=dict)


def ask(work: Work, task: Task) -> Any:
    """The curve so far. It outlasts a click on one of its points."""
    return work.ask(replace(task, lasting=True), "Drawing the curve").latest


def load(sites: tuple[int, ...], **settings: Any) -> None:
    """Take the settings of a clicked point, and show its plan beside the curve."""
    memory = state.remembered(_Memory)
    memory.has_map, memory.sought = True, sites
    state.change(plan="best", **settings)


def shown_plan(study: Study, work: Work) -> Scenario | None:
    """The plan to show beside a curve. After a click it is that very plan, even if others tie."""
    plan, memory = plans.shown(study, work), state.remembered(_Memory)
    if memory.sought is None or (work.solved and work.solved.running):
        return plan
    if plan is not None and plan.open != memory.sought:
        clicked = work.priced(study.request, memory.sought, "The clicked plan")
        if clicked is None:
            return plan
        memory.sought = None
        state.edit(Study.holding, study.scenario("From the curve", clicked))
        state.notify(_TIED)
        st.rerun()
    memory.sought = None
    return plan


def counts(study: Study, stage: Stage, work: Work, name: str) -> plans.Shown:
    """The curve over p or k, around the present value."""
    plan, current = shown_plan(study, work), getattr(study.settings, name)
    lowest = max(1, len(study.parameters.required)) if name == "p" else 0
    # The varied setting is fixed, so that a click on a point does not start the curve again.
    task = study.request.varied(**{name: lowest}).search_task(
        cost_by_p if name == "p" else cost_by_k, _values(study, name)
    )
    curve: Curve | None = ask(work, task)
    if curve and curve.points:
        stage.say(wording.curve_sentence(study.network, curve, current))
        drawing = charts.curve_chart(study.network, curve, current)
        points(study, stage, curve, drawing, lambda it: load(it.result.open, **{name: it.value}))
    else:
        stage.say(work.waiting(MEANWHILE))
    return beside_curve(study, stage, plan)


def _values(study: Study, name: str) -> tuple[int, ...]:
    """The range stays while the setting is inside it, so that a click does not move the axis."""
    p, k, ranges = study.settings.p, study.settings.k, state.remembered(_Memory).ranges
    # Where every site can fail, the penalty dwarfs the rest of the curve.
    if name == "p":
        current, other = p, k
        values = range(max(min(p, k + 1), p - _STEPS_EACH_WAY), p + _STEPS_EACH_WAY + 1)
    else:
        current, other = k, p
        values = range(max(0, k - _STEPS_EACH_WAY), max(k, min(_USUAL_FAILURES, p - 1)) + 1)
    if current not in ranges.get((name, other), ()):
        ranges[name, other] = tuple(values)
    return ranges[name, other]


def points(
    study: Study,
    stage: Stage,
    curve: Curve,
    drawing: charts.Chart,
    on_click: Callable[[CurvePoint], None],
) -> None:
    """A curve's chart, and its table below the screen."""
    with stage.side:
        key = study.request.key, study.settings.question, len(curve.points)
        chart(drawing, on_click=lambda index: on_click(curve.points[index]), key=key)
        paragraph("Each is the best plan for that number. Click one.", "note")
    with stage.details:
        heading("The best plan for each number")
        if isinstance(curve, CheapestNumber):
            table(tables.cheapest_table(study.network, curve))
        table(tables.curve_table(study.network, curve))


def beside_curve(study: Study, stage: Stage, plan: Scenario | None) -> plans.Shown:
    """The figures of the plan that the study shows, and its map on request."""
    _map_on_request(study, stage, plan)
    shown = plans.present_ones(plan)
    with stage.sentence:
        remarks.stays_put(study, "The curve is")
        remarks.left_out_of(shown)
    if plan:
        stage.key_figures(plan)
    return shown


def offer(
    study: Study,
    stage: Stage,
    work: Work,
    name: str,
    parameters: Parameters,
    result: Result,
    adopt: Callable[[Study, Scenario], Study],
) -> plans.Shown:
    """As `beside_curve`, for the plan that answers the question. A button makes it the study's."""
    asked = replace(study, settings=study.settings.with_parameters(parameters, study.network))
    work.answer_with(asked.request, Report(running=False, result=result))
    plan = asked.scenario(name, result)
    _map_on_request(study, stage, plan)
    stage.key_figures(plan)
    with stage.sentence:
        remarks.no_route([plan])
        remarks.left_out_of_optimised([plan])
    with stage.switch:
        held = state.held("offered", plan)
        label = f"Plan with {wording.counted(parameters.p, 'site')}"
        st.button(label, type="primary", on_click=lambda: state.edit(adopt, held()))
    return [plan]


def _map_on_request(study: Study, stage: Stage, plan: Scenario | None) -> None:
    memory = state.remembered(_Memory)
    with stage.switch:
        shows = state.tie("curve-map", memory.has_map, lambda new: setattr(memory, "has_map", new))
        st.toggle("Show the map", memory.has_map, **shows)
    if memory.has_map:
        view = "normal" if study.settings.view == "normal" else "worst"
        stage.maps(scene(study, plan, view, today=study.parameters.existing))
