"""Which legal plans hold their demand, as an integer program.

Clients with routes to the same sites form a group g, and r_g is 1 if one of those sites is open:

    Σ_j x_gj + short_g ≥ d_g r_g      y_j ≤ r_g ≤ 1 for each site j of g      Σ_g x_gj ≤ K_j y_j
"""

from collections.abc import Callable

import numpy as np

from solver.model.arrays import Floats
from solver.model.linear_program import LinearProgram
from solver.model.problem import Columns, Problem
from solver.stopping import Cancel, StoppedError, after

Shortfall = Callable[[Columns], float]

# All demand is scaled to this much, which puts the solver's tolerance at the size of rounding.
_DEMAND = 1e6
_TOLERANCE = 1e-4
# A stopped solve still needs one plan to return, so a cancel is not heeded before this.
_PATIENCE_SECONDS = 1.0


def least_short(problem: Problem, shortfall: Shortfall, cancel: Cancel | None) -> Columns:
    """The legal plan with the least shortfall."""
    program = _Plans(problem, cancel)
    tried: dict[Columns, float] = {}
    while found := program.next_best():
        plan, short = found
        if problem.affords(plan):
            tried[plan] = shortfall(plan)
            if tried[plan] == 0.0 or short > _TOLERANCE:
                break
    return min(tried, key=tried.__getitem__)


def cheapest_fit(
    problem: Problem, prices: Floats, shortfall: Shortfall, cancel: Cancel | None
) -> Columns | None:
    """The legal plan that holds its demand at the least of these prices, if there is one."""
    program = _Plans(problem, cancel, prices)
    while found := program.next_best():
        if problem.affords(found[0]) and shortfall(found[0]) == 0.0:
            return found[0]
    return None


class _Plans:
    """Legal plans in order of their shortfall, or those with none in order of `site_prices`.

    The variables are y, r, short and x, in that order.
    """

    def __init__(
        self, problem: Problem, cancel: Cancel | None, site_prices: Floats | None = None
    ) -> None:
        from scipy import sparse  # slow to import, and seldom needed

        assert problem.capacity is not None
        self._p = problem.p
        self.columns = columns = np.flatnonzero(problem.allowed)
        has_route = np.isfinite(problem.costs[:, columns])
        routes, member = np.unique(has_route, return_inverse=True, axis=0)
        scale = _DEMAND / problem.demand.sum()
        demand = np.bincount(member, problem.demand * scale)
        room = np.minimum(problem.capacity[columns] * scale, demand @ routes)
        group, site = np.nonzero(routes)
        sites, groups, trips = len(columns), len(routes), len(site)
        of_group = sparse.eye_array(groups, format="csr")[group]
        of_site = sparse.eye_array(sites, format="csr")[site]
        # Each row of prices is scaled to its allowance, and the first row counts the sites.
        units = np.where(problem.allowances > 0.0, problem.allowances, 1.0)
        prices = np.vstack([np.ones(sites), problem.prices[:, columns] / units[:, None]])
        matrix = sparse.block_array(
            [
                [None, sparse.diags_array(demand), -sparse.eye_array(groups), -of_group.T],
                [of_site, -of_group, None, None],
                [-sparse.diags_array(room), None, None, of_site.T],
                [sparse.csr_array(prices), None, None, None],
            ]
        )
        zeros = groups + trips + sites
        most = np.concatenate([np.zeros(zeros), [problem.p], problem.allowances / units])
        least = np.where(np.arange(len(most)) == zeros, problem.p, -np.inf)
        kind = np.repeat(np.arange(4), [sites, groups, groups, trips])
        self._is_site = kind == 0
        upper = np.where(kind < 2, 1.0, np.inf)
        self._objective = (kind == 2).astype(np.float64)
        if site_prices is not None:
            upper[kind == 2] = 0.0
            self._objective[:] = 0.0
            self._objective[:sites] = site_prices[columns] / (site_prices.max() or 1.0) * _DEMAND
        lower = np.pad(problem.required[columns], (0, len(kind) - sites))
        self._program = LinearProgram(self._objective, lower, upper, mip_rel_gap=0.0)
        self._program.add_rows(matrix, least, most)
        patience = after(_PATIENCE_SECONDS)
        self._program.make_whole(np.arange(sites), cancel and (lambda: patience() and cancel()))

    def next_best(self) -> tuple[Columns, float] | None:
        """The best plan that no earlier call gave, with its value. None if there is no other."""
        values = self._program.solve()
        if self._program.was_cancelled:
            raise StoppedError(
                "The solve was stopped before any plan was found that fits the capacities. "
                "Give it more time, or raise p or the capacities."
            )
        if values is None:
            return None
        opened = self._is_site & (values > 0.5)
        self._program.add_rows(opened[None], most=self._p - 1)
        return tuple(self.columns[np.flatnonzero(opened)].tolist()), float(self._objective @ values)
