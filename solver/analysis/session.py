"""A series of solves that share one clock and one way to be cancelled."""

import time
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

from solver.errors import SolveError
from solver.methods.choice import Method
from solver.model.instance import Instance
from solver.model.parameters import Parameters, SearchOptions
from solver.model.problem import Problem
from solver.model.result import Outcome, Progress, Result, Status
from solver.model.settings import number
from solver.solving import solve
from solver.stopping import Cancel

# Costs that differ by less than this share differ by rounding only.
ROUNDING = 1e-9
# The default gap where a near-optimal plan would hide a breakpoint.
EXACT_GAP = 1e-7


class Options(TypedDict, total=False):
    """As in `solve`, except that `time_limit` covers the whole analysis."""

    method: str
    subproblem: str
    backend: str
    gap: float
    time_limit: float | None
    cancel: Cancel | None


class Session:
    def __init__(self, instance: Instance, options: Options, gap: float = 1e-4) -> None:
        self._instance = instance
        self._options: Options = {"gap": gap, **options}
        limit = options.get("time_limit")
        self._deadline = (
            None if limit is None else time.perf_counter() + number("time_limit", limit, 0)
        )

    def stopped(self) -> bool:
        cancel = self._options.get("cancel")
        return self._seconds_left() == 0 or (cancel is not None and cancel())

    @property
    def stop_reason(self) -> Status:
        return Status.TIME_LIMIT if self._seconds_left() == 0 else Status.CANCELLED

    def method(self, problem: Problem) -> Method:
        given: dict[str, Any] = {**self._options}
        given.pop("cancel", None)
        return Method.choose(problem, SearchOptions(**given))

    def solve(
        self,
        parameters: Parameters,
        progress: Callable[[Progress], None] | None = None,
        start: Iterable[int] | None = None,
    ) -> Result:
        options: Options = {**self._options, "time_limit": self._seconds_left()}
        return solve(self._instance, parameters, progress=progress, start=start, **options)

    def attempt(
        self,
        parameters: Parameters,
        progress: Callable[[Progress], None] | None = None,
        start: Iterable[int] | None = None,
    ) -> Result | None:
        """As `solve`, but None if the session stops before there is a plan."""
        if self.stopped():
            return None
        try:
            return self.solve(parameters, progress, start)
        except SolveError:
            if self.stopped():
                return None
            raise

    def _seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.perf_counter())


def is_proven(outcome: Outcome) -> bool:
    return isinstance(outcome, Result) and outcome.status == Status.OPTIMAL


def is_below(cost: float, other: float) -> bool:
    """Whether `cost` is lower by more than rounding."""
    return cost < other - ROUNDING * abs(other)
