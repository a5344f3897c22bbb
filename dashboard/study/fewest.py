"""The search for the fewest sites, as work for the page. A refusal is an answer too."""

from dataclasses import dataclass, replace
from typing import Any

from dashboard.study.jobs.job import Task
from dashboard.study.solving import Request
from solver import Instance, NoPlanError, Parameters
from solver.analysis import Fewest, OutOfReachError, attainable_reach, fewest_sites


@dataclass(frozen=True, eq=False)
class Verdict:
    """The fewest sites for this `reach`, or else the `reason` why no number will do.

    `attainable` is then a share that some plan is known to keep.
    """

    reach: float
    fewest: Fewest | None
    reason: NoPlanError | None = None
    attainable: float | None = None

    @property
    def complete(self) -> bool:
        return self.fewest is None or self.fewest.complete


def fewest_task(request: Request, reach: float | None, share: float) -> Task:
    """Without a `reach`, it takes one that p sites can meet. With one, it ignores p."""
    p = request.parameters.p if reach is None else max(1, len(request.parameters.required))
    asked = request.varied(p=p, rho=1.0, theta=0.0, within=reach, rate=None)
    return replace(asked.search_task(_verdict, share), lasting=True)


def _verdict(instance: Instance, parameters: Parameters, share: float, **options: Any) -> Verdict:
    reach = parameters.within
    if reach is None:
        reach = attainable_reach(instance, parameters, share, cancel=options["cancel"])
    try:
        return Verdict(reach, fewest_sites(instance, parameters, reach, share, **options))
    except OutOfReachError as refusal:
        return Verdict(reach, None, refusal.reason, refusal.kept)
