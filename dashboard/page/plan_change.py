"""Says which sites moved after an action that makes the best plan be found again."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import paragraph
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import wording
from solver.scenarios import Scenario


@dataclass
class _Memory:
    """The plan on the screen, the one before the last action, and the settings that followed."""

    shown: Scenario | None = None
    before: Scenario | None = None
    settings: Hashable = None


def edit(change: Callable[..., Study], *arguments: Any) -> None:
    """As `state.edit`, and `note` then says what that did to the plan."""
    memory = state.remembered(_Memory)
    state.edit(change, *arguments)
    memory.before, memory.settings = memory.shown, state.workspace().study.request.key


def note(study: Study, plan: Scenario, work: Work) -> None:
    """Draw the note, for as long as the settings stay as the action left them."""
    memory = state.remembered(_Memory)
    memory.shown, before = plan, memory.before
    if before is None or memory.settings != study.request.key or study.shown.key != "best":
        return
    if work.solved and work.solved.running:
        return
    with st.container(key="remark-moved", horizontal=True, vertical_alignment="center"):
        paragraph(wording.replanned_note(plan.network, before.open, plan.open))
        if before.open != plan.open:
            st.button("Keep the earlier sites", type="tertiary", on_click=_keep)


def _keep() -> None:
    if (before := state.remembered(_Memory).before) is not None:
        state.edit(Study.holding, before)
