"""The best plan's cost against the number of sites, and against the number of failures."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, Unpack

from solver.analysis.session import Options, Session, is_proven
from solver.errors import InputError
from solver.model.instance import Instance
from solver.model.parameters import Parameters, whole_number
from solver.model.problem import Problem
from solver.model.result import Result
from solver.solving import check_solvable

_SITES_EACH_WAY = 4
_USUAL_FAILURES = 3


@dataclass(frozen=True, eq=False)
class CurvePoint:
    value: int
    parameters: Parameters
    result: Result


@dataclass(frozen=True, eq=False)
class Curve:
    """Points in ascending order. `wanted` lists the values that the finished curve holds."""

    parameter: Literal["p", "k"]
    points: tuple[CurvePoint, ...]
    wanted: tuple[int, ...]

    @property
    def complete(self) -> bool:
        return sum(is_proven(point.result) for point in self.points) == len(self.wanted)


def cost_by_p(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    **options: Unpack[Options],
) -> Curve:
    """Solve for each p (default: up to four either side). One that allows no plan is left out."""
    if values is None:
        values = range(max(1, parameters.p - _SITES_EACH_WAY), parameters.p + _SITES_EACH_WAY + 1)
    return _curve(instance, parameters, "p", values, progress, options)


def cost_by_k(
    instance: Instance,
    parameters: Parameters,
    values: Iterable[int] | None = None,
    *,
    progress: Callable[[Curve], None] | None = None,
    **options: Unpack[Options],
) -> Curve:
    """Solve for each k (default: from 0 to 3 or one more than now, but no more than p)."""
    if values is None:
        most = min(max(_USUAL_FAILURES, parameters.k + 1), parameters.p)
        values = {*range(most + 1), parameters.k}
    return _curve(instance, parameters, "k", values, progress, options)


def _curve(
    instance: Instance,
    parameters: Parameters,
    name: Literal["p", "k"],
    values: Iterable[int],
    progress: Callable[[Curve], None] | None,
    options: Options,
) -> Curve:
    session = Session(instance, options)
    settings = _possible(instance, parameters, name, values)
    curve = Curve(name, (), tuple(settings))
    for value, setting in settings.items():
        result = session.attempt(setting)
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
            check_solvable(Problem.of(instance, setting))
        except InputError as error:
            refusal = error
        else:
            settings[value] = setting
    if not settings:
        raise refusal
    return settings
