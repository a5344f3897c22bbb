"""Which ϱ? How many sites? Curves whose points load their plans."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from math import isclose

import streamlit as st

from dashboard.page import plans, state
from dashboard.page.choices import choice_row
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, paragraph
from dashboard.page.stage import Stage
from dashboard.page.trade_offs import frame
from dashboard.page.work import Work
from dashboard.study.navigation import CURVES
from dashboard.study.settings import Settings
from dashboard.study.solving import Request, is_optimal
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver.analysis import Curve, Piece, TradeOff, cost_by_k, cost_by_p, trade_off
from solver.analysis.session import EXACT_GAP

_GAP_LOWERED = (
    "Another plan is almost as good as the one that you clicked. "
    "The accepted gap, under Advanced, was lowered to tell them apart."
)
_STEPS_EACH_WAY = 4
_USUAL_FAILURES = 3


@dataclass
class _Memory:
    """`sought` is a clicked point of the ϱ curve whose plan is yet to be shown."""

    sought: Piece | None = None
    ranges: dict[Hashable, tuple[int, ...]] = field(default_factory=dict)


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    now = study.settings
    with stage.switch:
        choice_row("Curve", CURVES, now.curve, lambda new: state.change(curve=new), stretch=False)
    plan = plans.in_hand(study, work)
    _insist_on_clicked_plan(now, work, state.remembered(_Memory))
    with stage.side:
        if now.curve == "rho":
            _weights(study.request, stage, work)
        else:
            _counts(study.request, now.curve, stage, work)
    return frame.around_curve(study, stage, plan)


def _seek(piece: Piece) -> None:
    state.remembered(_Memory).sought = piece
    frame.load(rho=piece.rho)


def _insist_on_clicked_plan(now: Settings, work: Work, memory: _Memory) -> None:
    """The curve is exact, but the page's solve may stop at any plan within the accepted gap."""
    piece, found = memory.sought, work.result
    if piece is None or (work.solved and work.solved.running):
        return
    memory.sought = None
    if found is None or not is_optimal(found) or piece.rho != now.rho or now.gap <= EXACT_GAP:
        return
    if isclose(found.normal_cost, piece.normal_cost) and isclose(
        found.worst_cost, piece.worst_cost
    ):
        return
    state.change(gap=EXACT_GAP)
    state.notify(_GAP_LOWERED)
    st.rerun()


def _weights(request: Request, stage: Stage, work: Work) -> None:
    network, parameters = request.network, request.parameters
    # The curve is the same for every ϱ and gap, so a click on it does not start it again.
    task = request.varied(rho=0.0).search_task(trade_off, gap=EXACT_GAP)
    curve: TradeOff | None = frame.ask(work, task)
    if not curve or not curve.pieces:
        stage.say(work.waiting(frame.MEANWHILE))
        return
    stage.say(wording.trade_off_sentence(network, curve, parameters))
    pieces = curve.pieces
    chart(
        charts.trade_off_chart(network, curve, parameters.rho, parameters=parameters),
        on_click=lambda index: _seek(pieces[index]),
        key=(task.key, parameters.rho, pieces),
    )
    paragraph("Each point is the best plan for a range of ϱ. Click one.", "note")
    if reversal := wording.reversal_note(curve, parameters):
        paragraph(reversal, "note")
    with stage.details:
        heading("Every plan that is best for some ϱ")
        table(tables.trade_off_table(network, curve, parameters=parameters))


def _counts(request: Request, name: str, stage: Stage, work: Work) -> None:
    network, current = request.network, getattr(request.settings, name)
    lowest = max(1, len(request.parameters.required)) if name == "p" else 0
    values = _values(request.settings, name)
    task = request.varied(**{name: lowest}).search_task(
        cost_by_p if name == "p" else cost_by_k, values
    )
    curve: Curve | None = frame.ask(work, task)
    if not curve or not curve.points:
        stage.say(work.waiting(frame.MEANWHILE))
        return
    stage.say(wording.curve_sentence(network, curve, current))
    frame.points(network, stage, curve, current, task.key, name)


def _values(settings: Settings, name: str) -> tuple[int, ...]:
    """The range stays while the setting is inside it, so that a click does not move the axis."""
    p, k, ranges = settings.p, settings.k, state.remembered(_Memory).ranges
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
