"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.nearest.model import model_of
from solver.evaluation.tiny import tiny_problem
from solver.methods.regions.ledger import lower_upper_bound
from solver.methods.regions.state import ledger_for
from solver.methods.regions.worker import Worker
from solver.methods.swaps.exercise import exercise_swaps


def exercise_search() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    plan = np.zeros(1, dtype=np.int64)
    exercise_swaps()
    worker = Worker(model, ledger_for(model, 0.0, False))
    lower_upper_bound(worker.ledger, 2.0)
    worker.start(plan, 1)
