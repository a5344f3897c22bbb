"""Where a plan is weakest, and which site to protect."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from solver.analysis.comparison import relative_change
from solver.analysis.failure_sets import WorstFailures, plan_of, worst_failures
from solver.analysis.figures import Trips, trips
from solver.analysis.session import is_below
from solver.evaluation.plans import assess, serve
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.model.result import Outcome
from solver.model.tracker import Tracker
from solver.stopping import Cancel, after


@dataclass(frozen=True)
class Damage:
    """The cost when this open site alone is struck, and its change from the normal cost.

    `added` can be negative: with θ > 0 the struck town's own demand goes too.
    """

    site: int
    cost: float
    added: float
    change: float | None
    trips: Trips
    protected: bool


@dataclass(frozen=True)
class Protection:
    """The plan's worst case once `site` is protected, and the share of its cost that this saves."""

    site: int
    worst_cost: float
    worst_failed: tuple[int, ...]
    saving: float


@dataclass(frozen=True)
class WeakPoints:
    """Unless `complete`, each part holds what was found before the stop."""

    damage: tuple[Damage, ...]
    failures: WorstFailures
    protection: Protection | None
    complete: bool


def site_damage(
    instance: Instance, parameters: Parameters, outcome: Outcome, *, cancel: Cancel | None = None
) -> tuple[Damage, ...]:
    """The open sites, ranked by the cost of losing each alone. Protected ones are marked."""
    problem = Problem.of(instance, parameters)
    plan = plan_of(problem, outcome.open)
    ranking = []
    for column in plan:
        if cancel is not None and cancel():
            break
        service = serve(problem, plan, (column,))
        ranking.append(
            Damage(
                int(problem.sites[column]),
                service.cost,
                service.cost - outcome.normal_cost,
                relative_change(outcome.normal_cost, service.cost),
                trips(service),
                bool(problem.protected[column]),
            )
        )
    return tuple(sorted(ranking, key=lambda damage: (-damage.cost, damage.site)))


def best_protection(
    instance: Instance, parameters: Parameters, outcome: Outcome, *, cancel: Cancel | None = None
) -> Protection | None:
    """The one site whose protection lowers this plan's worst-case cost most, the plan unchanged.

    None if no single site lowers it. Only the sites of the worst case need trying: protect any
    other, and that case remains.
    """
    best, lowest = None, outcome.worst_cost
    for site in outcome.worst_failed:
        problem = Problem.of(instance, replace(parameters, protected=(*parameters.protected, site)))
        with Tracker(problem, cancel=cancel) as tracker:
            found = assess(problem, plan_of(problem, outcome.open), tracker)
        if found is None or not found.worst_proven:
            break
        if is_below(found.worst_cost, lowest):
            lowest = found.worst_cost
            best = Protection(
                site, lowest, problem.ids(found.strike), 1.0 - lowest / outcome.worst_cost
            )
    return best


def weak_points(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    count: int = 10,
    *,
    progress: Callable[[WeakPoints], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> WeakPoints:
    """`site_damage`, `best_protection` and `worst_failures`. `progress` receives each stage."""
    cancel = after(time_limit, cancel)
    damage = site_damage(instance, parameters, outcome, cancel=cancel)
    found = WeakPoints(damage, WorstFailures((), False), None, False)
    if progress is not None:
        progress(found)
    found = replace(found, protection=best_protection(instance, parameters, outcome, cancel=cancel))
    if progress is not None:
        progress(found)
    failures = worst_failures(instance, parameters, outcome.open, count, cancel=cancel)
    return replace(found, failures=failures, complete=failures.complete)
