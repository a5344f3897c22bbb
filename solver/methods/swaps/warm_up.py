"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.nearest.model import model_of
from solver.evaluation.tiny import tiny_problem
from solver.methods.swaps.descent import descend, swaps_for


def warm_up() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    descend(model, swaps_for(model, seed=1), np.zeros(1, dtype=np.int64), 0, 0)
