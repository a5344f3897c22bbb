"""`ccg` without capacities: the radius master, a swap search, and an enumerating subproblem.

An iteration first solves the master's linear relaxation, for a bound, and looks for the master's
plan by swaps. Only when that finds nothing under the cut-off is the integer master solved.
A reach has a master of its own.
"""

from functools import partial

from solver.evaluation.uncapacitated import assess
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.master import Scenario, iterate
from solver.methods.ccg.master_search import MasterSearch
from solver.methods.ccg.radius_master import RadiusMaster
from solver.methods.ccg.reach_master import ReachMaster
from solver.methods.heuristics import swap_search
from solver.model.problem import Assessment, Columns, Problem
from solver.stopping import StoppedError

_SWAP_ROUNDS = 8
_STARTS = 12
_SCENARIOS_AT_ONCE = 3


def run(problem: Problem, engine: Engine) -> None:
    tracker = engine.tracker
    for found in swap_search(problem, tracker, rounds=_SWAP_ROUNDS):
        tracker.offer(found)
    if tracker.best is None:
        raise StoppedError
    if tracker.proven:  # an objective of 0
        tracker.record(tracker.best)
        return
    if problem.within is not None:
        _run_on_reach(ReachMaster(problem, engine), tracker.best)
        return
    master = RadiusMaster(problem, engine)
    seen = [tracker.best.plan]
    while not tracker.proven:
        if not _iterate_relaxed(master, seen):
            iterate(master, partial(_examine, master, seen), tracker.cutoff)


def _run_on_reach(master: ReachMaster, first: Assessment) -> None:
    """The plans that swaps pass on their way from the master's plan yield scenarios too."""
    problem, tracker = master.problem, master.tracker

    def examine(plan: Columns) -> Assessment | None:
        for found in swap_search(problem, tracker, plan):
            if found.plan != plan:
                tracker.offer(found)
                master.learn(found)
        return assess(problem, plan, tracker)

    master.learn(first)
    while not tracker.proven:
        iterate(master, examine, tracker.cutoff)


def _iterate_relaxed(master: RadiusMaster, seen: list[Columns]) -> bool:
    """An iteration without the integer master. Returns whether it got anywhere."""
    tracker = master.tracker
    assert tracker.best is not None
    opened = master.solve(tracker.cutoff, relaxed=True)
    if opened is None or tracker.proven:
        tracker.record(tracker.best)
        return True
    deeper = master.deepen(opened, Scenario())
    learned = _learn_by_swaps(master, [master.legal_plan_of(opened), tracker.best.plan], seen)
    if learned or deeper:
        tracker.record(learned[0] if learned else tracker.best)
    return bool(learned) or deeper


def _learn_by_swaps(
    master: RadiusMaster, starts: list[Columns], seen: list[Columns]
) -> list[Assessment]:
    """Add the worst cases of plans that the master takes to be better than the best."""
    learned: list[Assessment] = []
    search = MasterSearch(master)
    for start in dict.fromkeys([*starts, *seen[: -_STARTS - 1 : -1]]):
        while len(learned) < _SCENARIOS_AT_ONCE:
            value, plan = search.descend(start)
            if value >= master.tracker.cutoff:
                break
            examined = _examine(master, seen, plan)
            if not master.learn(examined):
                break
            learned.append(examined)
            search = MasterSearch(master)
    return learned


def _examine(master: RadiusMaster, seen: list[Columns], plan: Columns) -> Assessment:
    problem, tracker = master.problem, master.tracker
    examined = assess(problem, plan, tracker)
    if examined is None:
        raise StoppedError
    seen.append(plan)
    if tracker.offer(examined):
        for found in swap_search(problem, tracker, plan):
            tracker.offer(found)
    return examined
