"""A plan's worst regional disaster or event, which its worst case includes beside any k sites.

Every set of open sites that a circle can cover is priced, and every event. Each evaluator finds
the worst k sites in its own way, and then calls `with_threats`.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from solver.model.arrays import Floats
from solver.model.failure import Circle, Failure
from solver.model.geometry import covered_sets, fullest_circle
from solver.model.problem import Assessment, Columns, Problem
from solver.stopping import Cancel, never

# Given a problem whose columns are the open sites, the cost of each strike on them.
Pricing = Callable[[Problem], Callable[[Columns], float]]

# A threat must be worse by this factor to count, so that rounding never changes which is named.
_WORSE = 1.0 + 1e-12
# So many circles are priced even after a stop, so that small plans always get their exact costs.
_CIRCLES_BEFORE_STOPPING = 200


def nearest_pricing(problem: Problem) -> Callable[[Columns], float]:
    """The `Pricing` without capacities. Only the clients of the struck sites move."""
    nearest = problem.costs.argmin(axis=1)
    usual = problem.costs.min(axis=1, initial=problem.penalty)

    def cost(strike: Columns) -> float:
        lost = np.zeros(len(problem.sites), dtype=np.bool_)
        lost[list(strike)] = True
        unit, moved = usual.copy(), lost[nearest]
        unit[moved] = problem.costs[moved].min(axis=1, initial=problem.penalty, where=~lost)
        return float(problem.demand_under(strike) @ unit)

    return cost


def with_threats(
    problem: Problem,
    found: Assessment,
    pricing: Pricing = nearest_pricing,
    cancel: Cancel = never,
) -> Assessment:
    """Extend a plan's worst case from any k sites to the regional disaster and the events.

    Args:
        problem: Says which threats are on.
        found: The plan with its worst strike of k sites, or with a bound on that.
        pricing: How the strikes on one plan are priced.
        cancel: Ends the search among the circles. The costs are then upper bounds.

    Returns:
        `found` itself, unless a threat is worse. Among equals, sites come before circles, and
        circles before events.
    """
    if not problem.has_threats or math.isinf(found.objective):
        return found
    opened, worst, strike, threat = problem.only(found.plan), found.worst_cost, found.strike, None
    ceiling, price, stopped = found.worst_cost, pricing(opened), False
    if not found.worst_proven:
        struck = opened.during(problem.sites[list(strike)], None)
        worst = pricing(struck)(tuple(np.flatnonzero(np.isin(found.plan, strike)).tolist()))

    def keep(cost: float, lost: Columns, cause: Failure) -> None:
        nonlocal worst, strike, threat
        if cost > worst * _WORSE:
            worst, strike, threat = cost, tuple(found.plan[slot] for slot in lost), cause

    def stops() -> bool:
        nonlocal stopped
        stopped = stopped or cancel()
        return stopped

    for number, (lost, centre) in enumerate(circles_of(opened, stops)):
        if number >= _CIRCLES_BEFORE_STOPPING and stops():
            break
        if (cost := price(lost)) > worst:
            circle = Circle(centre[0], centre[1], problem.radius or 0.0)
            keep(cost, lost, Failure(circle, spares_protected=True))
    if stopped:
        ceiling = max(ceiling, _most_a_circle_costs(opened, pricing))
    for event in problem.events:
        lost, trips = opened.lost_in(event), problem.trips_in(event, list(found.plan))
        keep(pricing(opened.during(event.area, trips))(lost), lost, Failure(event=event))
    proven = ceiling <= worst * _WORSE
    result = problem.assessment(found.plan, found.normal_cost, max(worst, ceiling), strike)
    return result._replace(worst_proven=proven, threat=threat)


def circles_of(opened: Problem, cancel: Cancel = never) -> Iterator[tuple[Columns, Floats]]:
    """The sets of columns that a disaster can strike, largest first, each with a centre.

    Unless θ is above 0, striking more never costs less, so only the maximal sets are given.
    After a cancel, some may be missing.
    """
    exposed = np.flatnonzero(~opened.protected)
    if opened.radius is None or not exposed.size:
        return
    assert opened.positions is not None
    centres = covered_sets(opened.positions[exposed], opened.planar, opened.radius, cancel)
    maximal: list[list[frozenset[int]]] = [[] for _ in exposed]  # those that hold each site
    for covered in sorted(centres, key=lambda covered: (-len(covered), covered)):
        if opened.theta <= 0:
            if any(larger.issuperset(covered) for larger in maximal[covered[0]]):
                continue
            members = frozenset(covered)
            for site in covered:
                maximal[site].append(members)
        yield tuple(exposed[list(covered)].tolist()), centres[covered]


def columns_under(problem: Problem, plan: Columns, circle: Circle) -> Columns:
    """The unprotected columns under a circle that strikes the same sites of this plan.

    It is moved to cover many candidates, so that the next plan cannot dodge it by going next door.
    """
    assert problem.positions is not None
    exposed = np.union1d(np.flatnonzero(problem.allowed), plan)
    exposed = exposed[~problem.protected[exposed]]
    points, is_open = problem.positions[exposed], np.isin(exposed, plan)
    return tuple(exposed[fullest_circle(points, problem.planar, circle, is_open)].tolist())


def _most_a_circle_costs(opened: Problem, pricing: Pricing) -> float:
    """The cost if every unprotected site were lost, and no demand with it."""
    exposed = tuple(np.flatnonzero(~opened.protected).tolist())
    return pricing(opened if opened.theta < 0 else opened.during((), None))(exposed)
