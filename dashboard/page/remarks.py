"""What a listener must know so as not to misread a failure's figures."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import file_stem, paragraph
from dashboard.page.plans import Shown
from dashboard.page.work import Work
from dashboard.study.plans import PLANS
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.subject import seeks_lower_share
from dashboard.views.wording import failure_text
from solver.analysis.figures import left_out
from solver.scenarios import Scenario


def left_out_of(shown: Shown) -> None:
    """For the study's own plans. The click keeps the one that a new θ would change."""
    given = PLANS["today"], PLANS["kept"]
    sites = next((one.open for one in shown if one.name not in given), ())
    _left_out(shown, partial(state.edit, Study.counting_everyone, sites))


def left_out_of_optimised(shown: Shown) -> None:
    """For views that a new θ would fill with new plans. The click shows the last under Plan."""
    if shown:
        _left_out(shown, partial(state.edit, _counted_under_plan, shown[-1].open))


def left_out_of_slides(shown: Shown, *, everyone: bool) -> None:
    """For slides and saved scenarios, which the click shows differently but does not change."""
    if not everyone:
        _left_out(shown, partial(state.change, everyone=True))
    elif shown:
        _cut_off(shown)
        note = "The same sites, with the demand of struck towns still counted."
        _remark(note, "Count as planned", partial(state.change, everyone=False))


def no_route(shown: Shown) -> None:
    """The places that no open site reaches, even on a normal day."""
    _notes(shown, [wording.no_route_note(one.network, one.outcome) for one in shown])


def lower_share(study: Study, work: Work, plan: Scenario, reach: float) -> None:
    """Beside a share within reach: the worst case for trips need not be the worst for that."""
    if not seeks_lower_share(plan) or (work.solved and work.solved.running):
        return
    task = study.request.varied(within=reach, theta=plan.parameters.theta).price_task(plan.open)
    other = work.ask(task, "Finding the worst failure for this reach").result
    if other and (note := wording.lower_share_note(plan.network, plan.outcome, other, reach)):
        paragraph(note, "note")


def chosen_failures(shown: Shown) -> None:
    """For sentences that do not say what the failure is."""
    texts = [failure_text(one.network, one.failure) for one in shown]
    _notes(shown, [text and f"Chosen failure: {text}." for text in texts])


def _cut_off(shown: Shown) -> None:
    notes = [
        wording.cut_off_note(one.network, one.outcome)
        if one.outcome.scenario.unserved.any()
        else ""
        for one in shown
    ]
    _notes(shown, notes)


def _notes(shown: Shown, notes: list[str]) -> None:
    """Once if all plans have the same note, and otherwise under each plan's name."""
    if len(set(notes)) > 1:
        notes = [f"“{one.name}” · {note}" for one, note in zip(shown, notes, strict=True) if note]
    if text := " ".join(dict.fromkeys(notes)):
        paragraph(text, "note")


def _left_out(shown: Shown, count_everyone: Callable[[], None]) -> None:
    _cut_off(shown)
    notes = [wording.left_out_note(one.network, one.parameters, one.outcome) for one in shown]
    missing = [left_out(one.outcome) for one in shown]
    note = next(filter(None, notes), "")
    if any(missing) and len(set(notes)) > 1:
        counts = (
            f"{wording.demand_text(one.network, count)} in “{one.name}”"
            for one, count in zip(shown, missing, strict=True)
        )
        note = f"Struck towns' own demand is left out (θ): {' and '.join(counts)}."
    if note:
        _remark(note, wording.COUNT_EVERYONE if any(missing) else "", count_everyone)


def stays_put(study: Study, subject: str) -> None:
    """For answers about the best plan, while another is in hand."""
    if study.hand != "best":
        note = f"{subject} about the best plan. In hand: {PLANS[study.hand].lower()}."
        _remark(note, "Take the best plan in hand", partial(state.change, plan="best"))


def _counted_under_plan(study: Study, sites: tuple[int, ...]) -> Study:
    return study.keeping(sites).changed(theta=0.0, question="plan")


def _remark(note: str, offer: str, accept: Callable[[], None]) -> None:
    key = f"remark-{file_stem(offer, '')}"
    with st.container(key=key, horizontal=True, vertical_alignment="center"):
        paragraph(note, "note")
        if offer:
            st.button(offer, type="tertiary", on_click=accept)
