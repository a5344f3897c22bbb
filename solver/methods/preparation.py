"""The one-off compilation of the methods, and the one place that decides which are needed."""

from pathlib import Path

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.nearest.model import model_of
from solver.evaluation.preparation import CAPACITY_NOTICE, FLOWS, NEAREST, NOTICE, tiny_problem
from solver.methods.capacity.native.ascent import ascend
from solver.methods.capacity.native.bound import new_scores, root_node
from solver.methods.capacity.native.splitting import split
from solver.methods.capacity.native.swap import improve
from solver.methods.regions.ledger import lower_upper_bound
from solver.methods.regions.state import ledger_for
from solver.methods.regions.worker import Worker
from solver.methods.swaps.descent import descend, swaps_for
from solver.model.instance import Instance
from solver.native.compilation import Compilation


def _exercise_search() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    plan = np.zeros(1, dtype=np.int64)
    descend(model, swaps_for(model, seed=1), plan, 0, 0)
    worker = Worker(model, ledger_for(model, 0.0, False))
    lower_upper_bound(worker.ledger, 2.0)
    worker.start(plan, 1)


def _exercise_capacities() -> None:
    problem = tiny_problem(capacity=2)
    judge = judge_of(problem, 1, np.arange(2, dtype=np.int64), None)
    improve(judge, np.zeros(1, dtype=np.int64), 10.0, np.ones((1, 1), dtype=np.int64))
    node, scores = root_node(problem, (0,)), new_scores(2, 2, 1)
    ascend(judge, node, scores, 10.0, 1)
    split(judge, node, scores, np.zeros(2, dtype=np.bool_))


_HERE = Path(__file__).parent
SEARCH = Compilation(_HERE / "regions", NOTICE, _exercise_search, [NEAREST])
CAPACITIES = Compilation(
    _HERE / "capacity" / "native", CAPACITY_NOTICE, _exercise_capacities, [FLOWS]
)


def compilations_for(instance: Instance | None) -> list[Compilation]:
    """What solving this instance needs. None asks for everything."""
    plain = instance is not None and instance.capacity is None
    return [SEARCH] if plain else [SEARCH, CAPACITIES]


def prepare(instance: Instance | None = None) -> None:
    for compilation in compilations_for(instance):
        compilation.prepare()
