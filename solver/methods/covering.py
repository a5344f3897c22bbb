"""The fewest sites that keep every place within reach, whatever fails.

A place is safe if it has k + 1 open sites within reach, or one that is protected. So this is one
set multicover problem, with no scenarios. With a_j = k + 1 for a protected site, and else 1:

    minimise Σ_j y_j    such that    Σ_(j within reach of i) a_j y_j ≥ k + 1

A regional disaster or an event adds cuts: of the sites that reach a place during that failure, one
must be open. They are added as covers turn out to break them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.evaluation.threats import circles_of, columns_under
from solver.model.arrays import Flags, Floats, Ints
from solver.model.failure import Circle
from solver.model.linear_program import LinearProgram
from solver.model.problem import Columns, Problem
from solver.stopping import Cancel

_MOST_COMPARED = 3_000
_MOST_ROUNDS_OF_CUTS = 200
_TOLERANCE = 1e-6
# The reductions and the dive have done the work of these, which then cost more than they save.
_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "mip_rel_gap": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Cover(NamedTuple):
    """No legal cover has fewer sites than `at_least`, which is infinite if there is none."""

    plan: Columns | None
    at_least: float


def smallest_cover(problem: Problem, stopped: Cancel) -> Cover:
    """For a problem on reach. It obeys the rules and limits, and ignores p, θ and capacities."""
    cuts, at_least = np.zeros((0, len(problem.sites)), dtype=np.bool_), 1.0
    # Proofs are slow, so most cuts come from covers that are merely good.
    prove = not problem.has_threats
    for _ in range(_MOST_ROUNDS_OF_CUTS):
        plan, bound = _cover_with(problem, cuts, stopped, prove)
        at_least = max(at_least, bound)
        broken = [] if plan is None else _broken_cuts(problem, plan)
        if not broken and (prove or stopped() or len(plan or ()) == at_least):
            return Cover(plan, at_least)
        if stopped():
            break
        cuts, prove = np.vstack([cuts, *broken]), not broken
    return Cover(None, at_least)


def _broken_cuts(problem: Problem, plan: Columns) -> list[Flags]:
    """For each threat that cuts places off, the sites that could have kept each within reach."""
    counted, broken = problem.demand > 0, []
    for event in problem.events:
        near = problem.under(event).costs[counted] == 0
        near[:, problem.lost_in(event)] = False
        broken.append(near[~near[:, plan].any(axis=1)])
    if problem.radius is not None:
        near = problem.costs[counted] == 0
        reaching = near[:, plan]
        for lost, centre in circles_of(problem.only(plan)):
            if (cut_off := ~np.delete(reaching, lost, axis=1).any(axis=1)).any():
                circle, rows = Circle(centre[0], centre[1], problem.radius), near[cut_off]
                rows[:, columns_under(problem, plan, circle)] = False
                broken.append(rows)
    return [rows for rows in broken if len(rows)]


def _cover_with(problem: Problem, cuts: Flags, stopped: Cancel, prove: bool) -> Cover:
    """A cover that has a site of each cut. With `prove` it is the smallest, unless stopped."""
    weights, columns = _reduced(problem, cuts)
    cover = _CoverProgram(problem, weights, columns, stopped)
    relaxed = cover.program.solve()
    if relaxed is None:
        return Cover(None, math.inf if cover.program.is_infeasible else 1)
    at_least = math.ceil(relaxed.sum() - _TOLERANCE)
    opened = cover.dive(relaxed)
    if opened is not None and not problem.affords(columns[opened]):
        opened = None
    if opened is None or (prove and opened.sum() > at_least):
        better, bound = cover.search(math.inf if opened is None else opened.sum() - 1)
        opened, at_least = opened if better is None else better, max(at_least, bound)
    return Cover(None if opened is None else tuple(columns[opened].tolist()), at_least)


class _CoverProgram:
    """The multicover problem: first as a linear program, and with whole sites if need be."""

    def __init__(self, problem: Problem, weights: Floats, columns: Ints, stopped: Cancel) -> None:
        self._problem, self._columns, self._stopped = problem, columns, stopped
        self._lower, self._ones = problem.required[columns], np.ones((1, len(columns)))
        self.program = program = LinearProgram(self._ones[0], self._lower, 1.0, **_OPTIONS)
        allowances = problem.allowances
        program.add_rows(weights, problem.k + 1.0)
        program.add_rows(self._ones, least=1.0)
        shares = problem.prices[:, columns] / np.where(allowances, allowances, 1)[:, None]
        program.add_rows(shares, most=1.0)

    def dive(self, relaxed: Floats) -> Flags | None:
        """Open the most open fractional site, and solve again, until none is fractional."""
        values: Floats | None = relaxed
        while values is not None and not self._stopped():
            fractional = np.where(values < 1.0 - _TOLERANCE, values, 0.0)
            if fractional.max() < _TOLERANCE:
                return values > 0.5
            self.program.bound_variables([fractional.argmax()], 1.0, 1.0)
            values = self.program.solve()
        return None

    def search(self, most: float) -> tuple[Flags | None, float]:
        """The smallest cover found of at most this many sites, and a bound on every cover."""
        program, every = self.program, np.arange(len(self._columns))
        program.bound_variables(every, self._lower, 1.0)
        program.make_whole(every, self._stopped)
        program.add_rows(self._ones, most=most)
        while True:
            values = program.solve()
            if program.is_infeasible:
                return None, most + 1
            bound = math.ceil(max(1.0, program.lower_bound) - _TOLERANCE)
            if values is None:
                return None, min(bound, most + 1)
            opened = values > 0.5
            if self._problem.affords(self._columns[opened]):
                return opened, bound
            # Over the budget by less than the solver's tolerance, as is any plan that includes it.
            program.add_rows(opened[None], most=opened.sum() - 1.0)


def _reduced(problem: Problem, cuts: Flags) -> tuple[Floats, Ints]:
    """The coefficients a_j of the places and cuts that matter, and the columns that matter.

    A place does not matter if it is safe whenever some other is. A site does not matter if k + 1
    others are as good in every way: one of them is free to replace it, or it is not needed.
    """
    affordable = (problem.prices <= problem.allowances[:, None]).all(axis=0)
    columns = np.flatnonzero(problem.allowed & affordable)
    near = np.vstack([problem.costs[problem.demand > 0] == 0, cuts])[:, columns]
    is_cut = np.arange(len(near)) >= len(near) - len(cuts)
    shape = None
    while near.shape != shape:
        shape = near.shape
        if len(near) <= _MOST_COMPARED:
            # One site meets a cut, so a cut says nothing about a place that needs k + 1.
            implies = _subsets(near) & (~is_cut[:, None] | is_cut | (problem.k == 0))
            matters = ~_ahead(implies).any(axis=0)
            near, is_cut = near[matters], is_cut[matters]
        if len(columns) <= _MOST_COMPARED:
            as_good = _subsets(near.T).T
            for burden in (*problem.prices[:, columns], ~problem.protected[columns]):
                as_good &= burden[:, None] <= burden
            kept = (_ahead(as_good).sum(axis=0) <= problem.k) | problem.required[columns]
            near, columns = near[:, kept], columns[kept]
    is_enough = is_cut[:, None] | problem.protected[columns]
    return np.where(is_enough, problem.k + 1.0, 1.0) * near, columns


def _subsets(sets: Flags) -> Flags:
    """Entry (a, b) says whether row a's set lies within row b's."""
    # A matrix product would do, but its threads wait for each other on a busy machine.
    padded = np.zeros((len(sets), -(-sets.shape[1] // 64) * 64), dtype=np.bool_)
    padded[:, : sets.shape[1]] = sets
    within = np.ones((len(sets), len(sets)), dtype=np.bool_)
    for word in np.packbits(padded, axis=1).view(np.uint64).T.copy():
        within &= word[:, None] & ~word == 0
    return within


def _ahead(related: Flags) -> Flags:
    """The strict order: of two that are related both ways, the first is ahead."""
    return np.asarray(related & (~related.T | ~np.tri(len(related), dtype=np.bool_)))
