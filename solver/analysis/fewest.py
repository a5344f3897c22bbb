"""The fewest sites that keep a share of demand within reach, whatever fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.analysis.out_of_reach import Goal, OutOfReachError
from solver.analysis.session import Session, Verdict
from solver.compiling import code_to_solve, prepare
from solver.errors import InputError, SolveError
from solver.evaluation.plans import outcome_of
from solver.evaluation.threats import with_threats
from solver.model.allowances import most_sites
from solver.model.infeasibility import check_legal, counted
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Assessment, Problem
from solver.model.result import Result, Status
from solver.model.settings import number
from solver.model.tracker import Tracker
from solver.stopping import Cancel, StoppedError

# A first look at a number of sites takes this many iterations, divided by the number of costs.
_GLANCE = 200_000


@dataclass(frozen=True, eq=False)
class Fewest:
    """`result` is the plan of `p` sites that keeps most within reach in its worst case: `share`.

    It answers `parameters`, in which ϱ is 1 and θ is 0. No plan with fewer sites than `at_least`
    will do. That is below `p` only after a stop.
    """

    p: int
    result: Result
    parameters: Parameters
    share: float
    at_least: int

    @property
    def proven(self) -> bool:
        return self.at_least == self.p

    @property
    def complete(self) -> bool:
        return self.proven and self.result.complete


@dataclass(frozen=True)
class FewestProgress:
    """Fewer than `at_least` sites cannot do it. `enough` can, if any number is known to."""

    at_least: int
    enough: int | None


def fewest_sites(
    instance: Instance,
    parameters: Parameters,
    within: float | None = None,
    share: float = 1.0,
    *,
    progress: Callable[[FewestProgress], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Fewest:
    """The least p for which a plan keeps `share` of demand within reach under every failure.

    Args:
        instance: The data.
        parameters: The threats, the rules and the limits count. θ is taken as 0, and p, ϱ and the
            rate are ignored.
        within: The longest trip that is within reach. By default, that of `parameters`.
        share: How much of the demand must stay within reach, from 0 to 1.
        progress: Receives the range that the answer is known to lie in.
        cancel: Ends the work. The smallest plan so far that is enough is then returned.
        options: The fields of `SearchOptions`. The time limit covers all the searches.

    Raises:
        OutOfReachError: No number of sites keeps that share.
        StoppedError: The stop came before any plan was enough.
    """
    share = number("share", share, 0, 1)
    within = parameters.within if within is None else within
    if within is None:
        raise InputError.of(
            "{within} is missing. Give the longest trip that counts as within reach."
        )
    least = max(1, len(parameters.required))
    parameters = replace(parameters, p=least, rho=1.0, theta=0.0, within=within, rate=None)
    problem = Problem.of(instance, parameters)
    check_legal(problem, parameters)
    if not prepare(code_to_solve(instance), cancel):
        raise StoppedError("The search was stopped while the solver was compiling. Run it again.")
    session = Session(instance, cancel, **options)
    goal = Goal(problem, share)
    search = _Search(problem, goal, session, progress)
    plan = search.run(covering=session.options.method == "auto")
    parameters = replace(parameters, p=len(plan.plan))
    result = session.attempt(parameters, start=problem.ids(plan.plan))
    if result is None or result.worst_cost > goal.most_beyond:
        result = _unproven(problem, plan, session)
    return Fewest(parameters.p, result, parameters, goal.kept(result.worst_cost), search.at_least)


def _unproven(problem: Problem, plan: Assessment, session: Session) -> Result:
    """A plan that is known to be enough, when there was no time to look for a better one."""
    return Result(
        **vars(outcome_of(problem, plan)),
        status=session.stop_reason if plan.objective else Status.OPTIMAL,
        lower_bound=0.0,
        gap=float(plan.objective > 0),
        method=session.method(problem).name,
        iterations=0,
        seconds=0.0,
        history=(),
    )


class _Search:
    """Narrows the range from `at_least` to the size of the smallest plan that is enough."""

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        session: Session,
        progress: Callable[[FewestProgress], None] | None,
    ) -> None:
        self._problem, self._goal = problem, goal
        self._session, self._progress = session, progress
        session.method(problem)  # bad options are refused even if no search is needed
        self._most = most_sites(problem)
        self._glance = _GLANCE // problem.costs.size
        self._enough: Assessment | None = None
        self._closest: Assessment | None = None
        self._refuted: set[int] = set()
        self._shortage: InputError | None = None
        # Otherwise one more site may be unaffordable, or bring more demand than it can hold.
        self._monotone = problem.affords(np.flatnonzero(problem.allowed)) and (
            problem.capacity is None or bool(np.isfinite(problem.costs).all())
        )
        self.at_least = problem.p

    def run(self, covering: bool) -> Assessment:
        try:
            self._goal.check_with_all_open(self._session.stopped)
        except OutOfReachError as refusal:
            if not self._monotone or self._problem.capacity is not None:
                # Opening every site is then no plan, so its share cannot be offered.
                closest = self._closest_plan()
                refusal.kept = None if closest is None else self._goal.rounded(closest)
            raise
        if covering and self._goal.needs_everyone:
            self._cover()
        self._narrow(self._glance)
        if self._monotone:
            self._narrow(math.inf)
        while self.at_least < self._ceiling and not self._session.stopped():
            self._is_enough(self.at_least, math.inf)
        if self._enough is not None:
            return self._enough
        if self.at_least <= self._most:
            raise StoppedError(
                "The search was stopped before any plan kept that share within reach. It takes at "
                f"least {counted(self.at_least, 'site')}. Give it more time."
            )
        raise self._refusal()

    @property
    def _ceiling(self) -> int:
        return self._most + 1 if self._enough is None else len(self._enough.plan)

    def _cover(self) -> None:
        """With nobody to be left out, one integer program gives the answer, capacities aside."""
        from solver.methods.covering import smallest_cover  # HiGHS is slow to import

        plan, at_least = smallest_cover(self._problem, self._session.stopped)
        self._refute(range(int(min(at_least, self._most + 1))))
        if plan is not None and self._problem.capacity is None:
            covering = self._problem.assessment(plan, 0.0, 0.0, ())
            self._consider(with_threats(self._problem, covering))

    def _narrow(self, iterations: float) -> None:
        """Double the step until a number is enough, then halve the range."""
        low, step = self.at_least, 1
        while low < self._ceiling and not self._session.stopped():
            p = min(low + step - 1, self._most)
            if self._enough is not None:
                p = (low + self._ceiling) // 2
            if not self._is_enough(p, iterations):
                low, step = p + 1, 2 * step

    def _is_enough(self, p: int, iterations: float) -> bool:
        """Search until that is known or the effort is spent. False may mean either."""
        most_beyond = self._goal.most_beyond

        def settled(tracker: Tracker) -> bool:
            known = tracker.upper_bound <= most_beyond or tracker.lower_bound > most_beyond
            return known or tracker.iterations > iterations

        just_missing = max(most_beyond * (1.0 + 1e-4), self._goal.smallest_demand)
        verdict = self._decide(p, just_missing, settled, gap=0.0)
        if self._ceiling <= p:
            return True
        if verdict.proven or verdict.lower_bound > most_beyond:
            self._refute(range(p + 1) if self._monotone else range(p, p + 1))
        elif math.isinf(iterations) and not self._session.stopped():
            raise SolveError(f"The search at p = {p} ended without a proof. Try the method auto.")
        return False

    def _decide(
        self, p: int, cutoff: float | None, settled: Callable[[Tracker], bool], gap: float
    ) -> Verdict:
        verdict = self._session.decide(replace(self._problem, p=p), cutoff, settled, gap)
        self._shortage = verdict.shortage or self._shortage
        self._consider(verdict.best)
        return verdict

    def _consider(self, found: Assessment | None) -> None:
        if found is None:
            return
        if self._closest is None or found.worst_cost < self._closest.worst_cost:
            self._closest = found
        if found.worst_cost <= self._goal.most_beyond and len(found.plan) < self._ceiling:
            self._enough = found
            self._report()

    def _refute(self, sizes: range) -> None:
        self._refuted.update(sizes)
        while self.at_least in self._refuted:
            self.at_least += 1
        self._report()

    def _report(self) -> None:
        if self._progress is not None:
            enough = None if self._enough is None else self._ceiling
            self._progress(FewestProgress(self.at_least, enough))

    def _closest_plan(self) -> Assessment | None:
        """The plan that keeps most within reach, after one more look at the largest size."""
        self._decide(self._most, None, lambda tracker: tracker.iterations > self._glance, gap=1e-4)
        return self._closest

    def _refusal(self) -> InputError:
        if (closest := self._closest_plan()) is None:
            assert self._shortage is not None
            return self._goal.refusal(self._shortage.template or "", np.zeros(0))
        return self._goal.limited(closest)
