"""Failures chosen by hand, the cost of rules, and the quality of a given network."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from solver.analysis.comparison import Moves, moves, relative_change
from solver.analysis.session import Session, is_below, is_proven
from solver.evaluation.failures import AnyOutcome, apply_failure
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome, Progress, Result
from solver.model.settings import site_ids
from solver.stopping import Cancel


@dataclass(frozen=True, eq=False)
class RuleCost:
    """The best plan under the rules, and the best plan without any."""

    ruled: Result
    free: Result

    @property
    def change(self) -> float | None:
        """What the rules add to the objective, as a share. Protection can make it negative."""
        return relative_change(self.free.objective, self.ruled.objective)

    @property
    def moves(self) -> Moves:
        return moves(self.free.open, self.ruled.open)

    @property
    def complete(self) -> bool:
        return is_proven(self.ruled) and is_proven(self.free)


@dataclass(frozen=True, eq=False)
class Rating:
    """A given network, and the best plan with as many sites."""

    given: Outcome
    best: Result

    @property
    def excess(self) -> float | None:
        """How much the network's objective exceeds the best plan's, as a share of the latter."""
        objective = self.given.objective
        return relative_change(min(self.best.objective, objective), objective)

    @property
    def moves(self) -> Moves:
        return moves(self.given.open, self.best.open)

    @property
    def complete(self) -> bool:
        return self.given.complete and self.best.complete


def fail_sites(
    instance: Instance, parameters: Parameters, outcome: AnyOutcome, failed: Iterable[int] | None
) -> AnyOutcome:
    """The same plan with exactly these sites struck. Nothing is optimised again.

    Args:
        instance: The data that the plan was evaluated on.
        parameters: They give θ, M and the reach. Neither k nor protection restricts `failed`.
        outcome: The plan.
        failed: The ids of the struck sites, or None for the plan's worst case.

    Raises:
        InputError: An id is no candidate site.
    """
    failure = None if failed is None else Failure(sites=site_ids("failed", failed))
    return apply_failure(instance, parameters, outcome, failure)


def cost_of_rules(
    instance: Instance,
    parameters: Parameters,
    ruled: Result | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> RuleCost:
    """What the required, forbidden and protected sites change: solve with and without them.

    Args:
        instance: The data.
        parameters: The settings, with their rules.
        ruled: Their result, if they are solved already.
        progress: Receives the progress of each solve.
        cancel: Ends the work, and keeps the best plans so far.
        options: The fields of `SearchOptions`. The time limit covers both solves.

    Raises:
        InputError: The settings allow no plan.
    """
    session = Session(instance, cancel, **options)
    ruled = ruled or session.solve(parameters, progress)
    unruled = replace(parameters, required=(), forbidden=(), protected=())
    if unruled == parameters:
        return RuleCost(ruled, ruled)
    free = session.solve(unruled, progress)
    if not parameters.protected and not is_below(free.objective, ruled.objective):
        # The ruled plan is a free plan too. A tie, a gap or a stop must not make rules look good.
        bound = min(free.lower_bound, ruled.objective)
        gap = 1.0 - bound / ruled.objective if ruled.objective else 0.0
        free = replace(ruled, status=free.status, lower_bound=bound, gap=gap)
    return RuleCost(ruled, free)


def rate_network(
    instance: Instance,
    parameters: Parameters,
    open: Iterable[int],
    *,
    progress: Callable[[Progress], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Rating:
    """Compare a network with the best plan of its size, under the rules and limits that it obeys.

    `open` has the ids of its sites. The other arguments are those of `cost_of_rules`.

    Raises:
        InputError: An id is no candidate site, or the network cannot hold the demand.
    """
    session = Session(instance, cancel, **options)
    given = session.evaluate(parameters, open)
    alike = replace(
        parameters,
        p=len(given.open),
        required=[site for site in parameters.required if site in given.open],
        forbidden=[site for site in parameters.forbidden if site not in given.open],
    )
    plan = columns_of(instance.sites, "open", given.open)
    if not Problem.of(instance, replace(alike, within=None, budget=None)).affords(plan):
        alike = replace(alike, max_new=None)
    if not Problem.of(instance, replace(alike, within=None)).affords(plan):
        alike = replace(alike, budget=None)
    return Rating(given, session.solve(alike, progress))
