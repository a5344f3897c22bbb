"""The state that every method shares: best plan, bound, history, and when to stop."""

import math
import threading
import time
from collections.abc import Callable
from types import TracebackType

import numpy as np

from solver.model.problem import Assessment, Problem
from solver.model.result import Iteration, Progress, Status
from solver.stopping import Cancel

# Sums of doubles cannot prove more than this, so a gap of 0 is read as this.
SMALLEST_GAP = 1e-9
_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.1


class Tracker:
    """Inside its `with` block, a thread raises `stop_flag` for compiled code to read."""

    def __init__(
        self,
        problem: Problem,
        time_limit: float | None = None,
        gap: float = 1e-4,
        progress: Callable[[Progress], None] | None = None,
        cancel: Cancel | None = None,
    ) -> None:
        self.problem = problem
        self.gap = max(gap, SMALLEST_GAP)
        self.best: Assessment | None = None
        self.iterations = 0
        self.history: list[Iteration] = []
        self.stop_flag = np.zeros(1, dtype=np.int64)
        self.stop_reason: Status | None = None
        self._bound = 0.0
        self._time_limit = math.inf if time_limit is None else time_limit
        self._progress = progress
        self._cancel = cancel
        self._started = time.perf_counter()
        self._reported = -math.inf
        self._finished = threading.Event()
        self._failure: Exception | None = None

    def __enter__(self) -> "Tracker":
        if self.can_stop:
            threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.stop_flag[0] = 1
        self._finished.set()
        if self._failure is not None:
            raise self._failure

    @property
    def can_stop(self) -> bool:
        return self._cancel is not None or math.isfinite(self._time_limit)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._time_limit - self.seconds)

    @property
    def upper_bound(self) -> float:
        return math.inf if self.best is None else self.best.objective

    @property
    def lower_bound(self) -> float:
        return min(self._bound, self.upper_bound)

    @property
    def proven_gap(self) -> float:
        if self.best is None:
            return 1.0
        return 1.0 - self.lower_bound / self.upper_bound if self.upper_bound > 0 else 0.0

    @property
    def cutoff(self) -> float:
        """A lower bound of this much proves the best plan. Rounding cannot tip it over the gap."""
        return self.upper_bound * (1.0 - self.gap * (1.0 - 1e-6))

    @property
    def proven(self) -> bool:
        return self.best is not None and self.proven_gap <= self.gap

    def should_stop(self) -> bool:
        """Whether the caller cancelled or the time ran out."""
        if self.stop_reason is None:
            if self._cancel is not None and self._cancel():
                self.stop_reason = Status.CANCELLED
            elif self.seconds_left == 0.0:
                self.stop_reason = Status.TIME_LIMIT
        if self.stop_reason is not None:
            self.stop_flag[0] = 1
        return self.stop_reason is not None

    def offer(self, assessment: Assessment) -> bool:
        """Keep an assessed plan if it is the best so far. Exact costs replace a plan's bounds."""
        best = self.best
        if best and best.plan == assessment.plan and assessment.worst_proven > best.worst_proven:
            assessment = assessment._replace(objective=min(assessment.objective, best.objective))
        elif assessment.objective >= self.upper_bound:
            return False
        self.best = assessment
        self.report(always=True)
        return True

    def raise_bound(self, bound: float) -> None:
        """`bound` must hold for every plan."""
        self._bound = max(self._bound, float(bound))

    def record(self, examined: Assessment, iterations: int = 1) -> None:
        """Count iterations, and add a row to the history."""
        self.iterations += iterations
        self.history.append(
            Iteration(
                self.iterations,
                self.lower_bound,
                self.upper_bound,
                examined.objective,
                self.problem.ids(examined.plan),
                self.problem.ids(examined.strike),
                self.seconds,
            )
        )
        self.report(always=True)

    def advance(self, nodes: int) -> None:
        """Count a tree's nodes. The history gets a row per better plan, or per fifth more nodes."""
        assert self.best is not None
        last = self.history[-1] if self.history else None
        same = last and last.upper_bound == self.upper_bound
        few = last and self.iterations + nodes < 1.2 * last.number
        if same and few and not self.proven and not self.should_stop():
            self.iterations += nodes
            self.report()
        else:
            self.record(self.best, nodes)

    def report(self, *, always: bool = False) -> None:
        if self._progress is None or self.best is None:
            return
        if always or self.seconds - self._reported >= _REPORT_SECONDS:
            self._reported = self.seconds
            self._progress(
                Progress(
                    self.best.objective,
                    self.problem.ids(self.best.plan),
                    self.problem.ids(self.best.strike),
                    self.lower_bound,
                    self.proven_gap,
                    self.iterations,
                    self.seconds,
                    tuple(self.history),
                    self.best.worst_proven,
                )
            )

    def _watch(self) -> None:
        try:
            while not self._finished.wait(_POLL_SECONDS) and not self.should_stop():
                pass
        except (
            Exception
        ) as error:  # from the caller's `cancel`; raised again in the caller's thread
            self._failure, self.stop_reason = error, Status.CANCELLED
            self.stop_flag[0] = 1
