"""The one-off compilation of the code that costs a plan."""

from pathlib import Path

import numpy as np

from solver.evaluation.flows.judge import judge_of
from solver.evaluation.flows.worst_case import normal_cost, objective, scenario_cost, worst_cost
from solver.evaluation.nearest.model import model_of
from solver.evaluation.nearest.worst_case import rank_open_sites, strikes_for, worst_strike
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem
from solver.native.compilation import Compilation

_ONCE = "This happens once per installation and takes up to a minute."
NOTICE = f"Compiling the solver. {_ONCE}"
CAPACITY_NOTICE = f"Compiling the solver for capacities. {_ONCE}"


def tiny_problem(capacity: float | None = None) -> Problem:
    instance = Instance.from_arrays([[0, 1], [1, 0]], [1, 1], capacity=capacity)
    return Problem.of(instance, Parameters(p=1))


def _exercise_nearest() -> None:
    model = model_of(tiny_problem(), np.zeros(1, dtype=np.int64))
    work, plan = strikes_for(model), np.zeros(1, dtype=np.int64)
    rank_open_sites(model, work, plan)
    worst_strike(model, work, plan, np.inf)


def _exercise_flows() -> None:
    judge = judge_of(tiny_problem(capacity=2), 1, np.arange(2, dtype=np.int64), None)
    plan = np.zeros(1, dtype=np.int64)
    for cost in (normal_cost, scenario_cost, worst_cost):
        cost(judge, plan)
    objective(judge, plan, np.inf)


NEAREST = Compilation(Path(__file__).parent / "nearest", NOTICE, _exercise_nearest)
FLOWS = Compilation(Path(__file__).parent / "flows", CAPACITY_NOTICE, _exercise_flows)
