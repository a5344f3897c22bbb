"""A run that ends before it has costed any plan still owes one."""

from solver.evaluation.capacity_feasibility import feasible_plan
from solver.evaluation.plans import bracket
from solver.methods.heuristics import first_plan, native_model, swap_search
from solver.model.problem import Problem
from solver.model.tracker import Tracker

_GRACE_SECONDS = 0.25


def ensure_plan(problem: Problem, tracker: Tracker) -> None:
    """Offer a plan if the tracker has none. Its worst case may be bounded and not proven."""
    if tracker.best is None:
        with Tracker(problem, _GRACE_SECONDS) as grace:
            plans = [found.plan for found in swap_search(problem, grace)]
        start = plans[-1] if plans else first_plan(native_model(problem, grace)).tolist()
        plan = feasible_plan(problem, start)
        with Tracker(problem, _GRACE_SECONDS) as grace:
            tracker.offer(bracket(problem, plan, grace))
    assert tracker.best is not None
    if not tracker.history:
        tracker.record(tracker.best, iterations=0)
