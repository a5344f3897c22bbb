"""The jobs of one browser tab, and the finished results that all tabs share."""

import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from dashboard.study.jobs.footprint import footprint
from dashboard.study.jobs.job import Job, Report, Task

_KEPT_BYTES = 100_000_000


class Finished:
    """The most recently used results, up to `most_bytes`. Only what ran to its end is kept."""

    def __init__(self, most_bytes: int = _KEPT_BYTES) -> None:
        self._reports: LRUCache = LRUCache(most_bytes, getsizeof=lambda entry: entry[1])
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Report | None:
        with self._lock:
            return self._reports.get(key, (None, 0))[0]

    def offer(self, key: Hashable, report: Report) -> None:
        if not report.finished:
            return
        size = footprint((key, report.result))
        if size <= self._reports.maxsize:
            with self._lock:
                self._reports[key] = Report(running=False, result=report.result), size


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
            job = self._jobs[task.key] = Job(task, self._tab_is_open, id(self))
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
