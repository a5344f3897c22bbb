"""The best number of sites: the cheapest in all, or the best that a budget affords."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solver.analysis.curves import SITES_EACH_WAY, Curve, CurvePoint, curve_over
from solver.analysis.session import ROUNDING, Session
from solver.errors import InputError, SolveError
from solver.model.allowances import most_sites
from solver.model.arrays import Floats
from solver.model.infeasibility import check_legal
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem, columns_of
from solver.model.settings import whole_number
from solver.model.tracker import SMALLEST_GAP, Tracker
from solver.stopping import Cancel, StoppedError

_MOST_GUESSED = 100
# The subgradient steps aim a little past the bound that is needed, and are fewer on large data.
_STEP, _AIM = 1.5, 1.001
_MOST_STEPS, _MOST_COSTS_READ = 80, 30_000_000


@dataclass(frozen=True, eq=False)
class CheapestNumber(Curve):
    """A curve over p around `best`, the number of sites with the lowest total cost.

    Attributes:
        bounds: For every p that the rules and limits allow, a lower bound on its total cost. It
            is infinite where the capacities allow no plan.
        undecided: The numbers whose bounds do not yet rule out a cheaper plan.
    """

    bounds: Mapping[int, float]
    undecided: tuple[int, ...]

    @property
    def proven(self) -> bool:
        """Whether no plan of any size is cheaper than `best`, to within the gap."""
        return not self.undecided

    @property
    def complete(self) -> bool:
        return self.proven and super().complete


def cheapest_number(
    instance: Instance,
    parameters: Parameters,
    neighbours: int = 3,
    *,
    progress: Callable[[CheapestNumber], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> CheapestNumber:
    """The number of sites with the lowest total cost, and a proof that no other is cheaper.

    The total need not fall and then rise only once, so every number is ruled out by a bound.

    Args:
        instance: The data, with opening costs.
        parameters: They need a `rate`. p is ignored, and the rules and limits are obeyed.
        neighbours: How many numbers on each side of the cheapest are solved too, for the curve.
        progress: Receives the answer so far.
        cancel: Ends the work, and keeps what it has.
        options: The fields of `SearchOptions`. The time limit covers all the solves.

    Raises:
        InputError: There is no rate, or no number of sites allows a plan.
        StoppedError: The stop came before there was any plan.
    """
    if parameters.rate is None:
        raise InputError.of(
            "The cheapest number of sites needs a rate. Set {rate}, to price trips."
        )
    neighbours = whole_number("neighbours", neighbours, 0)
    parameters = replace(parameters, p=max(1, len(parameters.required)))
    search = _Search(instance, parameters, Session(instance, cancel, **options), neighbours)
    for _ in search.steps():
        if progress is not None and search.points:
            progress(search.answer())
    if not search.points:
        raise search.shortage if search.shortage and not search.undecided() else StoppedError()
    return search.answer()


def budget_curve(
    instance: Instance,
    parameters: Parameters,
    *,
    progress: Callable[[Curve], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> Curve:
    """Solve for every p that could make the best use of the budget. `best` is the one that does.

    The most sites need not be best: a few dear ones can beat many cheap ones. With a `rate`, this
    is `cheapest_number`. The arguments are those of `cost_by_p`.

    Raises:
        InputError: Nothing limits the number of sites, or no number allows a plan.
    """
    if parameters.rate is not None:
        return cheapest_number(instance, parameters, progress=progress, cancel=cancel, **options)
    if parameters.budget is None and parameters.max_new is None:
        raise InputError.of(
            "The best number of sites needs a limit. Set a budget, {max_new} or {rate}."
        )
    problem = Problem.of(instance, parameters)
    least = max(1, len(parameters.required))
    most = max(least, most_sites(problem))
    first = max(least, min(_always_extendable(problem), most - SITES_EACH_WAY))
    session = Session(instance, cancel, **options)
    return curve_over(session, parameters, "p", range(first, most + 1), progress)


def _always_extendable(problem: Problem) -> int:
    """A plan with fewer sites than this can afford one more, which does it no harm."""
    if problem.radius is not None and problem.theta < 0:
        return 0  # a disaster raises the demand of a town only if it has a site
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


class _Search:
    """Solves a likely number, and then asks of each other one only whether it can beat that."""

    def __init__(
        self, instance: Instance, parameters: Parameters, session: Session, neighbours: int
    ) -> None:
        self._parameters, self._session, self._neighbours = parameters, session, neighbours
        self._problem = problem = Problem.of(instance, parameters)
        check_legal(problem, parameters)
        session.method(problem)  # bad options must not look like a shortage of capacity
        self._relaxation = _Relaxation(problem)
        self._bounds = dict.fromkeys(range(parameters.p, most_sites(problem) + 1), 0.0)
        self._gap = max(session.options.gap, SMALLEST_GAP)
        self.points: dict[int, CurvePoint] = {}
        self.shortage: InputError | None = None

    def steps(self) -> Iterator[None]:
        """Yields whenever there is more to show."""
        guess = max(
            len(self._relaxation.greedy_plan), (self._problem.k + 1) * bool(self._problem.rho)
        )
        while (waiting := self.undecided()) and not self._session.stopped():
            best = self._best()
            centre = guess if best is None else best.value
            p = min(waiting, key=lambda p: abs(p - centre))
            if best is None or abs(p - centre) <= min(self._neighbours, 1):
                self._solve(p)
            elif cheaper := self._plan_below(p, best.result.objective):
                self._solve(p, cheaper)
            else:
                continue
            yield
        while missing := [p for p in self._wanted() if p not in self.points]:
            if self._session.stopped():
                return
            self._solve(missing[0])
            yield

    def undecided(self) -> tuple[int, ...]:
        best = self._best()
        cutoff = math.inf if best is None else best.result.objective * (1.0 - self._gap)
        return tuple(
            p for p, bound in self._bounds.items() if bound < cutoff * (1.0 - 2 * ROUNDING)
        )

    def answer(self) -> CheapestNumber:
        wanted = self._wanted()
        points = tuple(self.points[p] for p in wanted if p in self.points)
        return CheapestNumber("p", points, wanted, dict(self._bounds), self.undecided())

    def _best(self) -> CurvePoint | None:
        return Curve("p", tuple(self.points[p] for p in sorted(self.points)), ()).best

    def _wanted(self) -> tuple[int, ...]:
        if (best := self._best()) is None:
            return ()
        near = range(best.value - self._neighbours, best.value + self._neighbours + 1)
        # Where every site can fail, the penalty would dwarf the rest of the curve.
        least = min(best.value, self._problem.k + 1) if self._problem.rho else 0
        return tuple(p for p in near if p >= least and self._bounds.get(p, math.inf) < math.inf)

    def _solve(self, p: int, start: Columns | None = None) -> None:
        parameters = replace(self._parameters, p=p)
        try:
            result = self._session.attempt(parameters, start=start and self._problem.ids(start))
        except InputError as shortage:
            self.shortage, self._bounds[p] = shortage, math.inf
            return
        if result is None:
            return
        self.points[p] = CurvePoint(p, parameters, result)
        self._bounds[p] = max(self._bounds[p], result.lower_bound)
        self._raise_bounds(columns_of(self._problem.sites, "open", result.open))
        self._check_decided(p)

    def _plan_below(self, p: int, total: float) -> Columns | None:
        """A plan of p sites that costs less than `total`. Failing that, the bound on p rises."""
        enough = total * (1.0 - self._gap)

        def settled(tracker: Tracker) -> bool:
            return tracker.upper_bound < total or tracker.lower_bound >= enough

        verdict = self._session.decide(replace(self._problem, p=p), total, settled, self._gap)
        self._bounds[p] = max(self._bounds[p], verdict.lower_bound)
        if verdict.best is not None and verdict.best.objective < total:
            return verdict.best.plan
        self._check_decided(p)
        return None

    def _check_decided(self, p: int) -> None:
        if p in self.undecided() and not self._session.stopped():
            raise SolveError(f"The search at p = {p} ended without a proof. Try the method auto.")

    def _raise_bounds(self, plan: Columns) -> None:
        best = self._best()
        assert best is not None
        total, waiting = best.result.objective, self.undecided()
        bounds = self._relaxation.bounds(
            plan, waiting, total * (1.0 - self._gap), self._session.stopped
        )
        self._bounds = {p: max(known, float(bounds[p])) for p, known in self._bounds.items()}


class _Relaxation:
    """Bounds on every p at once, from the problem in which nothing fails and nothing is full.

    No day costs less than that one does. Give each client i a price u(i). A site j can then save
    at most Σ max(0, u(i) − cost(i, j)), so any plan costs at least Σ u plus, for each of its sites,
    the site's cost less that saving. The p smallest of those terms give the bound for p. This is
    the Lagrangian bound of facility location, and it holds for any prices up to M.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._weights = problem.rate * problem.demand

    @cached_property
    def greedy_plan(self) -> Columns:
        """Adds the site that pays best, for as long as one pays. Its size is the first guess."""
        problem = self._problem
        plan = np.flatnonzero(problem.required).tolist()
        while len(plan) < _MOST_GUESSED:
            terms = np.where(problem.allowed, self._terms(self._trips(plan)), np.inf)
            if plan and terms.min() >= 0:
                break
            plan.append(int(terms.argmin()))
        return tuple(plan)

    def bounds(
        self, plan: Columns, waiting: Sequence[int], enough: float, cancel: Cancel
    ) -> Floats:
        """Entry p bounds the plans of p sites. Steps raise those of `waiting` towards `enough`.

        The prices start between each client's two nearest sites in `plan`. Each subgradient step
        is taken for the waiting number whose bound is lowest, and every step bounds all numbers.
        """
        problem, weights = self._problem, self._weights
        required = np.flatnonzero(problem.required)
        free = np.flatnonzero(problem.allowed & ~problem.required)
        nearest = np.sort(np.minimum(problem.costs[:, list(plan)], problem.penalty), axis=1)
        prices, sizes = nearest[:, :2].mean(axis=1), np.array(waiting, dtype=np.int64)
        best = np.zeros(len(required) + len(free) + 1)
        for _ in range(min(_MOST_STEPS, 1 + _MOST_COSTS_READ // problem.costs.size)):
            terms = self._terms(prices)
            order = np.concatenate([required, free[terms[free].argsort()]])
            now = weights @ prices + np.append(0.0, terms[order].cumsum())
            best = np.maximum(best, now)
            sizes = sizes[best[sizes] < enough]
            if not sizes.size or cancel():
                break
            p = sizes[now[sizes].argmin()]
            # A price rises if no chosen site offers less, and falls if several do.
            slopes = 1 - (problem.costs[:, order[:p]] < prices[:, None]).sum(axis=1)
            if not (norm := weights @ slopes**2):
                break
            step = _STEP * (_AIM * enough - now[p]) / norm
            prices = np.clip(prices + step * slopes, 0.0, problem.penalty)
        return best

    def _trips(self, plan: Sequence[int]) -> Floats:
        problem = self._problem
        return np.asarray(problem.costs[:, list(plan)].min(axis=1, initial=problem.penalty))

    def _terms(self, prices: Floats) -> Floats:
        """Each site's cost, less the most that it can save clients who now pay these prices."""
        savings = np.maximum(prices[:, None] - self._problem.costs, 0.0)
        return np.asarray(self._problem.site_costs - self._weights @ savings)
