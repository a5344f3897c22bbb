"""The jobs of one browser tab, and the finished results that all tabs share."""

import threading
from collections.abc import Callable, Hashable

from cachetools import LRUCache

from dashboard.study.jobs.footprint import footprint
from dashboard.study.jobs.job import Job, Report, Task

_KEPT_BYTES = 100_000_000
_KEPT_UNFINISHED = 16


class Finished:
    """The most recently used results, up to `most_bytes`. Only complete ones are kept."""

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
                self._reports[key] = Report(False, result=report.result, finished=True), size


class Registry:
    """One tab's jobs. Each run of the page asks for those that it shows, and the rest are ended.

    A job that was stopped, or ran out of time, is set aside with what it found. Asking for it
    again, after a look at another view or at other settings, gives that back and starts nothing.

    Args:
        finished: The results that all tabs share.
        tab_is_open: Polled by the jobs, which end when it turns false.
        visitor: Who the tab belongs to. The queue shares its slots among visitors.
    """

    def __init__(
        self, finished: Finished, tab_is_open: Callable[[], bool], visitor: Hashable = None
    ) -> None:
        self._finished = finished
        self._tab_is_open = tab_is_open
        self._visitor = id(self) if visitor is None else visitor
        self._jobs: dict[Hashable, Job] = {}
        self._unfinished: LRUCache = LRUCache(_KEPT_UNFINISHED)
        self._asked: set[Hashable] = set()
        self._subject: Hashable = None

    def begin(self, subject: Hashable) -> None:
        """Start a run of the page. A new `subject` frees the processor before new work starts."""
        self._asked = set()
        if subject != self._subject:
            self._subject = subject
            for key in [key for key, job in self._jobs.items() if not job.lasting]:
                self._set_aside(key)

    def ask(self, task: Task, patience: float = 0.0) -> tuple[Report, Job | None]:
        """Start the task unless it is known, and wait until it is `patience` seconds old."""
        key = task.key
        self._asked.add(key)
        if report := self._finished.get(key):
            return report, None
        job = self._jobs.get(key) or self._unfinished.pop(key, None)
        if job is None or job.abandoned:
            job = Job(task, self._tab_is_open, self._visitor, job.report.latest if job else None)
        self._jobs[key] = job
        job.wait(max(0.0, patience - job.seconds))
        report = job.report
        self._finished.offer(key, report)
        return report, job

    def knows(self, task: Task) -> bool:
        """Whether asking for this task would start no new work."""
        job = self._jobs.get(task.key) or self._unfinished.get(task.key)
        return (job is not None and not job.abandoned) or self._finished.get(task.key) is not None

    def end(self) -> None:
        """End a run of the page, and the jobs that it did not ask for."""
        for key in set(self._jobs) - self._asked:
            self._set_aside(key)

    def _set_aside(self, key: Hashable) -> None:
        job = self._jobs.pop(key)
        job.abandon()
        self._finished.offer(key, job.report)
        worth_keeping = job.report.latest is not None or not job.abandoned
        if worth_keeping and not job.report.finished and not job.report.error:
            self._unfinished[key] = job
