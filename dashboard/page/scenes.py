"""What the maps show, and the switch between a normal day and the failure."""

from typing import Any

from dashboard.page import state
from dashboard.page.fields import choice_row
from dashboard.study.navigation import VIEWS
from dashboard.study.plans import PLANS
from dashboard.study.study import Study
from dashboard.views import wording
from dashboard.views.maps import Scene, View
from solver.scenarios import Scenario


def view_switch(view: str, *, chosen: bool = False, both: str = "") -> str:
    """`chosen` says that the failure is not the worst case. `both` labels the view of two maps."""
    views = {"normal": VIEWS["normal"], "worst": "Chosen failure" if chosen else VIEWS["worst"]}
    views |= {"both": both} if both else {}
    view = view if view in views else "worst"
    choice_row("View", views, view, lambda new: state.change(view=new), stretch=False)
    return view


def scene(study: Study, plan: Scenario | None, view: str, title: str = "", **marks: Any) -> Scene:
    """`view` is "normal" or "worst". Without a plan, the map shows the study's places."""
    if plan is None:
        return Scene(study.network, None, "normal", title, study.parameters, **marks)
    kind: View = "normal" if view == "normal" else "failure"
    situation = VIEWS["normal"] if view == "normal" else wording.situation(plan.outcome)
    name = title or plan.name
    if name == PLANS["best"] and len(study.plans) == 1:
        name = ""
    title = f"{name} · {situation.lower()}" if name else situation
    marks["stamp"] = study.request.stamp
    return Scene(plan.network, plan.outcome, kind, title, plan.parameters, **marks)


def scenes(study: Study, plan: Scenario | None, view: str, **marks: Any) -> list[Scene]:
    """One scene, or two, for one of `VIEWS`."""
    views = ("normal", "worst") if view == "both" else (view,)
    return [scene(study, plan, one, **marks) for one in views]
