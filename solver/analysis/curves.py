"""The best plan's cost against the number of sites, of failures and of new sites."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from solver.analysis.session import Session, is_below, is_proven
from solver.errors import InputError
from solver.model.allowances import most_sites
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.model.result import Result
from solver.model.settings import whole_number
from solver.solving import solvable_problem
from solver.stopping import Cancel

_SITES_EACH_WAY = 4
_USUAL_FAILURES = 3
_USUAL_MOVES = 8

Varied = Literal["p", "k", "max_new"]


@dataclass(frozen=True, eq=False)
class CurvePoint:
    value: int
    parameters: Parameters
    result: Result


@dataclass(frozen=True, eq=False)
class Curve:
    """Points in ascending order. `wanted` lists the values that the finished curve holds."""

    parameter: Varied
    points: tuple[CurvePoint, ...]
    wanted: tuple[int, ...]

    @property
    def complete(self) -> bool:
        return sum(is_proven(point.result) for point in self.points) == len(self.wanted)

    @property
    def best(self) -> CurvePoint | None:
        """The first point with the lowest objective."""
        lowest = min((point.result.objective for point in self.points), default=0.0)
        tied = (point for point in self.points if not is_below(lowest, point.result.objective))
        return next(tied, None)


def cost_by_p(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """Solve for each p (default: up to four either side). One that allows no plan is left out."""
    if values is None:
        values = range(max(1, parameters.p - _SITES_EACH_WAY), parameters.p + _SITES_EACH_WAY + 1)
    return _curve(instance, parameters, "p", values, progress, Session(instance, cancel, **options))


def cost_by_k(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """Solve for each k (default: from 0 to 3 or one more than now, but no more than p)."""
    if values is None:
        most = min(max(_USUAL_FAILURES, parameters.k + 1), parameters.p)
        values = {*range(most + 1), parameters.k}
    return _curve(instance, parameters, "k", values, progress, Session(instance, cancel, **options))


def moves_curve(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """What each further new site buys: solve for each `max_new` that allows a plan.

    The default runs from the fewest that p needs, through eight more or one more than now, up to p.
    """
    if not parameters.existing:
        raise InputError("No site is marked as existing. Name today's sites to see what moves buy.")
    if values is None:
        fewest = max(0, parameters.p - len(set(parameters.existing) - set(parameters.forbidden)))
        most = max(fewest + _USUAL_MOVES, (parameters.max_new or 0) + 1)
        values = range(fewest, min(most, parameters.p) + 1)
    return _curve(
        instance, parameters, "max_new", values, progress, Session(instance, cancel, **options)
    )


def budget_curve(
    instance: Instance,
    parameters: Parameters,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """Solve for every p that could make the best use of the budget. `best` is the one that does.

    The most sites need not be best: a few dear ones can beat many cheap ones.
    """
    if parameters.budget is None and parameters.max_new is None:
        raise InputError.of("The best number of sites needs a limit. Set a budget, or {max_new}.")
    problem = Problem.of(instance, parameters)
    least = max(1, len(parameters.required))
    most = max(least, most_sites(problem))
    first = max(least, min(_always_extendable(problem), most - _SITES_EACH_WAY))
    return _curve(
        instance,
        parameters,
        "p",
        range(first, most + 1),
        progress,
        Session(instance, cancel, **options),
    )


def _always_extendable(problem: Problem) -> int:
    """A plan with fewer sites than this can afford one more, which does it no harm."""
    if problem.capacity is not None or problem.within is None:
        # A first route to a place can cost more than M, or bring more demand than fits.
        finite = np.isfinite(problem.costs)
        harmful = problem.capacity is not None or (problem.costs[finite] > problem.penalty).any()
        if harmful and not finite.all():
            return 0
    prices = problem.prices[:, problem.allowed]
    paid = prices[:, prices.any(axis=0)]
    dearest_first = -np.sort(-paid, axis=1)
    fitting = (dearest_first.cumsum(axis=1) <= problem.allowances[:, None]).all(axis=0)
    return int(prices.shape[1] - paid.shape[1] + fitting.sum())


def _curve(
    instance: Instance,
    parameters: Parameters,
    name: Varied,
    values: Iterable[int],
    progress: Callable[[Curve], None] | None,
    session: Session,
) -> Curve:
    settings = _possible(instance, parameters, name, values)
    curve = Curve(name, (), tuple(settings))
    for value, setting in settings.items():
        # One more move allows the last plan too, so that a gap or a stop cannot bend the curve up.
        start = curve.points[-1].result.open if curve.points and name == "max_new" else None
        result = session.attempt(setting, start=start)
        if result is None:
            break
        curve = replace(curve, points=(*curve.points, CurvePoint(value, setting, result)))
        if progress is not None:
            progress(curve)
    return curve


def _possible(
    instance: Instance, parameters: Parameters, name: str, values: Iterable[int]
) -> dict[int, Parameters]:
    settings = {}
    refusal = InputError(f"There are no values of {name}. Give at least one.")
    for value in sorted({whole_number(name, value, 0) for value in values}):
        change: dict[str, Any] = {name: value}
        try:
            setting = replace(parameters, **change)
            solvable_problem(instance, setting)
        except InputError as error:
            refusal = error
        else:
            settings[value] = setting
    if not settings:
        raise refusal
    return settings
