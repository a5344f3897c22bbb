"""The row of questions. Each has a module that answers it on the stage."""

from collections.abc import Callable

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.page.questions import (
    compare,
    data,
    network,
    plan,
    robustness,
    rules,
    solver_view,
    trade_offs,
    weak_points,
    what_if,
    who_suffers,
)
from dashboard.page.visit import Visit
from dashboard.study.settings import QUESTIONS

_ANSWERS: dict[str, Callable[[Visit], None]] = {
    "plan": plan.answer,
    "what-if": what_if.answer,
    "rules": rules.answer,
    "network": network.answer,
    "robustness": robustness.answer,
    "trade-offs": trade_offs.answer,
    "weak-points": weak_points.answer,
    "who-suffers": who_suffers.answer,
    "compare": compare.answer,
    "solver": solver_view.answer,
    "data": data.answer,
}


def answer(visit: Visit) -> None:
    with visit.stage.top:
        choice_row(
            "Question", QUESTIONS, visit.settings.question, lambda new: state.change(question=new)
        )
    rules.in_force(visit)
    _ANSWERS[visit.settings.question](visit)
