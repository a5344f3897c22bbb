"""`ccg` with capacities: find good plans, rule out most others, and let the master finish."""

from dataclasses import replace

from solver.evaluation.capacitated import assess
from solver.methods.capacity.screening import Screening
from solver.methods.capacity.search import Search, with_enough_room
from solver.methods.ccg.engine import Engine, check_running
from solver.methods.ccg.flow_master import FlowMaster
from solver.methods.ccg.loop import iterate
from solver.methods.heuristics import swap_search
from solver.model.problem import Problem


def run(problem: Problem, engine: Engine) -> None:
    tracker = engine.tracker
    search = Search(problem, tracker)
    for found in swap_search(problem, tracker)[-1:]:
        search.offer(with_enough_room(problem, found.plan))
    check_running(tracker)
    assert tracker.best is not None
    screening = Screening(search)
    if not tracker.proven:
        screening.set_first_bound()  # now, because the swaps can outlast a time limit
        search.descend(tracker.best)
    if tracker.proven:
        return
    left = screening.run()
    master = FlowMaster(replace(problem, allowed=left), engine, ceiling=tracker.cutoff)
    master.learn(tracker.best)
    try:
        while not tracker.proven:
            iterate(master, lambda plan: assess(problem, plan, tracker))
    finally:
        if left.sum() == problem.p:
            # One plan is left, so a master that is stopped or too large loses no proof.
            tracker.raise_bound(tracker.cutoff)
