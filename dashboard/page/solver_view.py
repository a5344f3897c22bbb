"""Solver: how sure is this? The bounds by iteration, and the failures found."""

import math
from collections.abc import Sequence
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.solving import CHECK_SECONDS, Request
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from dashboard.views.wording import Figure
from solver import Iteration, Progress, Result

_HOW = (
    "C&CG (column-and-constraint generation) picks the best plan against the failures that it "
    "knows, finds that plan's worst failure, and repeats. When the bounds meet, the plan is proven."
)
_BEST = -1


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    best, request = work.best(), study.request
    own = work.solved.latest if work.solved else None
    run: Result | Progress | None = work.check.latest if work.check else own
    by_pulp = request.uses_pulp or work.check is not None
    history = run.history if run else ()
    position = state.picked("iteration")
    if position is not None and position >= len(history):
        position = None
    with stage.side:
        if work.is_checkable and work.check is None:
            _offer_check()
        if history:
            _steps(request, history, position, by_pulp)
        elif work.check and work.check.running:
            paragraph("Waiting for the first iteration of C&CG…", "note")
    plan = study.scenario(study.plans["best"].name, best) if best else None
    if position in (None, _BEST):
        stage.say(_summary(work, by_pulp) if plan else work.waiting())
        if plan and study.parameters.within is not None:
            with stage.sentence:
                paragraph(_of_reach(study), "note")
    else:
        step = history[position]
        plan = study.scenario(f"Iteration {step.number}", request.replay(step))
    plan = plans.as_counted(plan, study.settings, work) if position is not None else plan
    if plan and position not in (None, _BEST):
        stage.say(
            f"{plan.name} examines {wording.site_list(plan.network, plan.open, 8)}. "
            f"{wording.failure_sentence(plan.network, plan.parameters, plan.outcome)}"
        )
    shown = plans.present_ones(plan)
    with stage.sentence:
        remarks.stays_put(study, "The proof is")
    if position is not None:
        with stage.switch:
            stage.maps(scene(study, plan, view_switch(study.settings.view)))
        with stage.sentence:
            remarks.left_out_of(shown)
    if run:
        stage.figures(_figures(request, run, by_pulp))
    if history:
        with stage.details:
            heading("Iterations, and the failures found")
            if by_pulp:
                paragraph(_HOW, "note")
            table(tables.iteration_table(study.network, history))
    return shown


ANSWERS = {"solver": answer}


def _summary(work: Work, by_pulp: bool) -> str:
    found = work.result
    if not found:
        return _HOW if by_pulp else "The search is ruling out plans until one is proven the best."
    method = wording.METHOD_NAMES.get(found.method, "The search")
    lead = f"{method} took {_duration(found.seconds)}. {wording.proof(found)}"
    if work.check is not None:
        return f"{lead} The chart shows C&CG, a second exact method, checking that answer."
    return lead


def _of_reach(study: Study) -> str:
    return (
        f"The bounds are on the {wording.objective_name(study.network, study.parameters)}. Of the "
        "plans that tie on it, one with short trips is shown, so C&CG may end on other sites."
    )


def _offer_check() -> None:
    st.button(
        f"Check with C&CG for up to {CHECK_SECONDS:g} s",
        help="A second exact method solves the same problem. On small data it runs by itself.",
        on_click=state.pick,
        args=("check", True),
    )


def _steps(
    request: Request, history: Sequence[Iteration], position: int | None, by_pulp: bool
) -> None:
    network = request.network
    labels = {_BEST: "The best plan"}
    for index, step in enumerate(history):
        struck = wording.site_list(network, step.failed, 3) or "no failure"
        labels[index] = f"Iteration {step.number}: {struck}"

    def store(index: int | None) -> None:
        state.pick("iteration", index)

    st.selectbox(
        "On the map",
        labels,
        None if position is None else position - _BEST,
        labels.__getitem__,
        placeholder="Choose an iteration, or click one in the chart",
        filter_mode=None,
        **state.tie("iteration", position, store),
    )
    ringed = None if position == _BEST else position
    bounds = charts.bounds_chart(network, history, ringed, parameters=request.parameters)
    # In one row, the legend is wider than a phone.
    chart(bounds.configure_legend(columns=1), on_click=store, key=(request.key, position, by_pulp))


def _figures(request: Request, run: Result | Progress, by_pulp: bool) -> list[Figure]:
    network, parameters = request.network, request.parameters
    unit = wording.objective_unit(network, parameters)
    label = f"{wording.objective_label(parameters)} of the best plan"
    method = "C&CG" if by_pulp else "the search"
    accepted = f"accepted: {100 * request.settings.gap:g} %"
    return [
        Figure(label, _in_full(run.objective), unit),
        Figure("Lower bound: no plan does better", _in_full(run.lower_bound, down=True), unit),
        Figure("Gap between them", wording.percent(run.gap, up=True), accepted),
        Figure(f"Iterations of {method}", f"{run.iterations:,}", f"in {_duration(run.seconds)}"),
    ]


def _in_full(bound: float, *, down: bool = False) -> str:
    """With enough digits to tell two close bounds apart. A lower bound is rounded `down`."""
    if bound >= 100_000:
        return f"{math.floor(bound) if down else bound:,.0f}"
    digits = Context(6, ROUND_FLOOR if down else ROUND_HALF_EVEN).create_decimal(f"{bound:.12g}")
    return f"{float(digits):,.6g}"


def _duration(seconds: float) -> str:
    return f"{max(seconds, 0.01):.2f} s" if seconds < 1 else f"{seconds:,.1f} s"
