"""Run a C&CG method to its proof, or to whatever ends it first."""

import logging
import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from solver.errors import InputError
from solver.evaluation import capacitated
from solver.evaluation.capacity_feasibility import holds_demand
from solver.evaluation.plans import assess, serve
from solver.methods.capacity.branch_and_bound import branch_and_bound
from solver.methods.ccg import fast
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.flow_master import FlowMaster
from solver.methods.ccg.master import iterate
from solver.methods.ccg.program import TooLargeError
from solver.methods.ccg.subproblems import worst_strike
from solver.model.problem import Assessment, Columns, Problem
from solver.model.result import Status
from solver.model.tracker import Tracker
from solver.stopping import StoppedError

_AGREEMENT = 1e-7


def run(problem: Problem, tracker: Tracker, method: str, subproblem: str, interface: str) -> None:
    """Run `ccg` or `textbook`. The tracker receives the plans, the bound and any reason to stop."""
    try:
        with closing(Engine(tracker, interface)) as engine:
            if method == "textbook":
                _run_textbook(problem, engine, subproblem)
            elif problem.capacity is None:
                fast.run(problem, engine)
            else:
                _run_with_capacities(problem, engine)
    except StoppedError:
        pass
    except TooLargeError as error:
        if not tracker.proven:
            _give_up(tracker, f"{error} Use fewer sites, or the method auto without capacities.")
    if tracker.best is not None and not tracker.history:
        tracker.record(tracker.best, iterations=0)


def _run_textbook(problem: Problem, engine: Engine, formulation: str) -> None:
    """C&CG as published: the full master from no scenarios, and a mixed-integer subproblem."""

    def subproblem(plan: Columns) -> Assessment | None:
        if not holds_demand(problem, plan):
            return Assessment(math.inf, math.inf, math.inf, plan, ())
        strike, bound = worst_strike(problem, plan, formulation, engine)
        worst = serve(problem, plan, strike).cost
        if abs(bound - worst) > _AGREEMENT * worst:
            # Rounding in the big-M rows left this strike unproven.
            return assess(problem, plan, engine.tracker)
        return problem.assessment(plan, serve(problem, plan, None).cost, worst, strike)

    master = FlowMaster(problem, engine)
    while not engine.tracker.proven:
        iterate(master, subproblem)


def _run_with_capacities(problem: Problem, engine: Engine) -> None:
    """Find a good plan, rule out the others by branch and bound, and let the master finish."""
    tracker = engine.tracker
    if not branch_and_bound(problem, tracker) or tracker.proven:
        return
    assert tracker.best is not None
    left = np.isin(np.arange(len(problem.sites)), tracker.best.plan)
    master = FlowMaster(replace(problem, allowed=left), engine, ceiling=tracker.cutoff)
    master.learn(tracker.best)
    try:
        while not tracker.proven:
            iterate(master, lambda plan: capacitated.assess(problem, plan, tracker))
    finally:
        # One plan is left, so a master that is stopped or too large loses no proof.
        tracker.raise_bound(tracker.cutoff)


def _give_up(tracker: Tracker, reason: str) -> None:
    """A caller who set a time limit accepts a plan without a proof, and a plan is never dropped."""
    limited = math.isfinite(tracker.seconds_left)
    if tracker.best is None and not limited:
        raise InputError(reason)
    logging.getLogger("solver").warning("The search ends without a proof. %s", reason)
    tracker.stop_reason = tracker.stop_reason or (
        Status.TIME_LIMIT if limited else Status.CANCELLED
    )
