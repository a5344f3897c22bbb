"""The fewest sites that keep every place within reach, whichever k fail.

A place is safe if it has k + 1 open sites within reach, or one that is protected. So this is one
set multicover problem, with no scenarios:

    minimise Σ_j y_j  such that  Σ_(j within reach of i) (k + 1 if protected, else 1) y_j ≥ k + 1
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from solver.model.arrays import Flags
from solver.model.problem import Columns, Problem

_MOST_ROWS_COMPARED = 4_000


class Cover(NamedTuple):
    """No legal cover has fewer sites than `at_least`, which is infinite if there is none."""

    plan: Columns | None
    at_least: float


def smallest_cover(problem: Problem, stopped: Callable[[], bool]) -> Cover:
    """For a problem on reach. It obeys the rules and limits, and ignores p and capacities."""
    columns = np.flatnonzero(problem.allowed)
    near = _hardest(problem.costs[np.ix_(np.flatnonzero(problem.demand), columns)] == 0)
    need = problem.k + 1.0
    prices, allowances = problem.prices[:, columns], problem.allowances
    affordable = (prices <= allowances[:, None]).all(axis=0)
    shares = prices * affordable / np.where(allowances > 0, allowances, 1.0)[:, None]

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    count = len(columns)
    every = np.arange(count, dtype=np.int32)
    highs.addVars(count, problem.required[columns].astype(float), affordable.astype(float))
    highs.changeColsCost(count, every, np.ones(count))
    highs.changeColsIntegrality(count, every, np.ones(count, dtype=np.uint8))

    def require(matrix: np.ndarray, least: float) -> None:
        row, column = np.nonzero(matrix)
        starts = np.searchsorted(row, np.arange(len(matrix)))
        bounds = np.full(len(matrix), least), np.full(len(matrix), np.inf)
        highs.addRows(len(matrix), *bounds, len(row), starts, column, matrix[row, column])

    require(near * np.where(problem.protected[columns], need, 1.0), need)
    require(np.ones((1, count)), 1.0)
    require(-shares, -1.0)
    highs.cbMipInterrupt += lambda event: event.interrupt(stopped())
    while True:
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Cover(None, math.inf)
        info = highs.getInfo()
        at_least = math.ceil(max(1.0, info.mip_dual_bound) - 1e-6)
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Cover(None, at_least)
        opened = np.array(highs.getSolution().col_value) > 0.5
        if problem.affords(columns[opened]):
            return Cover(tuple(columns[opened].tolist()), at_least)
        # Over the budget by less than the solver's tolerance, as is any plan that includes it.
        require(-opened[None].astype(float), 1.0 - opened.sum())


def _hardest(near: Flags) -> Flags:
    """Without the places that are safe whenever another one is."""
    packed = np.ascontiguousarray(np.packbits(near, axis=1))
    near = near[np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)[1]]
    if len(near) > _MOST_ROWS_COMPARED:
        return near
    ones = near.astype(np.float32)
    includes = ones @ ones.T == ones.sum(axis=1)
    return near[includes.sum(axis=1) == 1]
