"""The contract that every analysis keeps, and the series of solves that helps it to.

An analysis is a function of its inputs. It also takes, by keyword:

- `progress`, which it calls with what it has found so far;
- `cancel`, which it polls;
- `time_limit`, in seconds for the whole analysis. One that optimises takes all the fields of
  `SearchOptions`, as `solve` does.

When it is cancelled or runs out of time, it returns what it has, and that answer's `complete` is
false. If it has nothing to return, it raises `StoppedError`.
"""

import copy
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar

from solver.errors import InputError, SolveError
from solver.evaluation.capacity_checks import check_capacity, holds_demand
from solver.evaluation.plans import evaluate, outcome_of, recall
from solver.methods.choice import Method
from solver.methods.last_resort import ensure_plan
from solver.model.allowances import legal_plan
from solver.model.instance import Instance
from solver.model.parameters import Parameters, SearchOptions
from solver.model.problem import Assessment, Columns, Problem, columns_of
from solver.model.result import Iteration, Outcome, Progress, Result, Status
from solver.model.settings import site_ids
from solver.model.tracker import Tracker
from solver.solving import solve
from solver.stopping import Cancel

# Costs that differ by less than this share differ by rounding only.
ROUNDING = 1e-9
# The default gap where a near-optimal plan would hide a breakpoint.
EXACT_GAP = 1e-7

Found = TypeVar("Found", Result, Progress)


class Verdict(NamedTuple):
    """What `Session.decide` found. Where no plan fits the capacities, `shortage` says why."""

    best: Assessment | None
    lower_bound: float
    proven: bool
    shortage: InputError | None = None


class Session:
    """A series of solves that share one clock and one way to be cancelled.

    Args:
        instance: The data of every solve.
        cancel: The caller's wish to stop.
        options: The analysis's keyword arguments, which are the fields of `SearchOptions`.
    """

    def __init__(self, instance: Instance, cancel: Cancel | None, **options: Any) -> None:
        self.options = SearchOptions(**options)
        self.instance, self._cancel = instance, cancel
        limit = self.options.time_limit
        self._deadline = None if limit is None else time.perf_counter() + limit

    def on(self, instance: Instance) -> "Session":
        """The same clock and options, for other data."""
        other = copy.copy(self)
        other.instance = instance
        return other

    def stopped(self) -> bool:
        """The `Cancel` for work within the session."""
        return self._seconds_left() == 0 or (self._cancel is not None and self._cancel())

    @property
    def stop_reason(self) -> Status:
        return Status.TIME_LIMIT if self._seconds_left() == 0 else Status.CANCELLED

    def method(self, problem: Problem) -> Method:
        return Method.choose(problem, self.options)

    def solve(
        self,
        parameters: Parameters,
        progress: Callable[[Progress], None] | None = None,
        start: Iterable[int] | None = None,
    ) -> Result:
        options = vars(replace(self.options, time_limit=self._seconds_left()))
        return solve(
            self.instance,
            parameters,
            progress=progress,
            cancel=self._cancel,
            start=start,
            **options,
        )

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

    def evaluate(self, parameters: Parameters, open: Iterable[int]) -> Outcome:
        """As `evaluate`. After a stop, the costs may be upper bounds."""
        return evaluate(self.instance, parameters, open, cancel=self.stopped)

    def evaluate_if_feasible(self, parameters: Parameters, open: Iterable[int]) -> Outcome | None:
        """As `evaluate`, but None for no sites, or for too few to hold a normal day's demand."""
        problem = Problem.of(self.instance, parameters)
        plan = columns_of(problem.sites, "open", open)
        return self.evaluate(parameters, open) if plan and holds_demand(problem, plan) else None

    def decide(
        self, problem: Problem, cutoff: float | None, settled: Callable[[Tracker], bool], gap: float
    ) -> Verdict:
        """Search only until a question about the optimum is `settled`. That beats a full solve.

        Plans that cost `cutoff` or more are of no interest, so the search may drop them.
        """
        tracker = Tracker(problem, gap=gap, cancel=lambda: settled(tracker) or self.stopped())
        stand_in = None
        if problem.capacity is not None:
            try:
                check_capacity(problem, self.stopped)
            except InputError as shortage:
                return Verdict(None, math.inf, True, shortage)
            except SolveError:
                if not self.stopped():
                    raise
                return Verdict(None, 0.0, False)
        elif cutoff is not None:
            # The methods prune against their best plan, so one is made up that costs just this.
            plan = legal_plan(problem)
            assert plan is not None
            tracker.offer(stand_in := Assessment(cutoff, cutoff, cutoff, plan, ()))
        with tracker:
            self.method(problem).run(tracker)
        if cutoff is None:
            ensure_plan(problem, tracker)
        best = None if tracker.best is stand_in else tracker.best
        return Verdict(best, tracker.lower_bound, tracker.proven)

    def _seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.perf_counter())


def solve_further(
    instance: Instance,
    parameters: Parameters,
    *,
    earlier: Result | Progress | None = None,
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Result:
    """As `solve`, but never with a worse plan or bound than an interrupted solve had reached.

    Args:
        instance: The data.
        parameters: The settings.
        earlier: The result, or the last progress, of a solve of the same data and settings.
        progress: Receives the best plan so far.
        options: The other keyword arguments of `solve`.
    """
    if earlier is None:
        return solve(instance, parameters, progress=progress, **options)

    known = earlier.lower_bound

    def with_bound(found: Found) -> Found:
        bound = min(max(found.lower_bound, known), found.objective)
        gap = 1.0 - bound / found.objective if found.objective else 0.0
        return replace(found, lower_bound=bound, gap=gap)

    def report(step: Progress) -> None:
        if progress is not None and step.objective <= earlier.objective:
            progress(with_bound(step))

    result = solve(instance, parameters, progress=report, start=earlier.open, **options)
    if not result.complete and is_below(earlier.objective, result.objective):
        # The stop came before the earlier plan had been evaluated again.
        plan = earlier if isinstance(earlier, Result) else replay(instance, parameters, earlier)
        result = replace(result, **{one.name: getattr(plan, one.name) for one in fields(Outcome)})
    return with_bound(result)


def replay(instance: Instance, parameters: Parameters, step: Progress | Iteration) -> Outcome:
    """The outcome of the plan in one step of a solve, with no new search for its worst case."""
    problem = Problem.of(instance, parameters)
    plan = columns_of(problem.sites, "open", step.open)
    strike = columns_of(problem.sites, "failed", step.failed)
    outcome = outcome_of(problem, recall(problem, plan, strike))
    if isinstance(step, Iteration) or step.worst_proven:
        return outcome
    # The step's objective then holds an upper bound on the worst case, above the failure found.
    worst = outcome.worst_cost
    if weight := problem.rate * problem.rho:
        worst += (step.objective - outcome.objective) / weight
    return replace(outcome, objective=step.objective, worst_cost=worst, worst_proven=False)


def plan_of(problem: Problem, open: Iterable[int]) -> Columns:
    """The columns of a plan's sites."""
    plan = columns_of(problem.sites, "open", site_ids("open", open))
    if not plan:
        raise InputError("open is empty. Name at least one open site.")
    return plan


def total_of(parameters: Parameters, outcome: Outcome, cost: float) -> float:
    """One of a plan's costs in the objective's unit: with a rate, in money and with the sites."""
    return cost if parameters.rate is None else outcome.site_cost + parameters.rate * cost


def is_proven(outcome: Outcome) -> bool:
    """Whether this is the proven optimum of a solve, and not merely an evaluated plan."""
    return isinstance(outcome, Result) and outcome.status == Status.OPTIMAL


def is_below(cost: float, other: float) -> bool:
    """Whether `cost` is lower by more than rounding."""
    return cost < other - ROUNDING * abs(other)
