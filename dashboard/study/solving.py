"""The solves behind the page: the plan for the present settings, and the check on it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dashboard.study.jobs.job import Report, Task
from dashboard.study.memo import per_network
from dashboard.study.settings import Settings
from solver import (
    InputError,
    Instance,
    Iteration,
    NoPlanError,
    Outcome,
    Parameters,
    Progress,
    Result,
    Status,
    evaluate,
    solve,
)
from solver.evaluation.plans import outcome_of, serve
from solver.methods.first_answer import first_answer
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
    """The data and the settings that a result belongs to. A `refusal` rules out solving."""

    network: Network
    parameters: Parameters
    settings: Settings
    refusal: str | None = None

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
        now = self.parameters
        if now.max_new is None and now.budget is None:
            now = replace(now, existing=())  # Alone, today's sites change no answer.
        return self.network.instance.digest, now, *self.options.values()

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
        arguments = self.network.instance, self.parameters, *more
        work = partial(_naming_places, self.network.places.names, function, *arguments, **options)
        return Task(
            (self.key, name),
            work,
            self.uses_pulp,
            time_limit=options.get("time_limit"),
            compilations=compilations_for(self.network.instance),
        )

    def solve_task(self) -> Task:
        meanwhile = partial(first_answer, self.network.instance, self.parameters)
        return replace(self.task("solve", solve, **self.options), meanwhile=meanwhile)

    def price_task(self, sites: tuple[int, ...]) -> Task:
        """What given sites cost, and their worst case. Nothing is optimised."""
        task = self.task(("price", sites), _price, sites)
        # With capacities the search can be long, and only a process can be ended midway.
        return replace(task, isolated=self.has_capacities, compilations=())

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
        outcome = _replay(self.network, self.parameters, step.open, step.failed)
        if isinstance(step, Iteration) or step.worst_proven:
            return outcome
        # The objective then holds an upper bound on the worst case, which the failure found is not.
        rho, worst = self.parameters.rho, outcome.worst_cost
        if rho:
            worst = (step.objective - (1 - rho) * outcome.normal_cost) / rho
        return replace(outcome, objective=step.objective, worst_cost=worst, worst_proven=False)


def _naming_places(
    names: tuple[str, ...], function: Callable[..., Any], *arguments: Any, **options: Any
) -> Any:
    """The solver knows a place only by its row."""
    try:
        return function(*arguments, **options)
    except NoPlanError as refusal:
        raise InputError(refusal.named(names)) from refusal


def _price(instance: Instance, parameters: Parameters, sites: tuple[int, ...], **_: Any) -> Outcome:
    return evaluate(instance, parameters, sites)


@per_network(8)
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
