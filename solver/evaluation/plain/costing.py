"""What a plan costs, as the compiled code would say, but slower."""

import math
import time

from solver.evaluation.plain import strikes
from solver.model.arrays import Floats
from solver.model.problem import Assessment, Columns, Problem

# Past this, it is better to wait for the compiled code.
PATIENCE_SECONDS = 3.0


def assess(problem: Problem, plan: Columns, seconds: float = PATIENCE_SECONDS) -> Assessment | None:
    """The costs, or None if the plan is short of capacity.

    If its worst case is not proven within about `seconds`, the costs are upper bounds.
    """
    started = time.monotonic()
    share = 1.0 if problem.capacity is None else 0.25
    normal = strikes.normal_cost(problem, plan)
    worst = strikes.worst_strike(problem, plan, started + share * seconds)
    if problem.capacity is not None:
        from solver.evaluation.plain.transport import Transport  # HiGHS is slow to import

        transport = Transport(problem, plan)
        normal = transport.cost(None)
        if math.isinf(normal):
            return None
        worst = transport.worst_strike(worst.strike, started + seconds)
    found = problem.assessment(plan, normal, worst.ceiling, worst.strike)
    return found if worst.ceiling == worst.cost else found._replace(worst_proven=False)


def flows(problem: Problem, plan: Columns, strike: Columns | None) -> Floats | None:
    """The cheapest flows: a row for each site in ascending order, and one for unserved demand.

    None if a normal day's demand does not fit.
    """
    from solver.evaluation.plain.transport import Transport

    found = Transport(problem, tuple(sorted(plan))).flows(strike)
    return None if found is None else found.T
