"""The solves behind the page: the plan for the present settings, and the check on it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

from dashboard.study.jobs.job import Report, Task
from dashboard.study.settings import Settings, explained
from solver import (
    Iteration,
    Outcome,
    Parameters,
    Progress,
    Result,
    Status,
    evaluate,
    solve,
)
from solver.analysis import first_answer, replay, solve_further
from solver.compiling import code_to_solve
from solver.model.parameters import SearchOptions
from solver.places import Network

CHECK_SECONDS = 30.0
_MOST_SITES_CHECKED = 150
_MOST_COSTS_CHECKED = 500_000
# The MIP solver's bound is exact only to its tolerances.
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Request:
    """The data and the settings that a result belongs to. A `refusal` rules out solving."""

    network: Network
    parameters: Parameters
    settings: Settings
    refusal: str | None = None

    @property
    def search(self) -> SearchOptions:
        names = (one.name for one in fields(SearchOptions))
        return SearchOptions(**{name: getattr(self.settings, name) for name in names})

    @property
    def stamp(self) -> str:
        """The sliders' values, which a map carries once it is drawn."""
        now = self.parameters
        return f"p={now.p} rho={now.rho:g} k={now.k} theta={now.theta:g}"

    def varied(self, **changes: Any) -> "Request":
        return replace(self, parameters=replace(self.parameters, **changes))

    @cached_property
    def key(self) -> Hashable:
        """Requests with the same key have the same best plan."""
        return self.solve_task().key

    @property
    def has_capacities(self) -> bool:
        return self.network.instance.capacity is not None

    @property
    def uses_pulp(self) -> bool:
        return self.has_capacities or self.settings.method in ("ccg", "textbook")

    def task(self, analysis: Callable[..., Any], *more: Any, **keywords: Any) -> Task:
        """`analysis(instance, parameters, *more, **keywords)`, within the study's time limit."""
        instance = self.network.instance
        keywords = {"time_limit": self.search.time_limit} | keywords
        return Task(
            partial(analysis, instance, self.parameters, *more, **keywords),
            time_limit=keywords["time_limit"],
            code=code_to_solve(instance),
            explain=partial(explained, names=self.network.places.names),
        )

    def search_task(self, analysis: Callable[..., Any], *more: Any, **keywords: Any) -> Task:
        """As `task`, for an analysis that optimises. It gets the study's search options too."""
        task = self.task(analysis, *more, **vars(self.search) | keywords)
        return replace(task, isolated=self.uses_pulp)

    def solve_task(self) -> Task:
        """The best plan. After an interruption it goes on from the plan and bound that it had."""
        request = self._without_idle_sites()
        meanwhile = partial(first_answer, self.network.instance, request.parameters)
        return replace(request.search_task(solve_further), meanwhile=meanwhile, resumable=True)

    def price_task(self, sites: tuple[int, ...]) -> Task:
        """What given sites cost, and their worst case. Nothing is optimised."""
        task = self._without_idle_sites().task(_price, sites)
        # With capacities the search can be long, and only a process can be ended midway.
        return replace(task, isolated=self.has_capacities, code=())

    @property
    def is_small(self) -> bool:
        """Whether the check is light enough to run unasked."""
        costs = self.network.instance.costs
        return costs.shape[1] <= _MOST_SITES_CHECKED and costs.size <= _MOST_COSTS_CHECKED

    def check_task(self) -> Task:
        """PuLP's C&CG on the same problem. It is told nothing of the first answer."""
        task = self._without_idle_sites().search_task(solve, method="ccg", time_limit=CHECK_SECONDS)
        return replace(task, isolated=True, background=True)

    def outcome(self, report: Report) -> Outcome | None:
        """The result of a solve, or else its best plan so far."""
        found = report.latest
        return self.replay(found) if isinstance(found, Progress) else found

    def replay(self, step: Progress | Iteration) -> Outcome:
        return replay(self.network.instance, self.parameters, step)

    def _without_idle_sites(self) -> "Request":
        """Today's sites change no plan's cost unless new ones are limited, so they are left out."""
        now = self.parameters
        return self.varied(existing=()) if now.max_new is None and now.budget is None else self


def _price(*inputs: Any, progress: object, **stopping: Any) -> Outcome:
    """`evaluate` as a job. It has no progress to report, and gives bounds if it is stopped."""
    return evaluate(*inputs, **stopping)


def is_optimal(found: object) -> bool:
    return isinstance(found, Result) and found.status == Status.OPTIMAL


def disagree(first: Result | Progress, second: Result | Progress) -> bool:
    """Whether either has a plan that costs less than the other has proven possible."""
    cheapest = min(first.objective, second.objective)
    return cheapest < max(first.lower_bound, second.lower_bound) * (1.0 - _TOLERANCE)
