"""Which open sites to harden.

Protection that leaves a failure untouched cannot bring the worst case below that failure's cost.
So the search branches on the sites of one failure that is too costly (Scaparra and Church, 2008).
Every failure found is kept, and most branches end on a known one with no new worst case to find.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.session import is_below, plan_of
from solver.evaluation.plans import assess
from solver.model.failure import Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Assessment, Problem
from solver.model.result import Outcome
from solver.model.settings import whole_number
from solver.model.tracker import Tracker
from solver.stopping import Cancel, StoppedError, after


@dataclass(frozen=True)
class Fortification:
    """The plan's worst case once `protected` are hardened, besides those that the rules protect.

    `needed` are those of them that lower it; the busiest other sites make up the number. `saving`
    is a share of the worst case without them. No choice of as many sites beats `lower_bound`,
    which is `worst_cost` if `complete`. `worst_threat` is the circle or event that causes the worst
    case, if one does.
    """

    protected: tuple[int, ...]
    worst_cost: float
    worst_failed: tuple[int, ...]
    needed: tuple[int, ...]
    saving: float
    lower_bound: float
    complete: bool
    worst_threat: Failure | None = None


class FortificationCurve(tuple[Fortification, ...]):
    """Entry q is the best use of q protections."""

    @property
    def complete(self) -> bool:
        return all(point.complete for point in self)


def fortify(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    count: int = 1,
    *,
    progress: Callable[[FortificationCurve], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> Fortification:
    """The open sites whose protection lowers the worst case most. The plan stays as it is.

    Args:
        instance: The data.
        parameters: The settings.
        outcome: The plan, evaluated under these settings.
        count: How many sites to protect. If fewer are unprotected, all of them are.
        progress: Receives the answers for 0, 1, 2… sites, as each is added.
        cancel: Ends the work, and keeps the best choice so far.
        time_limit: Seconds, after which the same happens.

    Raises:
        InputError: `count` is no whole number of 0 or more.
    """
    return fortification_curve(
        instance,
        parameters,
        outcome,
        count,
        progress=progress,
        cancel=cancel,
        time_limit=time_limit,
    )[-1]


def fortification_curve(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    count: int | None = None,
    *,
    progress: Callable[[FortificationCurve], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> FortificationCurve:
    """Entry q is the best use of q protections, from 0 to `count` or to all unprotected open sites.

    The arguments are those of `fortify`. After a stop, the remaining entries hold the best choice.
    """
    problem = Problem.of(instance, parameters)
    loads = np.bincount(outcome.normal.site, outcome.normal.amount, len(problem.demand))
    most = math.inf if count is None else whole_number("count", count, 0)
    curve = FortificationCurve()
    with Tracker(problem, cancel=after(time_limit, cancel)) as tracker:
        search = _Search(tracker, outcome)
        busiest_first = sorted(search.exposed, key=lambda column: -loads[problem.sites[column]])
        for size in range(int(min(most, len(busiest_first))) + 1):
            complete = search.improve(size)
            spare = [column for column in busiest_first if column not in search.chosen]
            worst, unaided = search.worst_cost, search.unaided
            point = Fortification(
                problem.ids(search.filled_up(spare, size)),
                worst,
                search.worst_failed,
                problem.ids(search.chosen),
                1.0 - worst / unaided if unaided else 0.0,
                worst if complete else min(search.floor, worst),
                complete,
                search.worst_threat,
            )
            curve = FortificationCurve((*curve, point))
            if progress is not None:
                progress(curve)
    return curve


class _Search:
    """`floor` is the worst case with every open site protected, once it is known."""

    def __init__(self, tracker: Tracker, outcome: Outcome) -> None:
        self._tracker = tracker
        self._problem = problem = tracker.problem
        self._plan = plan_of(problem, outcome.open)
        self._failures: list[tuple[float, frozenset[int]]] = []
        self.exposed = frozenset(c for c in self._plan if not problem.protected[c])
        self.chosen: frozenset[int] = frozenset()
        self.worst_cost = self.unaided = outcome.worst_cost
        self.worst_failed = outcome.worst_failed
        named = outcome.worst_threat.kind in ("disaster", "event")
        self.worst_threat = outcome.worst_threat if named else None
        self.floor = 0.0

    def improve(self, size: int) -> bool:
        """Find the best choice of `size` sites, given that of one fewer. False if stopped."""
        try:
            if size == 0:
                self._choose(frozenset(), self._worst_case(frozenset()))
                self.unaided = self.worst_cost
                self.floor = self._worst_case(self.exposed).worst_cost
            else:
                self._visit(frozenset(), self.exposed, size)
        except StoppedError:
            return False
        return True

    def filled_up(self, spare: list[int], size: int) -> list[int]:
        """The chosen sites, and spare ones to make up the number unless that changes the cost.

        It can in a disaster with θ above 0, since a protected site's town keeps its demand.
        """
        sites = [*self.chosen, *spare][:size]
        if self._problem.radius is None or self._problem.theta <= 0:
            return sites
        with suppress(StoppedError):
            if not is_below(self.worst_cost, self._worst_case(frozenset(sites)).worst_cost):
                return sites
        return list(self.chosen)

    def _visit(self, protected: frozenset[int], free: frozenset[int], left: int) -> None:
        """Try `protected` with up to `left` more of the `free` sites."""
        if self._tracker.should_stop():
            raise StoppedError
        to_hit = [
            sites & free
            for cost, sites in self._failures
            if not sites & protected and not is_below(cost, self.worst_cost)
        ]
        if not to_hit:
            found = self._worst_case(protected)
            if is_below(found.worst_cost, self.worst_cost):
                self._choose(protected, found)
            to_hit = [free.intersection(found.strike)]
        if left:
            shortest = min(to_hit, key=len)
            for column in sorted(shortest):
                free -= {column}
                self._visit(protected | {column}, free, left - 1)

    def _worst_case(self, protected: frozenset[int]) -> Assessment:
        flags = self._problem.protected.copy()
        flags[list(protected)] = True
        found = assess(replace(self._problem, protected=flags), self._plan, self._tracker)
        if found is None or self._tracker.should_stop():
            raise StoppedError
        self._failures.append((found.worst_cost, frozenset(found.strike)))
        return found

    def _choose(self, protected: frozenset[int], found: Assessment) -> None:
        self.chosen, self.worst_cost = protected, found.worst_cost
        self.worst_failed, self.worst_threat = self._problem.ids(found.strike), found.threat
