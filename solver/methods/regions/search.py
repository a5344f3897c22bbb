"""The search in rounds: two explorers explore, then share their best plan and their nodes.

Rounds are measured in counted effort, not in seconds, and there are two explorers on any machine.
So the same input takes the same path, and gives the same plan.
"""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import chain

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.methods.heuristics import native_model
from solver.methods.regions.explorer import Explorer
from solver.methods.regions.improver import Improver
from solver.methods.regions.incumbent import ROUNDING, UPPER, incumbent_for, lower_upper_bound
from solver.methods.regions.node import has_failures
from solver.model.problem import Problem
from solver.model.tracker import Tracker

_FIRST_EFFORT = 2_000_000
_MOST_EFFORT = 40_000_000
_LEAST_NODES = 5


def run(
    problem: Problem, tracker: Tracker, *, swaps: bool = True, by_sets: bool | None = None
) -> None:
    """Solve into the tracker, ignoring capacities.

    Tests turn `swaps` off to expose the bound, and force a branching rule with `by_sets`.
    """
    model = native_model(problem, tracker)
    improver = Improver(model, tracker, swaps=swaps)
    improver.start()
    if tracker.best is None:
        return
    unit = _unit(model)
    by_sets = _prefers_sets(model) if by_sets is None else by_sets
    gap = 0.999 * tracker.gap  # so that rounding cannot leave a finished search unproven
    plan = np.array(tracker.best.plan)
    explorers: list[Explorer] = []
    effort = 0
    with ThreadPoolExecutor(1) as pool:
        while not tracker.proven and not tracker.should_stop():
            # The second explorer joins after the first round, which is all that easy problems need.
            if len(explorers) < 2:
                explorers.append(
                    Explorer(model, incumbent_for(model, gap, unit), plan, by_sets=by_sets)
                )
            for explorer in explorers:
                lower_upper_bound(explorer.incumbent, tracker.upper_bound)
            if effort == 0:
                explorers[0].explore(_FIRST_EFFORT, is_root=True)
            else:
                _explore_together(explorers, pool, effort)
            nodes = sum(explorer.nodes for explorer in explorers)
            # An explorer that is done waits for the other's last node, so a round needs several.
            several = _LEAST_NODES * sum(explorer.effort for explorer in explorers) // max(1, nodes)
            effort = min(max(_MOST_EFFORT, several), max(_FIRST_EFFORT, effort * 3 // 2))
            improver.learn_from(explorers)
            bound = min(explorer.lower_bound for explorer in explorers)
            if unit:
                bound = max(bound, unit * float(np.ceil(bound / unit * (1.0 - ROUNDING))))
            tracker.raise_bound(
                min(bound, *(explorer.incumbent.bounds[UPPER] for explorer in explorers))
            )
            if not tracker.proven:
                improver.keep_pace(explorers)
            tracker.advance(nodes - tracker.iterations)
            if not any(len(explorer.bounds) for explorer in explorers):
                break
    if not tracker.history:
        tracker.record(tracker.best, 0)


def _explore_together(explorers: list[Explorer], pool: ThreadPoolExecutor, effort: int) -> None:
    """Both should work on the lowest bounds, so those are shared out when one has too few."""
    bounds = np.concatenate([explorer.bounds for explorer in explorers])
    lowest = np.partition(bounds, 128)[128] if len(bounds) > 128 else np.inf
    counts = [int((explorer.bounds <= lowest).sum()) for explorer in explorers]
    idler, busier = explorers if counts[0] < counts[1] else reversed(explorers)
    if min(counts) < max(counts) // 3 or (min(counts) == 0 and max(counts) > 1):
        idler.take_from(busier)
    other = pool.submit(idler.explore, effort)
    busier.explore(effort)
    other.result()


def _prefers_sets(model: Model) -> bool:
    """Few facilities make few regions. Those pay most with much at stake, or among many sites."""
    if model.k <= 1 or model.costs[0].max() <= 1.0 == model.penalty:
        return True
    few = 7.5 if model.allowed.sum() > 1000 else 5
    return model.p > few + model.k / 2 + 3 * model.rho


def _unit(model: Model) -> float:
    """A number that divides every plan's objective, or 0 if none is known."""
    unit = 1.0
    if has_failures(model) or (model.rho > 0 and model.penalty < model.ceiling):
        for value in (model.rho, model.theta):
            ratio = Fraction(value).limit_denominator(100)
            unit *= (float(ratio) == value) / ratio.denominator
    pays_penalty = model.has_cheap_gaps or model.penalty < model.ceiling or has_failures(model)
    amounts = chain(
        [model.demand, model.site_cost, np.array(model.penalty * pays_penalty)], model.all_costs
    )
    return unit if unit and all((row == np.floor(row)).all() for row in amounts) else 0.0
