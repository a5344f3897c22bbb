"""The searches behind Stress test: the worst place for a circle, and the sites to harden."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dashboard.study.jobs.job import Task
from dashboard.study.solving import Request
from solver import Instance, Outcome, Parameters, SolveError
from solver.analysis import Circle, Fortification, fortification_curve, worst_circle
from solver.places import Network
from solver.stopping import Cancel


@dataclass(frozen=True)
class Hardening:
    """Entry q of `curve` is the best use of q protections."""

    curve: tuple[Fortification, ...]

    @property
    def complete(self) -> bool:
        """The board keeps only complete results."""
        return all(point.complete for point in self.curve)


def hardening_task(request: Request, outcome: Outcome, most: int) -> Task:
    task = request.task(("harden", outcome.open, most), _harden, outcome, most)
    return replace(task, isolated=False)


def worst_circle_task(request: Request, outcome: Outcome, radius: float) -> Task:
    # The request's key covers the costs, but not where the places are.
    key = request.key, "circle", request.network.digest, outcome.open, radius
    return Task(key, partial(_worst_circle, request.network, request.parameters, outcome, radius))


def _harden(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    most: int,
    progress: Callable[[Hardening], None],
    cancel: Cancel | None,
) -> Hardening:
    def report(curve: tuple[Fortification, ...]) -> None:
        progress(Hardening(curve))

    return Hardening(
        fortification_curve(instance, parameters, outcome, most, progress=report, cancel=cancel)
    )


def _worst_circle(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    radius: float,
    cancel: Cancel | None,
    **_: Any,
) -> Circle | None:
    try:
        return worst_circle(network, parameters, outcome, radius, cancel)
    except SolveError:
        if cancel is not None and cancel():
            return None  # A job that only had to give up its turn starts again.
        raise
