"""The search for the fewest sites, as work for the page. A refusal is an answer too."""

from dataclasses import dataclass, replace
from typing import Any

from dashboard.study.jobs.job import Task
from dashboard.study.settings import explained
from dashboard.study.solving import Request
from solver import Instance, Parameters
from solver.analysis import Fewest, OutOfReachError, fewest_sites


@dataclass(frozen=True, eq=False)
class Verdict:
    """The fewest sites, or else the `reason` why none will do, and the `places` to blame.

    `attainable` is then a share that some plan is known to keep.
    """

    fewest: Fewest | None
    reason: str = ""
    places: tuple[int, ...] = ()
    attainable: float | None = None

    @property
    def complete(self) -> bool:
        return self.fewest is None or self.fewest.complete


def fewest_task(request: Request, names: tuple[str, ...], reach: float, share: float) -> Task:
    """It ignores p, ϱ, θ and the goal, and so outlasts a change to them."""
    least = max(1, len(request.parameters.required))
    asked = request.varied(p=least, rho=1.0, theta=0.0, within=reach, rate=None)
    task = asked.search_task(_verdict, names, share)
    return replace(task, lasting=True)


def _verdict(
    instance: Instance, parameters: Parameters, names: tuple[str, ...], share: float, **options: Any
) -> Verdict:
    try:
        return Verdict(fewest_sites(instance, parameters, share=share, **options))
    except OutOfReachError as refusal:
        return Verdict(None, explained(refusal.reason, names), refusal.places, refusal.kept)
