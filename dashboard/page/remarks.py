"""What a listener must know so as not to misread a failure's figures."""

import streamlit as st

from dashboard.page import fields, state
from dashboard.page.markup import paragraph
from dashboard.page.plans import Shown, request_for
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.subject import seeks_lower_share
from dashboard.views.wording import failure_text
from solver.analysis import left_out
from solver.scenarios import Scenario


def left_out_of(shown: Shown) -> None:
    """Say whom the failure's figures leave out, beside the switch that counts everyone."""
    _cut_off(shown)
    everyone = state.workspace().study.settings.everyone
    note = _left_out(shown)
    if everyone and not note:
        note = "The same sites, with the demand counted also where disaster strikes."
    if shown and note:
        with st.container(key="remark", horizontal=True, vertical_alignment="center", wrap=False):
            paragraph(note, "note")
            if everyone or any(left_out(one.outcome) for one in shown):
                everyone_switch()


def everyone_switch() -> None:
    """Draw the switch that shows every plan on the screen with θ at 0."""
    fields.field(state.workspace().study, "everyone", width="content")


def left_out_of_optimised(shown: Shown) -> None:
    """As `left_out_of`, for plans that are shown as they were optimised, whatever the switch."""
    _cut_off(shown)
    if note := _left_out(shown):
        paragraph(note, "note")


def no_route(shown: Shown) -> None:
    """The places that no open site reaches, even on a normal day."""
    _notes(shown, [wording.no_route_note(one.network, one.outcome) for one in shown])


def lower_share(study: Study, work: Work, plan: Scenario, reach: float) -> None:
    """Beside a share within reach: the worst case for trips need not be the worst for that."""
    if not seeks_lower_share(plan) or (work.solved and work.solved.running):
        return
    task = request_for(study, plan).varied(within=reach, rate=None).price_task(plan.open)
    other = work.ask(task, "Finding the worst failure for this reach").result
    if other and (note := wording.lower_share_note(plan.network, plan.outcome, other, reach)):
        paragraph(note, "note")


def rules(shown: Shown) -> None:
    """The rules that each plan was made under, for views that have no bar for them."""
    _notes(shown, [wording.rules_text(one.network, one.parameters, 6) for one in shown])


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


def _left_out(shown: Shown) -> str:
    notes = [wording.left_out_note(one.network, one.parameters, one.outcome) for one in shown]
    missing = [left_out(one.outcome) for one in shown]
    if any(missing) and len(set(notes)) > 1:
        counts = (
            f"{wording.demand_text(one.network, count)} in “{one.name}”"
            for one, count in zip(shown, missing, strict=True)
        )
        return f"Demand where disaster strikes is left out (θ): {' and '.join(counts)}."
    return next(filter(None, notes), "")


def stays_put(study: Study, subject: str) -> None:
    """For answers about the best plan, while another plan is shown elsewhere."""
    if study.shown.key != "best":
        with st.container(key="remark-best", horizontal=True, vertical_alignment="center"):
            paragraph(f"{subject} about the best plan, and not “{study.shown.name}”.", "note")
            best = Study.showing, "best"
            st.button("Show the best plan", type="tertiary", on_click=state.edit, args=best)
