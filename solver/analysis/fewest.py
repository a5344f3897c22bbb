"""The fewest sites that keep a share of demand within reach, whichever k fail."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from solver.analysis.session import Options, Session
from solver.errors import InputError, SolveError
from solver.evaluation import uncapacitated
from solver.evaluation.feasibility import check_capacity
from solver.evaluation.plans import assess, outcome_of, serve
from solver.methods.preparation import prepare
from solver.model.allowances import legal_plan, most_sites
from solver.model.instance import Instance
from solver.model.parameters import Parameters, number
from solver.model.problem import Assessment, Columns, Problem
from solver.model.refusals import NoPlanError, check_legal, counted
from solver.model.result import Result, Status
from solver.model.service import Service, serve_nearest
from solver.model.tracker import Tracker

# A share of 0.9 of 10 people is 9, although the doubles say otherwise.
_ROUNDING = 1e-12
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


@dataclass(frozen=True)
class FewestProgress:
    """Fewer than `at_least` sites cannot do it. `enough` can, if any number is known to."""

    at_least: int
    enough: int | None


class OutOfReachError(NoPlanError):
    """No number of sites will do. `places` are the cause, the largest first."""


def fewest_sites(
    instance: Instance,
    parameters: Parameters,
    within: float | None = None,
    share: float = 1.0,
    *,
    progress: Callable[[FewestProgress], None] | None = None,
    **options: Unpack[Options],
) -> Fewest:
    """The least p for which a plan keeps `share` of demand within reach under every failure.

    It takes θ as 0, ignores p and ϱ, and obeys the rules and limits. `within` defaults to that of
    `parameters`.
    """
    share = number("share", share, 0, 1)
    within = parameters.within if within is None else within
    if within is None:
        raise InputError("within is missing. Give the longest trip that counts as within reach.")
    least = max(1, len(parameters.required))
    parameters = replace(parameters, p=least, rho=1.0, theta=0.0, within=within)
    problem = Problem.of(instance, parameters)
    check_legal(problem, parameters)
    if not prepare(instance, options.get("cancel")):
        raise SolveError("The search was stopped while the solver was compiling. Run it again.")
    session = Session(instance, options)
    search = _Search(problem, share, session, progress)
    plan = search.run(covering=options.get("method", "auto") == "auto")
    parameters = replace(parameters, p=len(plan.plan))
    result = session.attempt(parameters, start=problem.ids(plan.plan))
    if result is None or result.worst_cost > search.most_beyond:
        result = _unproven(problem, plan, session)
    return Fewest(parameters.p, result, parameters, search.kept(result.worst_cost), search.at_least)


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
        share: float,
        session: Session,
        progress: Callable[[FewestProgress], None] | None,
    ) -> None:
        self._problem, self._share = problem, share
        self._session, self._progress = session, progress
        self._method = session.method(problem)
        self._total = float(problem.demand.sum())
        self._smallest = float(problem.demand.min(initial=np.inf, where=problem.demand > 0))
        self._most = most_sites(problem)
        self._enough: Assessment | None = None
        self._closest: Assessment | None = None
        self._refuted: set[int] = set()
        self._shortage: InputError | None = None
        # Otherwise one more site may be unaffordable, or bring more demand than it can hold.
        self._monotone = problem.affords(np.flatnonzero(problem.allowed)) and (
            problem.capacity is None or bool(np.isfinite(problem.costs).all())
        )
        self.most_beyond = (1.0 - share + _ROUNDING) * self._total
        self.at_least = problem.p

    def run(self, covering: bool) -> Assessment:
        self._check_all_open()
        if covering and self.most_beyond < self._smallest:
            self._cover()
        self._narrow(_GLANCE // self._problem.costs.size)
        if self._monotone:
            self._narrow(math.inf)
        while self.at_least < self._ceiling and not self._session.stopped():
            self._is_enough(self.at_least, math.inf)
        if self._enough is not None:
            return self._enough
        if self.at_least <= self._most:
            raise SolveError(
                "The search was stopped before any plan kept that share within reach. It takes at "
                f"least {counted(self.at_least, 'site')}. Give it more time."
            )
        raise self._refusal()

    def kept(self, beyond: float) -> float:
        return max(0.0, 1.0 - beyond / self._total) if self._total else 1.0

    @property
    def _ceiling(self) -> int:
        return self._most + 1 if self._enough is None else len(self._enough.plan)

    def _check_all_open(self) -> None:
        problem = replace(self._problem, capacity=None)
        everywhere = tuple(np.flatnonzero(problem.allowed).tolist())
        near = problem.costs[:, everywhere] == 0
        safe = (near.sum(axis=1) > problem.k) | near[:, problem.protected[problem.allowed]].any(1)
        exposed = np.where(safe, 0.0, problem.demand)
        if exposed.sum() <= self.most_beyond:
            return
        with Tracker(problem, cancel=self._session.stopped) as tracker:
            worst = uncapacitated.assess(problem, everywhere, tracker)
        if worst is None or worst.worst_cost <= self.most_beyond:
            return
        if self.most_beyond >= self._smallest:
            exposed = self._beyond(serve_nearest(problem, everywhere, worst.strike))
        thin = f"fewer than {problem.k + 1} allowed sites" if problem.k else "no allowed site"
        remedy = "protect a site near them, lower k, " if problem.k else ""
        raise OutOfReachError(
            f"No number of sites {self._goal()}. With every allowed site open, it is "
            f"{_percent(self.kept(worst.worst_cost))}. These places have {thin} within reach: "
            f"{{places}}. Add candidate sites, {remedy}lower the share, or raise the reach.",
            _largest_first(exposed),
        )

    def _cover(self) -> None:
        """With nobody to be left out, one integer program gives the answer, capacities aside."""
        from solver.methods.covering import smallest_cover  # HiGHS is slow to import

        plan, at_least = smallest_cover(self._problem, self._session.stopped)
        self._refute(range(int(min(at_least, self._most + 1))))
        if plan is not None and self._problem.capacity is None:
            self._consider(assess(self._problem, plan))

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
        problem = replace(self._problem, p=p)

        def settled() -> bool:
            return (
                tracker.upper_bound <= self.most_beyond
                or tracker.lower_bound > self.most_beyond
                or tracker.iterations > iterations
                or self._session.stopped()
            )

        tracker = Tracker(problem, gap=0.0, cancel=settled)
        cutoff = None
        try:
            with tracker:
                if problem.capacity is None:
                    tracker.offer(cutoff := self._cutoff(problem))
                else:
                    check_capacity(problem, self._session.stopped)
                self._method.run(tracker)
        except InputError as error:
            if problem.capacity is None:
                raise
            self._shortage = error
            tracker.raise_bound(math.inf)
        if tracker.best is not cutoff:
            self._consider(tracker.best)
        if self._ceiling <= p:
            return True
        if tracker.proven or tracker.lower_bound > self.most_beyond:
            self._refute(range(p + 1) if self._monotone else range(p, p + 1))
        elif math.isinf(iterations) and not self._session.stopped():
            raise SolveError(f"The search at p = {p} ended without a proof. Try the method auto.")
        return False

    def _cutoff(self, problem: Problem) -> Assessment:
        """A stand-in for a plan that just misses, so that the search drops all that are worse."""
        plan: Columns | None = legal_plan(problem)
        assert plan is not None
        beyond = max(self.most_beyond * (1.0 + 1e-4), min(self._smallest, self._total + 1.0))
        return Assessment(beyond, beyond, beyond, plan, ())

    def _consider(self, found: Assessment | None) -> None:
        if found is None:
            return
        if self._closest is None or found.worst_cost < self._closest.worst_cost:
            self._closest = found
        if found.worst_cost <= self.most_beyond and len(found.plan) < self._ceiling:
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

    def _refusal(self) -> InputError:
        """The limits or the capacities are the cause. A good plan shows whom they leave out."""
        problem = replace(self._problem, p=self._most)
        iterations = _GLANCE // problem.costs.size
        tracker: Tracker = Tracker(problem, cancel=lambda: tracker.iterations > iterations)
        try:
            with tracker:
                if problem.capacity is not None:
                    check_capacity(problem)
                self._method.run(tracker)
        except InputError as error:
            self._shortage = error
        self._consider(tracker.best)
        if self._closest is None:
            return OutOfReachError(f"No number of sites {self._goal()}. {self._shortage}")
        limits = ["the limits on new sites"] * bool(len(problem.allowances))
        limits += ["the capacities"] * (problem.capacity is not None)
        closest = self._closest
        return OutOfReachError(
            f"No number of sites {self._goal()}, because of {' and '.join(limits)}. The best plan "
            f"found has {counted(len(closest.plan), 'site')} and keeps "
            f"{_percent(self.kept(closest.worst_cost))}: its worst case leaves out {{places}}. "
            f"Raise {' or '.join(limits)}, lower the share, or raise the reach.",
            _largest_first(self._beyond(serve(problem, closest.plan, closest.strike))),
        )

    def _beyond(self, service: Service) -> np.ndarray:
        far = service.amount * (service.unit_cost > self._problem.within)
        return service.unserved + np.bincount(service.client, far, len(service.demand))

    def _goal(self) -> str:
        k = self._problem.k
        failures = f" whichever {k} {'fails' if k == 1 else 'fail'}" if k else ""
        return f"keeps {100 * self._share:g} % of demand within {self._problem.within:g}{failures}"


def _largest_first(demand: np.ndarray) -> list[int]:
    return [int(row) for row in np.argsort(-demand, kind="stable")[: np.count_nonzero(demand)]]


def _percent(share: float) -> str:
    """Rounded down, so that asking for this share succeeds."""
    return f"{math.floor(share * 1e4 + 1e-9) / 100:g} %"
