"""Where a plan is weakest, and which site to protect."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from solver.analysis.comparison import relative_change
from solver.analysis.figures import Trips, trips
from solver.analysis.session import is_below, plan_of
from solver.analysis.threat_table import facing, threats_of
from solver.evaluation.failures import apply_failure
from solver.evaluation.plain.strikes import Bounds, CapacityBounds, NearestBounds, costliest_strikes
from solver.evaluation.plans import assess, evaluate, serve
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.model.result import Outcome
from solver.model.settings import whole_number
from solver.model.tracker import Tracker
from solver.stopping import Cancel, after, never


@dataclass(frozen=True)
class FailureSet:
    """The sites that are out, and the cost. `threat` is the circle or event behind it, if any."""

    failed: tuple[int, ...]
    cost: float
    threat: Failure | None = None


@dataclass(frozen=True)
class WorstFailures:
    """The costliest first. Unless `complete`, worse ones may be missing."""

    sets: tuple[FailureSet, ...]
    complete: bool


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
    """The plan's worst case once `site` is protected, and the share of its cost that this saves.

    `worst_threat` is the circle or event that then causes it, if one does.
    """

    site: int
    worst_cost: float
    worst_failed: tuple[int, ...]
    saving: float
    worst_threat: Failure | None = None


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
            saving = 1.0 - lowest / outcome.worst_cost
            best = Protection(site, lowest, problem.ids(found.strike), saving, found.threat)
    return best


def worst_failures(
    instance: Instance,
    parameters: Parameters,
    open: Iterable[int],
    count: int = 10,
    *,
    cancel: Cancel | None = None,
) -> WorstFailures:
    """The `count` costliest sets of 1 to k unprotected sites, with the worst disaster and events.

    A site without a facility takes part in a set only if a strike raises its demand (θ < 0).
    Otherwise it could do no harm, and would fill the list with copies of one failure.
    """
    problem, count = Problem.of(instance, parameters), whole_number("count", count, 1)
    plan = plan_of(problem, open)
    bounds: Bounds = NearestBounds(problem, plan)
    if problem.capacity is not None:
        bounds = CapacityBounds(problem, plan, partial(serve, problem, plan))
    ranking = costliest_strikes(problem, plan, bounds, count, cancel or never)
    found = [FailureSet(problem.ids(strike), cost) for cost, strike in ranking.strikes]
    complete = ranking.unexplored == -math.inf
    for threat in threats_of(instance, replace(parameters, k=0)):
        if cancel is not None and cancel():
            complete = False
            break
        data, settings = facing(instance, parameters, threat)
        worst = evaluate(data, settings, problem.ids(plan), cancel=cancel)
        complete &= worst.complete
        if threat.event is not None:  # it is listed even if it costs less than a normal day
            worst = apply_failure(data, settings, worst, Failure(event=threat.event))
        if worst.shown:
            found.append(FailureSet(worst.failed, worst.scenario_cost, worst.shown))
    return WorstFailures(tuple(sorted(found, key=lambda one: -one.cost)[:count]), complete)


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
    """`site_damage`, `best_protection` and `worst_failures` together.

    Args:
        instance: The data.
        parameters: The settings.
        outcome: The plan, evaluated under these settings.
        count: How many of the worst failures to list.
        progress: Receives the answer after each of the three parts.
        cancel: Ends the work, and keeps what it has.
        time_limit: Seconds, after which the same happens.

    Raises:
        InputError: `count` is no whole number above 0.
    """
    cancel = after(time_limit, cancel)
    damage = site_damage(instance, parameters, outcome, cancel=cancel)
    found = WeakPoints(damage, WorstFailures((), False), None, False)
    if progress is not None:
        progress(found)
    found = replace(found, protection=best_protection(instance, parameters, outcome, cancel=cancel))
    if progress is not None:
        progress(found)
    failures = worst_failures(instance, parameters, outcome.open, count, cancel=cancel)
    return replace(found, failures=failures, complete=failures.complete and not cancel())
