"""The best plan's cost against the number of sites, of failures and of new sites."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from solver.analysis.session import Session, is_below, is_proven
from solver.errors import InputError, SolveError
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Result
from solver.model.settings import whole_number
from solver.solving import solvable_problem
from solver.stopping import Cancel

SITES_EACH_WAY = 4
_USUAL_FAILURES = 3
_USUAL_MOVES = 8

Varied = Literal["p", "k", "max_new"]


@dataclass(frozen=True, eq=False)
class CurvePoint:
    """The `result` of solving `parameters`, in which the varied setting has this `value`."""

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
    """The best plan for each number of sites. A number that allows no plan is left out.

    Args:
        instance: The data.
        parameters: The settings, of which p is varied.
        values: The numbers of sites. By default, up to four on each side of p.
        progress: Receives the curve as each point is added.
        cancel: Ends the work, and keeps the points so far.
        options: The fields of `SearchOptions`. The time limit covers all the solves.

    Raises:
        InputError: None of the values allows a plan.
    """
    if values is None:
        values = range(max(1, parameters.p - SITES_EACH_WAY), parameters.p + SITES_EACH_WAY + 1)
    return curve_over(Session(instance, cancel, **options), parameters, "p", values, progress)


def cost_by_k(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """As `cost_by_p`, for each number of sites that can fail.

    By default k runs from 0 to 3, or to one more than now, but not beyond p.
    """
    if values is None:
        most = min(max(_USUAL_FAILURES, parameters.k + 1), parameters.p)
        values = {*range(most + 1), parameters.k}
    return curve_over(Session(instance, cancel, **options), parameters, "k", values, progress)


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

    By default the curve starts at today's network, and runs through eight moves, or one more than
    now, up to p. Where p is above today's number, its first points add one site each, and so have
    fewer than p sites. The other arguments are those of `cost_by_p`.

    Raises:
        InputError: No site is marked as existing, or none of the values allows a plan.
    """
    if not parameters.existing:
        raise InputError("No site is marked as existing. Name today's sites to see what moves buy.")
    session, p = Session(instance, cancel, **options), parameters.p
    if values is not None:
        return curve_over(session, parameters, "max_new", values, progress)
    kept = len(set(parameters.existing) - set(parameters.forbidden))
    most = min(max(max(0, p - kept) + _USUAL_MOVES, (parameters.max_new or 0) + 1), p)
    steps = range(most + 1)
    return curve_over(session, parameters, "max_new", steps, progress, lambda n: min(p, kept + n))


def curve_over(
    session: Session,
    parameters: Parameters,
    name: Varied,
    values: Iterable[int],
    progress: Callable[[Curve], None] | None,
    size: Callable[[int], int] | None = None,
) -> Curve:
    """Solve for each of the values that allows a plan. `size` gives p, if that varies with them."""
    settings = {}
    refusal = InputError(f"There are no values of {name}. Give at least one.")
    for value in sorted({whole_number(name, value, 0) for value in values}):
        change: dict[str, Any] = {name: value} | ({} if size is None else {"p": size(value)})
        try:
            setting = replace(parameters, **change)
            solvable_problem(session.instance, setting, session.stopped)
        except InputError as error:
            refusal = error
            continue
        except SolveError:
            if not session.stopped():
                raise
        settings[value] = setting
    if not settings:
        raise refusal
    curve = Curve(name, (), tuple(settings))
    for value, setting in settings.items():
        # One more move allows the last plan too, so that a gap or a stop cannot bend the curve up.
        last = curve.points[-1].result.open if curve.points and name == "max_new" else ()
        result = session.attempt(setting, start=last if len(last) == setting.p else None)
        if result is None:
            break
        curve = replace(curve, points=(*curve.points, CurvePoint(value, setting, result)))
        if progress is not None:
            progress(curve)
    return curve
