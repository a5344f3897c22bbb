"""The one-off compilation of the code that costs a plan."""

from solver.compiled.compilation import Compilation
from solver.compiled.unit import Unit
from solver.evaluation.flows.warm_up import warm_up as warm_up_flows
from solver.evaluation.nearest.warm_up import warm_up as warm_up_nearest
from solver.model.problem import Problem

NEAREST = Compilation(Unit(warm_up_nearest))
FLOWS = Compilation(Unit(warm_up_flows))


def evaluation_of(problem: Problem) -> Compilation:
    """What costing a plan of this problem needs."""
    return NEAREST if problem.capacity is None else Compilation(*FLOWS.units, *NEAREST.units)
