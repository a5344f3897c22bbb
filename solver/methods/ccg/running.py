"""Run a C&CG method to its proof, or to whatever ends it first."""

import logging
import math
from contextlib import closing

from solver.errors import InputError
from solver.methods.ccg import capacitated, fast, textbook
from solver.methods.ccg.engine import Engine
from solver.methods.ccg.program import TooLargeError
from solver.model.problem import Problem
from solver.model.result import Status
from solver.model.tracker import Tracker
from solver.stopping import StoppedError


def run(problem: Problem, tracker: Tracker, method: str, subproblem: str, interface: str) -> None:
    try:
        with closing(Engine(tracker, interface)) as engine:
            if method == "textbook":
                textbook.run(problem, engine, subproblem)
            elif problem.capacity is None:
                fast.run(problem, engine)
            else:
                capacitated.run(problem, engine)
    except StoppedError:
        pass
    except TooLargeError as error:
        if not tracker.proven:
            _give_up(tracker, f"{error} Use fewer sites, or the method auto without capacities.")
    if tracker.best is not None and not tracker.history:
        tracker.record(tracker.best, iterations=0)


def _give_up(tracker: Tracker, reason: str) -> None:
    """A caller who set a time limit accepts a plan without a proof, and a plan is never dropped."""
    limited = math.isfinite(tracker.seconds_left)
    if tracker.best is None and not limited:
        raise InputError(reason)
    logging.getLogger("solver").warning("The search ends without a proof. %s", reason)
    tracker.stop_reason = tracker.stop_reason or (
        Status.TIME_LIMIT if limited else Status.CANCELLED
    )
