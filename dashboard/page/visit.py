"""One run of the page: the work that it asks for, and the plan that it shows."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.page import state
from dashboard.page.choices import choice_row
from dashboard.page.markup import markdown_text
from dashboard.page.stage import Stage
from dashboard.page.status import Watched, status_line
from dashboard.study.jobs.job import Report, Task
from dashboard.study.settings import RULES, VIEWS
from dashboard.study.solving import Request, disagree, is_optimal
from dashboard.views import wording
from dashboard.views.maps import Scene, View
from solver import InputError, Outcome, Result
from solver.places import Network
from solver.scenarios import Scenario

# Most answers arrive within this time, and are then drawn once, without a "solving" page first.
_PATIENCE_SECONDS = 0.6


class Visit:
    """`shown` is what Save and Download take. `live` pages are redrawn for every iteration."""

    def __init__(self, stage: Stage, network: Network) -> None:
        self.stage, self.network, self.tab = stage, network, state.tab()
        self.settings = self.tab.settings
        self.solved: Report | None = None
        self.check: Report | None = None
        self.shown: Scenario | None = None
        self.live = False
        self._watched: list[Watched] = []
        self._proof_shown = True
        self._errors: list[str] = []
        try:
            self.parameters = self.settings.parameters(network)
        except InputError as refusal:
            # The rules still have to be drawn, so that one of them can be lifted.
            self._errors.append(str(refusal))
            self.parameters = replace(self.settings, p=len(network.places.ids)).parameters(network)
        self.request = Request(network, self.parameters, self.settings)
        self.refused = bool(self._errors)
        if self.tab.subject != self.request.key:
            self.tab.subject, self.tab.picks = self.request.key, {}
            stage.supersede()  # also for new data, which the settings do not show
        self.tab.board.begin(self.request.key)

    def ask(self, task: Task, label: str, patience: float = _PATIENCE_SECONDS) -> Report:
        """The task's state. With a `label`, the status line shows its progress, and Stop."""
        # Not `self.tab`: reading the state ends a run that a newer one has replaced.
        board = state.tab().board
        if self.refused or (self._was_stopped_here() and not board.knows(task.key)):
            return Report(running=False)
        report, job = board.ask(task, patience)
        if job is not None:
            self._watched.append(Watched(job, report, label))
        if report.error and not task.background:
            self._errors.append(report.error)
        return report

    def plan(self) -> Outcome | None:
        """The best plan for the settings, or the best so far. C&CG then checks a proven one."""
        self.solved = self.ask(self.request.solve_task(), "Solving")
        if self.is_checkable and (self.request.is_small or self.tab.picks.get("check")):
            label = "Checking with C&CG" if self.live else ""
            self.check = self.ask(self.request.check_task(), label, patience=0)
        return self.request.outcome(self.solved)

    @property
    def result(self) -> Result | None:
        """What the solve behind `plan` returned, once it is over."""
        return self.solved.result if self.solved else None

    @property
    def has_rules(self) -> bool:
        return any(getattr(self.parameters, rule) for rule in RULES)

    @property
    def is_checkable(self) -> bool:
        return is_optimal(self.result) and not self.request.uses_pulp

    def scene(self, outcome: Outcome | None, view: View, title: str = "", **marks: Any) -> Scene:
        stamp = self.request.stamp if outcome is not None else ""
        return Scene(self.network, outcome, view, title, self.parameters, stamp=stamp, **marks)

    def scenes(self, outcome: Outcome | None, view: str, **marks: Any) -> list[Scene]:
        """One scene, or two, for one of `VIEWS`."""
        if outcome is None:
            return [self.scene(None, "normal", **marks)] * (2 if view == "both" else 1)
        normal = self.scene(outcome, "normal", VIEWS["normal"], **marks)
        failure = self.scene(outcome, "failure", wording.situation(outcome), **marks)
        return {"normal": [normal], "worst": [failure], "both": [normal, failure]}[view]

    def choose_view(self, *, single: bool = False, failure: str = VIEWS["worst"]) -> str:
        """The switch between the views. `single` is for pages that have two maps already."""
        views = {view: label for view, label in VIEWS.items() if not (single and view == "both")}
        views["worst"] = failure
        view = self.settings.view if self.settings.view in views else "worst"
        with self.stage.switch:
            choice_row("View", views, view, lambda new: state.change(view=new), stretch=False)
        return view

    def feature(self, outcome: Outcome | None, *, figures: bool = True) -> None:
        """Make this the outcome that is saved and downloaded, and give its key figures."""
        if outcome is None:
            return
        self.shown = Scenario(self.network.title, self.network, self.parameters, outcome)
        if figures:
            self.stage.figures(wording.key_figures(self.network, self.parameters, outcome))

    def hide_proof(self) -> None:
        """For pages that show other plans than that of the present settings."""
        self._proof_shown = False

    def say(self, sentence: str | None, meanwhile: str = "Looking for the best plan…") -> None:
        if sentence is None and not any(one.shown.running for one in self._watched):
            meanwhile = (
                "There is no plan for these settings."
                if self._errors
                else "There is no answer yet."
            )
        self.stage.say(sentence or meanwhile)

    def finish(self) -> None:
        state.tab().board.end()
        with self.stage.notices:
            for error in dict.fromkeys([*self._errors, *self._disagreement()]):
                st.error(markdown_text(error))
            for notice in self.tab.notices:
                st.warning(markdown_text(notice))
        with self.stage.status:
            solved = self.solved if self._proof_shown else None
            status_line(solved, self.check, self._watched, live=self.live)
        self.stage.finish()
        self.tab.drawn = self.settings

    def _was_stopped_here(self) -> bool:
        """Stop also holds back the work that this question would have started next."""
        stopped = any(
            one.label and one.shown.stopped and not one.shown.finished for one in self._watched
        )
        return stopped and self.tab.picks.get("stopped") == self.settings.question

    def _disagreement(self) -> list[str]:
        if self.solved is None or self.check is None or self.check.latest is None:
            return []
        first, second = self.solved.result, self.check.latest
        if not disagree(first, second):
            return []
        return [
            f"The two methods disagree. Region search puts the optimum between "
            f"{first.lower_bound:,.2f} and {first.objective:,.2f}, and C&CG between "
            f"{second.lower_bound:,.2f} and {second.objective:,.2f}. Do not rely on this plan. "
            "Please report the fault, with the scenario file."
        ]
