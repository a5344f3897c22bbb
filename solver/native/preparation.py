"""The one-off compilation of the worst case, the swap search and the region search."""

from pathlib import Path

import numpy as np

from solver.arrays import Ints
from solver.instance import Instance
from solver.native.compilation import Compilation
from solver.native.model import Model, model_of
from solver.native.swap import descend, swaps_for
from solver.native.worst_case import rank_open_sites, worst_strike
from solver.parameters import Parameters
from solver.problem import Problem

NOTICE = "Compiling the solver. This happens once per installation and takes up to a minute."


def _exercise() -> None:
    problem = Problem.of(Instance.from_arrays([[0, 1], [1, 0]], [1, 1]), Parameters(p=1))
    model = model_of(problem, np.zeros(1, dtype=np.int64))
    swaps, plan = swaps_for(model, seed=1), np.zeros(1, dtype=np.int64)
    rank_open_sites(model, swaps.trial, plan)
    worst_strike(model, swaps.trial, plan, np.inf)
    descend(model, swaps, plan, 0, 0)
    _exercise_regions(model, plan)


def _exercise_regions(model: Model, plan: Ints) -> None:
    # Imported late, because the region search itself calls `prepare`.
    from solver.regions.ledger import lower_upper_bound
    from solver.regions.state import ledger_for
    from solver.regions.worker import Worker

    worker = Worker(model, ledger_for(model, 0.0, False))
    lower_upper_bound(worker.ledger, 2.0)
    worker.start(plan, 1)


_compilation = Compilation(Path(__file__).parents[1] / "regions", NOTICE, _exercise)
is_compiled, prepare = _compilation.is_compiled, _compilation.prepare
