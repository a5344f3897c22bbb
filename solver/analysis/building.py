"""The order in which to open a plan's new sites.

What a step costs depends only on which sites are open by then. So the best order is a shortest
path through the subsets of the new sites, which dynamic programming finds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from solver.analysis.comparison import moves
from solver.analysis.session import Session, plan_of
from solver.errors import InputError
from solver.evaluation.plans import assess, serve
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem, columns_of
from solver.model.result import Outcome
from solver.model.tracker import Tracker
from solver.stopping import Cancel, StoppedError

# The exact order evaluates every subset, which is 4,095 plans for this many new sites.
MOST_ORDERED_EXACTLY = 12

# How many steps are short of capacity, and then the sum of the steps' objectives.
_Cost = tuple[int, float]


@dataclass(frozen=True, eq=False)
class BuildStep:
    """One more site is opened.

    Attributes:
        site: The new site.
        outcome: The network after this step, or None while it cannot hold a normal day's demand.
        gain: By how much the objective falls, or None if there is nothing to compare with.
    """

    site: int
    outcome: Outcome | None
    gain: float | None


@dataclass(frozen=True, eq=False)
class BuildOrder:
    """From today's network to the plan.

    Attributes:
        today: Today's network, if there is one and it holds the demand.
        steps: The new sites, first to last.
        closed: Today's sites that the plan does without. They close after the last step.
        exact: Whether no other order is better. Otherwise each step is the best next one.
        complete: False if the work was stopped before it had the order that it set out to find.
    """

    today: Outcome | None
    steps: tuple[BuildStep, ...]
    closed: tuple[int, ...]
    exact: bool
    complete: bool

    @property
    def order(self) -> tuple[int, ...]:
        return tuple(step.site for step in self.steps)


def build_order(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    *,
    progress: Callable[[BuildOrder], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> BuildOrder:
    """The order of adding the new sites that minimises the sum of the objectives after each step.

    It is exact up to 12 new sites, and greedy beyond. With capacities, the order first reaches a
    network that holds the demand in as few steps as it can.

    Args:
        instance: The data.
        parameters: They give the objective, and today's sites in `existing`.
        outcome: The plan.
        progress: Receives the greedy order, while the exact one is sought.
        cancel: Ends the work. The greedy order is then returned.
        time_limit: Seconds, after which the same happens.

    Raises:
        StoppedError: The stop came before there was even a greedy order.
    """
    session = Session(instance, cancel, time_limit=time_limit)
    problem = Problem.of(instance, parameters)
    today = columns_of(problem.sites, "existing", parameters.existing)
    new = tuple(sorted(set(plan_of(problem, outcome.open)) - set(today)))
    closed = moves(parameters.existing, outcome.open).closed

    def described(order: Columns, exact: bool, complete: bool) -> BuildOrder:
        first = before = session.evaluate_if_feasible(parameters, parameters.existing)
        steps = []
        for count, column in enumerate(order, 1):
            after = session.evaluate_if_feasible(parameters, problem.ids((*today, *order[:count])))
            gain = before.objective - after.objective if before and after else None
            steps.append(BuildStep(int(problem.sites[column]), after, gain))
            before = after
        if not all(one is None or one.complete for one in (first, *(s.outcome for s in steps))):
            raise StoppedError
        return BuildOrder(first, tuple(steps), closed, exact, complete)

    with Tracker(problem, cancel=session.stopped) as tracker:
        costs = _StepCosts(tracker, today)
        too_many = len(new) > MOST_ORDERED_EXACTLY
        greedy = described(_greedy_order(costs, new), exact=False, complete=too_many)
        if too_many:
            return greedy
        if progress is not None:
            progress(greedy)
        try:
            return described(_best_order(costs, new), exact=True, complete=True)
        except StoppedError:
            return greedy


class _StepCosts:
    """The cost of today's network with some of the new sites. Each is evaluated once."""

    def __init__(self, tracker: Tracker, today: Columns) -> None:
        self._tracker, self._today = tracker, today
        self._known: dict[frozenset[int], _Cost] = {}

    def __call__(self, built: frozenset[int]) -> _Cost:
        if built not in self._known:
            self._known[built] = self._evaluate(tuple(sorted((*self._today, *built))))
        return self._known[built]

    def _evaluate(self, plan: Columns) -> _Cost:
        problem = self._tracker.problem
        if self._tracker.should_stop():
            raise StoppedError
        try:
            found = assess(problem, plan, self._tracker)
        except InputError:
            # Among networks that are too small, the one that serves best at the penalty M leads.
            cost = serve(problem, plan, ()).cost
            return 1, problem.assessment(plan, cost, cost, ()).objective
        if found is None:
            raise StoppedError
        return 0, found.objective


def _greedy_order(costs: _StepCosts, new: Columns) -> Columns:
    order: Columns = ()
    for _ in new:
        tried = {site: costs(frozenset((*order, site))) for site in new if site not in order}
        order = (*order, min(tried, key=tried.__getitem__))
    return order


def _best_order(costs: _StepCosts, new: Columns) -> Columns:
    best: dict[frozenset[int], tuple[_Cost, Columns]] = {frozenset(): ((0, 0.0), ())}
    for size in range(1, len(new) + 1):
        for built in map(frozenset, combinations(new, size)):
            last = min(sorted(built, reverse=True), key=lambda site: best[built - {site}][0])
            (short, total), order = best[built - {last}]
            step = costs(built)
            best[built] = (short + step[0], total + step[1]), (*order, last)
    return best[frozenset(new)][1]
