"""The search in rounds: two explorers explore side by side, and then share their best plan.

Neither branching rule is always the quicker, so the explorers begin with a race, each in a tree of
its own. Either tree's bound holds for the whole problem. Once one bound is clearly ahead, the other
tree is dropped, and both explorers share the winner's nodes.

Rounds are measured in counted effort, not in seconds, and there are two explorers on any machine.
So the same input takes the same path, and gives the same plan.
"""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import chain

import numpy as np

from solver.evaluation.nearest.model import Model
from solver.methods.heuristics import native_model
from solver.methods.regions import tuning
from solver.methods.regions.explorer import Explorer
from solver.methods.regions.improver import Improver
from solver.methods.regions.incumbent import ROUNDING, UPPER, incumbent_for, lower_upper_bound
from solver.methods.regions.node import has_failures
from solver.model.problem import Problem
from solver.model.tracker import Tracker

_FIRST_EFFORT = 2_000_000
_MOST_EFFORT = 40_000_000
_LEAST_NODES = 5
# A tree wins the race when it leads by the share _RACE_NODES / nodes of its own gap, and by
# _LEAST_LEAD in any case. Young trees overtake each other, so an early lead must be large.
_RACE_NODES, _LEAST_LEAD = 45, 0.1
# No tree wins while it has had this many times the other's effort.
_UNEQUAL = 1.3


def run(
    problem: Problem, tracker: Tracker, *, swaps: bool = True, by_sets: bool | None = None
) -> None:
    """Solve the problem, ignoring capacities, until it is proven or stopped.

    Args:
        problem: What to solve.
        tracker: Receives the plans and the bounds, and says when to stop.
        swaps: Whether the swap search helps. Tests turn it off, since a good plan hides a bound
            that is too high.
        by_sets: Forces the branching rule: sets, or halves of regions. By default they race.
    """
    model = native_model(problem, tracker)
    improver = Improver(model, tracker, swaps=swaps)
    improver.start()
    if tracker.best is None:
        return
    unit, plan = _unit(model), np.array(tracker.best.plan)
    gap = 0.999 * tracker.gap  # so that rounding cannot leave a finished search unproven
    is_race = by_sets is None and _halves_may_win(problem, model)
    rules = [True, not is_race] if by_sets is None else [by_sets, by_sets]
    explorers: list[Explorer] = []
    effort = _FIRST_EFFORT
    with ThreadPoolExecutor(1) as pool:
        while not tracker.proven and not tracker.should_stop():
            # The second explorer joins after the first round, which is all that easy problems need.
            if len(explorers) < 2:
                incumbent, rule = incumbent_for(model, gap, unit), rules[len(explorers)]
                at_root = is_race or not explorers
                explorers.append(Explorer(model, incumbent, plan, by_sets=rule, at_root=at_root))
            for explorer in explorers:
                lower_upper_bound(explorer.incumbent, tracker.upper_bound)
            _explore(explorers, improver, is_race, effort, pool)
            improver.learn_from(explorers)
            bound = (max if is_race else min)(explorer.lower_bound for explorer in explorers)
            if unit:
                bound = max(bound, unit * float(np.ceil(bound / unit * (1.0 - ROUNDING))))
            tracker.raise_bound(min(bound, *(one.incumbent.bounds[UPPER] for one in explorers)))
            nodes = sum(explorer.nodes for explorer in explorers)
            tracker.advance(nodes - tracker.iterations)
            if not any(len(explorer.bounds) for explorer in explorers):
                break
            if is_race and len(explorers) == 2:
                is_race = not _end_race(explorers, tracker.upper_bound)
            effort = min(effort * 3 // 2, _longest_round(explorers))
    if not tracker.history:
        tracker.record(tracker.best, 0)


def _halves_may_win(problem: Problem, model: Model) -> bool:
    # The model's own k can be 1 with a disaster alone, so it cannot tell that case.
    if problem.k == 0 and model.radius >= 0.0:
        return model.p <= tuning.MOST_TO_HALVE
    return has_failures(model)


def _longest_round(explorers: list[Explorer]) -> int:
    """An explorer that is done waits for the other's last node, so a round needs several nodes.

    One that runs out of nodes waits for the whole round, so with few left a round is short.
    """
    nodes = max(1, sum(explorer.nodes for explorer in explorers))
    per_node = sum(explorer.effort for explorer in explorers) // nodes
    waiting = sum(len(explorer.bounds) for explorer in explorers)
    return max(_FIRST_EFFORT, _LEAST_NODES * per_node, min(_MOST_EFFORT, waiting * per_node // 2))


def _explore(
    explorers: list[Explorer],
    improver: Improver,
    is_race: bool,
    effort: int,
    pool: ThreadPoolExecutor,
) -> None:
    """One round. Whoever has had more effort so far shares this thread with the swap search.

    In a race, the other catches up.
    """
    if len(explorers) == 1:
        explorers[0].explore(effort)
        return
    if not is_race:
        _share_nodes(explorers)
    behind, ahead = sorted(explorers, key=lambda explorer: explorer.effort)
    spent, length = behind.effort + ahead.effort, effort + (ahead.effort - behind.effort) * is_race
    running = pool.submit(behind.explore, length)
    left = length - improver.keep_pace(spent, length, ahead.scratch.rounded)
    if left > 0:
        ahead.explore(min(effort, left))
    running.result()


def _share_nodes(explorers: list[Explorer]) -> None:
    """Both should work on the lowest bounds, so those are shared out when one has too few."""
    bounds = np.concatenate([explorer.bounds for explorer in explorers])
    lowest = np.partition(bounds, 128)[128] if len(bounds) > 128 else np.inf
    counts = [int((explorer.bounds <= lowest).sum()) for explorer in explorers]
    idler, busier = explorers if counts[0] < counts[1] else reversed(explorers)
    if min(counts) < max(counts) // 3 or (min(counts) == 0 and max(counts) > 1):
        idler.take_from(busier)


def _end_race(explorers: list[Explorer], upper_bound: float) -> bool:
    """If one tree is clearly ahead, let the other's explorer join it, and return true."""
    leader, other = sorted(explorers, key=lambda explorer: -explorer.lower_bound)
    if leader.effort > _UNEQUAL * other.effort:
        return False
    lead = max(_LEAST_LEAD, _RACE_NODES / max(1, other.nodes))
    if leader.lower_bound - other.lower_bound <= lead * (upper_bound - leader.lower_bound):
        return False
    other.join(leader)
    return True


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
