"""The one-off compilation of the capacity code. Only those who use capacities wait for it."""

from pathlib import Path

import numpy as np

from solver.capacity.native.ascent import ascend
from solver.capacity.native.bound import new_scores, root_node
from solver.capacity.native.judge import judge_of
from solver.capacity.native.splitting import split
from solver.capacity.native.swap import improve
from solver.capacity.native.worst_case import normal_cost, objective, scenario_cost, worst_cost
from solver.instance import Instance
from solver.native.compilation import Compilation
from solver.parameters import Parameters
from solver.problem import Problem

NOTICE = (
    "Compiling the solver for capacities. "
    "This happens once per installation and takes up to a minute."
)


def _exercise() -> None:
    instance = Instance.from_arrays([[0, 1], [1, 0]], [1, 1], capacity=2)
    problem = Problem.of(instance, Parameters(p=1))
    judge = judge_of(problem, 1, np.arange(2, dtype=np.int64), None)
    plan = np.zeros(1, dtype=np.int64)
    for cost in (normal_cost, scenario_cost, worst_cost):
        cost(judge, plan)
    improve(judge, plan, objective(judge, plan, np.inf), np.ones((1, 1), dtype=np.int64))
    node, scores = root_node(problem, (0,)), new_scores(2, 2, 1)
    ascend(judge, node, scores, 10.0, 1)
    split(judge, node, scores, np.zeros(2, dtype=np.bool_))


_compilation = Compilation(Path(__file__).parent / "native", NOTICE, _exercise)
is_compiled, prepare = _compilation.is_compiled, _compilation.prepare
