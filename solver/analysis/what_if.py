"""Failures chosen by hand, the cost of rules, and the quality of a given network."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from solver.analysis.comparison import Moves, moves, relative_change
from solver.analysis.session import Session, is_below, is_proven
from solver.evaluation.failures import AnyOutcome, apply_failure
from solver.evaluation.plans import evaluate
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
        return is_proven(self.best)


def fail_sites(
    instance: Instance, parameters: Parameters, outcome: AnyOutcome, failed: Iterable[int] | None
) -> AnyOutcome:
    """`outcome` with exactly `failed` struck (None: its worst case), and nothing optimised again.

    Neither k nor protection restricts `failed`.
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
    """Solve with and without the rules. Pass `ruled` if the first is solved already."""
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
    """Compare `open` with the best plan of the same size, under the rules and limits it obeys."""
    session = Session(instance, cancel, **options)
    given = evaluate(instance, parameters, open)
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
