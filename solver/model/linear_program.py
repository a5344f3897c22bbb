"""The one builder of linear and integer programs on HiGHS itself.

C&CG goes through PuLP, so that it can use any solver. These programs are small, and are solved many
times with a few bounds changed, which PuLP could only do by building them again.
"""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats
from solver.stopping import Cancel


class LinearProgram:
    """Minimises `costs` over variables between `lower` and `upper`. `options` are HiGHS's.

    Wherever a value is needed for each variable or row, one number stands for all of them.
    """

    def __init__(
        self, costs: Floats, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, **options: Any
    ) -> None:
        self.size = len(costs)
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        for option in options.items():
            self._highs.setOptionValue(*option)
        self._highs.addVars(self.size, *_each(self.size, lower, upper))
        self._highs.changeColsCost(self.size, _indices(np.arange(self.size)), costs)

    def add_rows(self, matrix: Any, least: ArrayLike = -np.inf, most: ArrayLike = np.inf) -> None:
        """Require `least ≤ matrix @ variables ≤ most`. The matrix may be dense or sparse."""
        from scipy import sparse  # slow to import, and most solves need no program

        rows = sparse.csr_array(matrix, dtype=np.float64)
        count = rows.shape[0]
        starts, columns = _indices(rows.indptr[:-1]), _indices(rows.indices)
        self._highs.addRows(count, *_each(count, least, most), rows.nnz, starts, columns, rows.data)

    def bound_rows(self, least: Floats, most: Floats) -> None:
        count = len(least)
        self._highs.changeRowsBounds(count, _indices(np.arange(count)), least, most)

    def bound_variables(self, variables: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen = _indices(variables)
        self._highs.changeColsBounds(len(chosen), chosen, *_each(len(chosen), lower, upper))

    def make_whole(self, variables: ArrayLike, cancel: Cancel | None = None) -> None:
        """Allow only whole numbers in these variables. `cancel` can end the search for them."""
        chosen = _indices(variables)
        self._highs.changeColsIntegrality(len(chosen), chosen, np.ones(len(chosen), dtype=np.uint8))
        if cancel is not None:
            self._highs.cbMipInterrupt += lambda event: event.interrupt(cancel())

    def solve(self) -> Floats | None:
        """The best values found, or None if there are none. `is_optimal` says if it is proven."""
        self._highs.run()
        if self._highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        return np.array(self._highs.getSolution().col_value)

    @property
    def is_optimal(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def is_infeasible(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    @property
    def was_cancelled(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt)

    @property
    def lower_bound(self) -> float:
        """The proven bound of the last search for whole numbers."""
        return float(self._highs.getInfo().mip_dual_bound)


def _each(count: int, *values: ArrayLike) -> list[Floats]:
    return [np.full(count, one, dtype=np.float64) for one in values]


def _indices(values: ArrayLike) -> Any:
    return np.asarray(values, dtype=np.int32)
