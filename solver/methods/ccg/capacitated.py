"""`ccg` with capacities: find a good plan, rule out the others, and let the master finish."""

from dataclasses import replace

import numpy as np

from solver.evaluation.capacitated import assess, bracket
from solver.evaluation.capacity_feasibility import feasible_plan
from solver.methods.capacity.branch_and_bound import branch_and_bound
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.flow_master import FlowMaster
from solver.methods.ccg.loop import iterate
from solver.methods.heuristics import swap_search
from solver.model.problem import Problem


def run(problem: Problem, engine: Engine) -> None:
    tracker = engine.tracker
    if problem.has_threats or problem.in_money:
        _run_plain(problem, engine)
        return
    if not branch_and_bound(problem, tracker) or tracker.proven:
        return
    assert tracker.best is not None
    left = np.isin(np.arange(len(problem.sites)), tracker.best.plan)
    master = FlowMaster(replace(problem, allowed=left), engine, ceiling=tracker.cutoff)
    master.learn(tracker.best)
    try:
        while not tracker.proven:
            iterate(master, lambda plan: assess(problem, plan, tracker))
    finally:
        # One plan is left, so a master that is stopped or too large loses no proof.
        tracker.raise_bound(tracker.cutoff)


def _run_plain(problem: Problem, engine: Engine) -> None:
    """The branch and bound knows neither threats nor site costs, so the master does it all."""
    tracker = engine.tracker
    relaxed = swap_search(problem, tracker)[-1:]
    plan = feasible_plan(problem, relaxed[0].plan if relaxed else ())
    tracker.offer(first := bracket(problem, plan, tracker))
    master = FlowMaster(problem, engine)
    master.learn(first)
    while not tracker.proven:
        iterate(master, lambda plan: assess(problem, plan, tracker), tracker.cutoff)
