"""Calls each compiled entry point once, with the types of real use, to compile it."""

import numpy as np

from solver.evaluation.nearest.model import model_of
from solver.evaluation.nearest.worst_case import rank_open_sites, strikes_for, worst_strike
from solver.evaluation.tiny import tiny_problem


def warm_up() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    work, plan = strikes_for(model), np.zeros(1, dtype=np.int64)
    rank_open_sites(model, work, plan)
    worst_strike(model, work, plan, np.inf)
