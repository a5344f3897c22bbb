"""`ccg` with capacities: find a good plan, rule out the others, and let the master finish."""

from dataclasses import replace

import numpy as np

from solver.evaluation.capacitated import assess
from solver.methods.capacity.branch_and_bound import branch_and_bound
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.flow_master import FlowMaster
from solver.methods.ccg.loop import iterate
from solver.model.problem import Problem


def run(problem: Problem, engine: Engine) -> None:
    tracker = engine.tracker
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
