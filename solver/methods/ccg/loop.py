"""The C&CG iteration: solve the master, find its plan's worst case, and add that scenario."""

import math
from collections.abc import Callable

from solver.methods.ccg.master import Master
from solver.model.problem import Assessment, Columns
from solver.stopping import StoppedError

Subproblem = Callable[[Columns], Assessment | None]


def iterate(master: Master, subproblem: Subproblem, cutoff: float = math.inf) -> None:
    """One iteration. `subproblem` returns None if it was stopped."""
    tracker = master.tracker
    opened = master.solve(cutoff)
    if opened is None:
        assert tracker.best is not None
        tracker.record(tracker.best)
        return
    plan = master.plan_of(opened)
    if not master.problem.affords(plan):  # over the budget, by less than the solver's tolerance
        master.excluded.append(plan)
        return
    examined = subproblem(plan)
    if examined is None:
        raise StoppedError
    if math.isinf(examined.objective):  # short of capacity, by less than the solver's tolerance
        master.excluded.append(plan)
        return
    tracker.offer(examined)
    tracker.record(examined)
    if not tracker.proven and not master.learn(examined):
        # Only rounding keeps the bound down. This plan's cost is known, so it can be left out.
        master.excluded.append(plan)
