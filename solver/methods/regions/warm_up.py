"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.nearest.model import model_of
from solver.evaluation.tiny import tiny_problem
from solver.methods.regions.ledger import lower_upper_bound
from solver.methods.regions.state import ledger_for
from solver.methods.regions.worker import Worker


def warm_up() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    plan = np.zeros(1, dtype=np.int64)
    worker = Worker(model, ledger_for(model, 0.0, 0.0), plan, by_sets=True)
    lower_upper_bound(worker.ledger, 2.0)
    worker.explore(1, is_root=True)
