"""The solves and analyses that one run of the page asks for."""

from dashboard.page import state
from dashboard.page.status import Watched, status_line
from dashboard.study.jobs.job import Report, Task
from dashboard.study.solving import Request, disagree, is_optimal
from solver import Outcome, Progress, Result

# Most answers arrive within this time, and are then drawn once, without a "solving" page first.
_PATIENCE_SECONDS = 0.6
# After this long, a search shows the best plan that it has so far.
_QUICK_SECONDS = 0.1


class Work:
    """Jobs that a run does not ask for again are ended. `solved` and `check` follow from `best`."""

    def __init__(self, request: Request) -> None:
        self.solved: Report | None = None
        self.check: Report | None = None
        self._request = request
        self._watched: list[Watched] = []
        self._errors: list[str] = []
        self._has_priced = False
        # The Solver tab shows bounds, and so is redrawn for every iteration.
        self._live = request.settings.question == "solver" and not request.settings.slide
        state.jobs().begin(request.key)

    def ask(self, task: Task, label: str, patience: float = _PATIENCE_SECONDS) -> Report:
        """The task's state. With a `label`, the status line shows its progress, and Stop."""
        if refusal := self._request.refusal:
            self._errors.append(refusal)
            return Report(running=False)
        return self._run(task, label, patience)

    def best(self) -> Outcome | None:
        """The best plan for the settings, or the best so far. C&CG then checks a proven one."""
        request = self._request
        if self.solved is None:
            self.answer_with(request, self.ask(request.solve_task(), "Solving"))
        assert self.solved is not None
        return request.outcome(self.solved)

    def answer_with(self, request: Request, solved: Report) -> None:
        """This is the solve that the status line speaks of, and that C&CG checks."""
        self.solved = solved
        if self.is_checkable and (request.is_small or state.picked("check")):
            label = "Checking with C&CG" if self._live else ""
            self.check = self.ask(request.check_task(), label, patience=0)

    def priced(self, request: Request, sites: tuple[int, ...], name: str) -> Outcome | None:
        """Given sites, in their worst case. An error says by `name` which plan it is about."""
        report = self._run(request.price_task(sites), "Finding the worst case", _PATIENCE_SECONDS)
        if report.error:
            self._errors[-1] = f"{name}: {report.error}"
        self._has_priced |= report.result is not None
        outcome: Outcome | None = report.result
        return outcome

    @property
    def result(self) -> Result | None:
        """What the solve behind `best` returned, once it is over."""
        return self.solved.result if self.solved else None

    @property
    def is_checkable(self) -> bool:
        return is_optimal(self.result) and not self._request.uses_pulp

    @property
    def errors(self) -> list[str]:
        return list(dict.fromkeys([*self._errors, *self._disagreement()]))

    def waiting(self, meanwhile: str = "Looking for the best plan…") -> str:
        """What to say in place of an answer that is not there."""
        if any(one.shown.running for one in self._watched):
            return meanwhile
        return "There is no plan for these settings." if self._errors else "There is no answer yet."

    def finish(self) -> None:
        """End the jobs that were not asked for, and draw the status line."""
        state.jobs().end()
        status_line(self.solved, self.check, self._watched, self._has_priced, live=self._live)

    def _run(self, task: Task, label: str, patience: float) -> Report:
        # Asked for anew each time: reading the state ends a run that a newer one has replaced.
        jobs = state.jobs()
        if self._was_stopped_here() and not jobs.knows(task):
            return Report(running=False)
        report, job = jobs.ask(task, min(patience, _QUICK_SECONDS))
        has_plan = isinstance(report.progress, Progress)
        if job and report.running and job.seconds < patience and not has_plan:
            report, job = jobs.ask(task, patience)
        if job is not None:
            self._watched.append(Watched(job, report, label))
        if report.error and not task.background:
            self._errors.append(report.error)
        return report

    def _was_stopped_here(self) -> bool:
        """Stop also holds back the work that this question would have started next."""
        stopped = any(
            one.label and one.shown.stopped and not one.shown.finished for one in self._watched
        )
        return stopped and state.picked("stopped") == self._request.settings.question

    def _disagreement(self) -> list[str]:
        if self.solved is None or self.check is None or self.check.latest is None:
            return []
        first, second = self.solved.result, self.check.latest
        if not disagree(first, second):
            return []
        return [
            f"The two methods disagree. The search puts the optimum between "
            f"{first.lower_bound:,.2f} and {first.objective:,.2f}, and C&CG between "
            f"{second.lower_bound:,.2f} and {second.objective:,.2f}. Do not rely on this plan. "
            "Please report the fault, with the study's file."
        ]
