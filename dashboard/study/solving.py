"""The solves behind the page: the plan for the present settings, and the check on it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

from dashboard.study.jobs.job import Report, Task
from dashboard.study.settings import Settings
from solver import Iteration, Outcome, Parameters, Progress, Result, Status, solve
from solver.evaluation.plans import outcome_of, serve
from solver.methods.preparation import compilations_for
from solver.model.problem import Problem, columns_of
from solver.places import Network

CHECK_SECONDS = 30.0
_MOST_SITES_CHECKED = 150
_MOST_COSTS_CHECKED = 500_000
# The MIP solver's bound is exact only to its tolerances.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Request:
    """The data and the settings that a result belongs to."""

    network: Network
    parameters: Parameters
    settings: Settings

    @property
    def options(self) -> dict[str, Any]:
        names = ("method", "subproblem", "backend", "time_limit", "gap")
        return {name: getattr(self.settings, name) for name in names}

    @property
    def exact_options(self) -> dict[str, Any]:
        """For analyses that choose a gap small enough to hide no breakpoint."""
        return {name: value for name, value in self.options.items() if name != "gap"}

    @property
    def stamp(self) -> str:
        """The sliders' values, which a map carries once it is drawn."""
        now = self.parameters
        return f"p={now.p} rho={now.rho:g} k={now.k} theta={now.theta:g}"

    def varied(self, **changes: Any) -> "Request":
        return replace(self, parameters=replace(self.parameters, **changes))

    @property
    def key(self) -> Hashable:
        return self.network.instance.digest, self.parameters, *self.options.values()

    @property
    def has_capacities(self) -> bool:
        return self.network.instance.capacity is not None

    @property
    def uses_pulp(self) -> bool:
        return self.has_capacities or self.settings.method in ("ccg", "textbook")

    def task(
        self, name: Hashable, function: Callable[..., Any], *more: Any, **options: Any
    ) -> Task:
        """`function(instance, parameters, *more, **options)`. `name` must stand for all but the
        first two arguments."""
        work = partial(function, self.network.instance, self.parameters, *more, **options)
        return Task(
            (self.key, name),
            work,
            self.uses_pulp,
            time_limit=options.get("time_limit"),
            compilations=compilations_for(self.network.instance),
        )

    def solve_task(self) -> Task:
        return self.task("solve", solve, **self.options)

    @property
    def is_small(self) -> bool:
        """Whether the check is light enough to run unasked."""
        costs = self.network.instance.costs
        return costs.shape[1] <= _MOST_SITES_CHECKED and costs.size <= _MOST_COSTS_CHECKED

    def check_task(self) -> Task:
        """PuLP's C&CG on the same problem. It is told nothing of the first answer."""
        options = self.options | {"method": "ccg", "time_limit": CHECK_SECONDS}
        return replace(self.task("check", solve, **options), isolated=True, background=True)

    def outcome(self, report: Report) -> Outcome | None:
        """The result of a solve, or else its best plan so far."""
        if report.result is not None or report.progress is None:
            return report.result
        return self.replay(report.progress)

    def replay(self, step: Progress | Iteration) -> Outcome:
        return _replay(self.network, self.parameters, step.open, step.failed)


@lru_cache(maxsize=8)
def _replay(
    network: Network, parameters: Parameters, open: tuple[int, ...], failed: tuple[int, ...]
) -> Outcome:
    """Unlike `evaluate`, this does not search again for a worst case that is already known."""
    problem = Problem.of(network.instance, parameters)
    plan = columns_of(problem.sites, "open", open)
    strike = columns_of(problem.sites, "failed", failed)
    costs = serve(problem, plan, None).cost, serve(problem, plan, strike).cost
    return outcome_of(problem, problem.assessment(plan, *costs, strike))


def is_optimal(found: object) -> bool:
    return isinstance(found, Result) and found.status == Status.OPTIMAL


def disagree(first: Result | Progress, second: Result | Progress) -> bool:
    """Whether either has a plan that costs less than the other has proven possible."""
    cheapest = min(first.objective, second.objective)
    return cheapest < max(first.lower_bound, second.lower_bound) * (1.0 - _TOLERANCE)
