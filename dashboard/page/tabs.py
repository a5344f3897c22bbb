"""The tabs. Each has a module or a folder, whose `ANSWERS` draw its views on the stage."""

from collections.abc import Callable

from dashboard.page import (
    compare,
    data,
    firmness,
    in_force,
    plan_view,
    solver_view,
    state,
    stress,
    trade_offs,
)
from dashboard.page.fields import choice_row
from dashboard.page.plans import Shown
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.navigation import TAB_OF, TABS, view_of
from dashboard.study.study import Study

_ANSWERS: dict[str, Callable[[Study, Stage, Work], Shown]] = {
    view: answer
    for tab in (plan_view, stress, trade_offs, compare, firmness, solver_view, data)
    for view, answer in tab.ANSWERS.items()
}


def answer(study: Study, stage: Stage, work: Work) -> Shown:
    """Draw the tabs and the open view. Returns the plans that are on the screen."""
    now = study.settings
    view = view_of(now.question, now.curve)
    tab = TAB_OF[view]
    with stage.top:
        choice_row("Tab", {name: name for name in TABS}, tab, _open, stretch=False, name="tabs")
        if len(TABS[tab]) > 1:
            choice_row(f"View in {tab}", TABS[tab], view, _ask, stretch=False, name="views")
    with stage.notices:
        in_force.show(study, view)
    drawn = _ANSWERS.get(now.question) or _ANSWERS[view]
    return drawn(study, stage, work)


def _open(tab: str) -> None:
    _ask(next(iter(TABS[tab])))


def _ask(view: str) -> None:
    state.change(question=view)
