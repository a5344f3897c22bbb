"""Which ϱ? How many sites? Curves whose points load their plans."""

from dataclasses import replace
from math import isclose

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.page.markup import heading, paragraph
from dashboard.page.questions.details import chart, table
from dashboard.page.visit import Visit
from dashboard.study.settings import CURVES
from dashboard.study.solving import is_optimal
from dashboard.views import charts, tables, wording
from solver.analysis import (
    Curve,
    Piece,
    TradeOff,
    cost_by_k,
    cost_by_p,
    trade_off,
)
from solver.analysis.session import EXACT_GAP

_LABEL = "Drawing the curve"
_MEANWHILE = "The curve's first point is on its way…"
_GAP_LOWERED = (
    "Another plan is almost as good as the one that you clicked. "
    "The accepted gap, under Advanced, was lowered to tell them apart."
)
_STEPS_EACH_WAY = 4
_USUAL_FAILURES = 3


def answer(visit: Visit) -> None:
    view = visit.choose_view(single=True)
    plan = visit.plan()
    _insist_on_clicked_plan(visit)
    with visit.stage.side:
        choice_row("Curve", CURVES, visit.settings.curve, lambda new: state.change(curve=new))
    if visit.settings.curve == "rho":
        _weights(visit)
    else:
        _counts(visit, visit.settings.curve)
    visit.stage.maps(*visit.scenes(plan, view))
    visit.feature(plan)


def _load(piece: Piece) -> None:
    state.change(rho=piece.rho)
    state.tab().sought = piece


def _insist_on_clicked_plan(visit: Visit) -> None:
    """The curve is exact, but the page's solve may stop at any plan within the accepted gap."""
    piece, found, now = visit.tab.sought, visit.result, visit.settings
    if piece is None or (visit.solved and visit.solved.running):
        return
    visit.tab.sought = None
    if found is None or not is_optimal(found) or piece.rho != now.rho or now.gap <= EXACT_GAP:
        return
    if isclose(found.normal_cost, piece.normal_cost) and isclose(
        found.worst_cost, piece.worst_cost
    ):
        return
    state.change(gap=EXACT_GAP)
    visit.tab.notices = [_GAP_LOWERED]
    st.rerun()


def _weights(visit: Visit) -> None:
    # The curve is the same for every ϱ and gap, so a click on it does not start it again.
    exact = replace(visit.settings, gap=EXACT_GAP)
    request = replace(visit.request.varied(rho=0.0), settings=exact)
    task = request.task("trade-off", trade_off, **request.exact_options)
    curve: TradeOff | None = visit.ask(replace(task, lasting=True), _LABEL).latest
    if not curve or not curve.pieces:
        visit.say(None, _MEANWHILE)
        return
    visit.say(wording.trade_off_sentence(curve))
    rho, pieces = visit.settings.rho, curve.pieces
    with visit.stage.side:
        chart(
            charts.trade_off_chart(visit.network, curve, rho),
            on_click=lambda index: _load(pieces[index]),
            key=(task.key, rho, pieces),
        )
        paragraph("Each point is a plan: cheaper to the left, safer below. Click one.", "note")
    with visit.stage.details:
        heading("Every plan that is best for some ϱ")
        table(tables.trade_off_table(visit.network, curve))


def _counts(visit: Visit, name: str) -> None:
    current = getattr(visit.settings, name)
    lowest = max(1, len(visit.parameters.required)) if name == "p" else 0
    request = visit.request.varied(**{name: lowest})
    values = _values(visit, name)
    task = request.task(
        (name, values), cost_by_p if name == "p" else cost_by_k, values, **request.options
    )
    curve: Curve | None = visit.ask(replace(task, lasting=True), _LABEL).latest
    if not curve or not curve.points:
        visit.say(None, _MEANWHILE)
        return
    visit.say(wording.curve_sentence(curve, current))
    points = curve.points
    with visit.stage.side:
        chart(
            charts.curve_chart(visit.network, curve, current),
            on_click=lambda index: state.change(**{name: points[index].value}),
            key=(task.key, current, len(points)),
        )
        paragraph(f"Each point is the best plan for that {name}. Click one.", "note")
    with visit.stage.details:
        heading(f"The best plan for each {name}")
        table(tables.curve_table(visit.network, curve))


def _values(visit: Visit, name: str) -> tuple[int, ...]:
    """The range stays while the setting is inside it, so that a click does not move the axis."""
    p, k, ranges = visit.settings.p, visit.settings.k, visit.tab.ranges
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
