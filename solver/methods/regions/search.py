"""The search in rounds: two workers explore, then share their best plan and their nodes.

Rounds are measured in counted effort, not in seconds, and there are two workers on any machine.
So the same input takes the same path, and gives the same plan.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.methods.heuristics import native_model
from solver.methods.regions.improver import Improver
from solver.methods.regions.ledger import ROUNDING, lower_upper_bound
from solver.methods.regions.state import UPPER, ledger_for, scenario_layers
from solver.methods.regions.worker import Worker
from solver.model.problem import Problem
from solver.model.tracker import Tracker

_FIRST_EFFORT = 2_000_000
_MOST_EFFORT = 40_000_000


def run(problem: Problem, tracker: Tracker, *, swaps: bool = True) -> None:
    """Solve into the tracker, ignoring capacities. Tests turn `swaps` off to expose the bound."""
    model = native_model(problem, tracker)
    improver = Improver(model, tracker, swaps=swaps)
    improver.start()
    if tracker.best is None:
        return
    whole_costs = _has_whole_costs(model)
    gap = 0.999 * tracker.gap  # so that rounding cannot leave a finished search unproven
    workers = [Worker(model, ledger_for(model, gap, whole_costs)) for _ in range(2)]
    effort = 0
    with ThreadPoolExecutor(1) as pool:
        while not tracker.proven and not tracker.should_stop():
            for worker in workers:
                lower_upper_bound(worker.ledger, tracker.upper_bound)
            if effort == 0:
                workers[0].start(np.array(tracker.best.plan), _FIRST_EFFORT)
            else:
                _explore_together(workers, pool, effort)
            effort = min(_MOST_EFFORT, max(_FIRST_EFFORT, effort * 3 // 2))
            improver.learn_from(workers)
            bound = min(worker.lower_bound for worker in workers)
            if whole_costs and math.isfinite(bound):
                bound = math.ceil(bound * (1.0 - ROUNDING))
            tracker.raise_bound(min(bound, *(worker.ledger.limits[UPPER] for worker in workers)))
            if not tracker.proven:
                improver.keep_pace(workers)
            _record(tracker, sum(worker.nodes for worker in workers))
    if not tracker.history:
        tracker.record(tracker.best, 0)


def _explore_together(workers: list[Worker], pool: ThreadPoolExecutor, effort: int) -> None:
    idler, busier = sorted(workers, key=lambda worker: worker.waiting)
    if idler.waiting < min(128, busier.waiting // 2):
        idler.take_from(busier)
    other = pool.submit(idler.explore, effort)
    busier.explore(effort)
    other.result()


def _record(tracker: Tracker, nodes: int) -> None:
    """Keep the history short: a row per better plan, or when the nodes have grown by a fifth."""
    assert tracker.best is not None
    last = tracker.history[-1] if tracker.history else None
    unchanged = last and last.upper_bound == tracker.upper_bound and nodes < 1.2 * last.number
    if unchanged and not tracker.proven and not tracker.should_stop():
        tracker.iterations = nodes
        tracker.report()
    else:
        tracker.record(tracker.best, nodes - tracker.iterations)


def _has_whole_costs(model: Model) -> bool:
    if scenario_layers(model) > 0:
        return False
    if model.has_cheap_gaps and model.penalty % 1:
        return False
    return all((row == np.floor(row)).all() for row in (model.demand, *model.costs))
