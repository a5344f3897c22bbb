"""What a plan costs, as the compiled code would say, but slower."""

import math
import time
from collections.abc import Callable

from solver.evaluation.plain import strikes
from solver.evaluation.threats import nearest_pricing, with_threats
from solver.model.arrays import Floats
from solver.model.problem import Assessment, Columns, Problem
from solver.stopping import Cancel, after, never

# Past this, it is better to wait for the compiled code.
PATIENCE_SECONDS = 3.0


def assess(
    problem: Problem, plan: Columns, cancel: Cancel = never, seconds: float = PATIENCE_SECONDS
) -> Assessment | None:
    """The costs, or None if the plan is short of capacity.

    They are upper bounds if the worst case is not proven within about `seconds`, or by a cancel.
    """
    started = time.monotonic()
    share = 1.0 if problem.capacity is None else 0.25
    normal = strikes.normal_cost(problem, plan)
    worst = strikes.worst_strike(problem, plan, after(share * seconds, cancel))
    if problem.capacity is not None:
        from solver.evaluation.plain.transport import Transport  # HiGHS is slow to import

        transport = Transport(problem, plan)
        normal = transport.cost(None)
        if math.isinf(normal):
            return None
        worst = transport.worst_strike(worst.strike, started + seconds, cancel)
    found = problem.assessment(plan, normal, worst.ceiling, worst.strike)
    found = found._replace(worst_proven=worst.ceiling == worst.cost)
    prices = nearest_pricing if problem.capacity is None else pricing
    return with_threats(problem, found, prices, after(seconds, cancel))


def pricing(problem: Problem) -> Callable[[Columns], float]:
    """The cost of each strike under capacities, when all columns are open."""
    from solver.evaluation.plain.transport import Transport

    return Transport(problem, tuple(range(len(problem.sites)))).cost


def flows(problem: Problem, plan: Columns, strike: Columns | None) -> Floats | None:
    """The cheapest flows: a row for each site in ascending order, and one for unserved demand.

    None if a normal day's demand does not fit.
    """
    from solver.evaluation.plain.transport import Transport

    found = Transport(problem, tuple(sorted(plan))).flows(strike)
    return None if found is None else found.T
