"""How the answer was proven: the bounds by iteration, and the scenarios found."""

from collections.abc import Sequence

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import heading, paragraph
from dashboard.page.questions.details import chart, table
from dashboard.page.visit import Visit
from dashboard.study.solving import CHECK_SECONDS
from dashboard.views import charts, tables, wording
from dashboard.views.wording import Figure
from solver import Iteration, Outcome, Progress, Result

_NAMES = {"regions": "Region search", "ccg": "C&CG", "textbook": "C&CG as published"}
_HOW = (
    "C&CG (column-and-constraint generation) picks the best plan against the failures that it "
    "knows, finds that plan's worst failure, and repeats. When the bounds meet, the plan is proven."
)


def answer(visit: Visit) -> None:
    visit.live = True
    view = visit.choose_view(single=True)
    plan, request = visit.plan(), visit.request
    own = visit.solved.latest if visit.solved else None
    run: Result | Progress | None = visit.check.latest if visit.check else own
    by_pulp = request.uses_pulp or visit.check is not None
    history = run.history if run else ()
    position = visit.tab.picks.get("iteration")
    if position is not None and position >= len(history):
        position = None
    if visit.is_checkable and visit.check is None:
        _offer_check(visit)
    if history:
        _steps(visit, history, position, by_pulp)
    elif visit.check and visit.check.running:
        with visit.stage.side:
            paragraph("Waiting for the first iteration of C&CG…", "note")
    if position is None:
        visit.say(_summary(visit, by_pulp) if plan else None)
        visit.stage.maps(*visit.scenes(plan, view))
    else:
        step = history[position]
        examined = request.replay(step)
        visit.say(_step_sentence(visit, step, examined))
        title = f"Iteration {step.number}"
        visit.stage.maps(visit.scene(examined, "normal" if view == "normal" else "failure", title))
    visit.feature(plan, figures=False)
    if run:
        visit.stage.figures(_figures(visit, run, by_pulp))


def _summary(visit: Visit, by_pulp: bool) -> str:
    found = visit.result
    if not found:
        return (
            _HOW if by_pulp else "Region search is ruling out plans until one is proven the best."
        )
    lead = f"{_NAMES[found.method]} took {_duration(found.seconds)}. {wording.proof(found)}"
    if visit.check is not None:
        return f"{lead} The chart shows C&CG, a second exact method, checking that answer."
    return lead


def _step_sentence(visit: Visit, step: Iteration, examined: Outcome) -> str:
    return (
        f"Iteration {step.number} examines {wording.site_list(visit.network, step.open, 8)}. "
        f"{wording.failure_sentence(visit.network, visit.parameters, examined)}"
    )


def _offer_check(visit: Visit) -> None:
    with visit.stage.side:
        st.button(
            f"Check with C&CG for up to {CHECK_SECONDS:g} s",
            help="A second exact method solves the same problem. On small data it runs by itself.",
            on_click=state.pick,
            args=("check", True),
        )


def _steps(visit: Visit, history: Sequence[Iteration], position: int | None, by_pulp: bool) -> None:
    def label(index: int) -> str:
        if index < 0:
            return "The best plan"
        struck = wording.site_list(visit.network, history[index].failed, 3) or "no failure"
        return f"Iteration {history[index].number}: {struck}"

    def store(index: int) -> None:
        state.pick("iteration", None if index < 0 else index)

    shown = -1 if position is None else position
    with visit.stage.side:
        st.selectbox(
            "On the map",
            range(-1, len(history)),
            shown + 1,
            label,
            filter_mode=None,
            **state.tie("iteration", shown, store),
        )
        key = visit.request.key, position, by_pulp
        bounds = charts.bounds_chart(visit.network, history, position)
        # In one row, the legend is wider than a phone.
        chart(bounds.configure_legend(columns=1), on_click=store, key=key)
    with visit.stage.details:
        heading("Iterations, and the scenarios found")
        if by_pulp:
            paragraph(_HOW, "note")
        table(tables.iteration_table(visit.network, history))


def _figures(visit: Visit, run: Result | Progress, by_pulp: bool) -> list[Figure]:
    unit = wording.total_unit(visit.network)
    method = _NAMES["ccg" if by_pulp else "regions"]
    return [
        Figure("Upper bound: the best plan", _in_full(run.objective), unit),
        Figure("Lower bound: no plan costs less", _in_full(run.lower_bound), unit),
        Figure(
            "Gap between them",
            wording.percent(run.gap),
            f"accepted: {100 * visit.settings.gap:g} %",
        ),
        Figure(f"Iterations of {method}", f"{run.iterations:,}", f"in {_duration(run.seconds)}"),
    ]


def _in_full(bound: float) -> str:
    """With enough digits to tell two close bounds apart."""
    return f"{bound:,.0f}" if bound >= 100_000 else f"{bound:,.6g}"


def _duration(seconds: float) -> str:
    return f"{max(seconds, 0.01):.2f} s" if seconds < 1 else f"{seconds:,.1f} s"
