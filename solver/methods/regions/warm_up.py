"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.nearest.model import model_of
from solver.evaluation.tiny import tiny_problem
from solver.methods.regions.explorer import Explorer
from solver.methods.regions.incumbent import incumbent_for, lower_upper_bound


def warm_up() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    plan = np.zeros(1, dtype=np.int64)
    explorer = Explorer(model, incumbent_for(model, 0.0, 0.0), plan, by_sets=True)
    lower_upper_bound(explorer.incumbent, 2.0)
    explorer.explore(1)
