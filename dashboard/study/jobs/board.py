"""The jobs of one browser tab, and the finished results that all tabs share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from dashboard.study.jobs.job import Job, Report, Task

_KEPT_RESULTS = 100


class Finished:
    """The most recently used results. Only what ran to its end is kept."""

    def __init__(self, size: int = _KEPT_RESULTS) -> None:
        self._size = size
        self._reports: OrderedDict[Hashable, Report] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Report | None:
        with self._lock:
            if key in self._reports:
                self._reports.move_to_end(key)
            return self._reports.get(key)

    def offer(self, key: Hashable, report: Report) -> None:
        if report.finished:
            with self._lock:
                self._reports[key] = Report(running=False, result=report.result)
                if len(self._reports) > self._size:
                    self._reports.popitem(last=False)


class Board:
    """Each run of the page asks for the jobs that it shows. All others are abandoned."""

    def __init__(self, finished: Finished, tab_is_open: Callable[[], bool]) -> None:
        self._finished = finished
        self._tab_is_open = tab_is_open
        self._jobs: dict[Hashable, Job] = {}
        self._asked: set[Hashable] = set()
        self._subject: Hashable = None

    def begin(self, subject: Hashable) -> None:
        """A new `subject` frees the processor before any new work starts."""
        self._asked = set()
        if subject != self._subject:
            self._subject = subject
            for key in [key for key, job in self._jobs.items() if not job.lasting]:
                self.forget(key)

    def ask(self, task: Task, patience: float = 0.0) -> tuple[Report, Job | None]:
        """Start the task unless it is known, and wait until it is `patience` seconds old."""
        self._asked.add(task.key)
        if report := self._finished.get(task.key):
            return report, None
        job = self._jobs.get(task.key)
        if job is None or job.abandoned:
            job = self._jobs[task.key] = Job(task, self._tab_is_open)
        job.wait(max(0.0, patience - job.seconds))
        report = job.report
        self._finished.offer(task.key, report)
        return report, job

    def knows(self, key: Hashable) -> bool:
        return key in self._jobs or self._finished.get(key) is not None

    def end(self) -> None:
        for key in set(self._jobs) - self._asked:
            self.forget(key)

    def forget(self, key: Hashable) -> None:
        """The next `ask` starts this job afresh."""
        if job := self._jobs.pop(key, None):
            job.abandon()
