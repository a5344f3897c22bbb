"""What all curves share: points that load their plans, and the plan in hand around them."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.jobs.job import Task
from dashboard.study.study import Study
from dashboard.views import charts, tables
from solver.analysis import Curve
from solver.places import Network
from solver.scenarios import Scenario

MEANWHILE = "The curve's first point is on its way…"


@dataclass
class _Memory:
    has_map: bool = False


def ask(work: Work, task: Task) -> Any:
    """The curve so far. It outlasts a click on one of its points."""
    return work.ask(replace(task, lasting=True), "Drawing the curve").latest


def load(**settings: Any) -> None:
    """Take the best plan for these settings in hand, and show it beside the curve."""
    state.remembered(_Memory).has_map = True
    state.change(plan="best", **settings)


def points(
    network: Network, stage: Stage, curve: Curve, current: int | None, key: Hashable, noun: str
) -> None:
    """The chart, and its table below the screen. `noun` names what the curve varies."""
    name, values = curve.parameter, [point.value for point in curve.points]
    chart(
        charts.curve_chart(network, curve, current),
        on_click=lambda index: load(**{name: values[index]}),
        key=(key, current, len(values)),
    )
    paragraph(f"Each point is the best plan for that {noun}. Click one.", "note")
    with stage.details:
        heading(f"The best plan for each {noun}")
        table(tables.curve_table(network, curve))


def around_curve(study: Study, stage: Stage, plan: Scenario | None) -> plans.Shown:
    """The figures of the plan in hand, and its map on request."""
    memory = state.remembered(_Memory)
    with stage.side:
        shows = state.tie("curve-map", memory.has_map, lambda new: setattr(memory, "has_map", new))
        st.toggle("Show the plan in hand on the map", memory.has_map, **shows)
    if memory.has_map:
        view = "normal" if study.settings.view == "normal" else "worst"
        stage.maps(scene(study, plan, view, today=plan.today.open if plan and plan.today else ()))
    shown = plans.present_ones(plan)
    with stage.sentence:
        remarks.stays_put(study, "The curve is")
        remarks.left_out_of(shown)
    if plan:
        stage.key_figures(plan)
    return shown
