"""The one-off compilation of the code that costs a plan."""

from solver.evaluation.flows.exercise import exercise_flows
from solver.evaluation.nearest.exercise import exercise_nearest
from solver.model.problem import Problem
from solver.native.compilation import Compilation
from solver.native.unit import Unit

NEAREST = Compilation(Unit(exercise_nearest))
FLOWS = Compilation(Unit(exercise_flows))


def evaluation_of(problem: Problem) -> Compilation:
    """What costing a plan of this problem needs."""
    return NEAREST if problem.capacity is None else Compilation(*FLOWS.units, *NEAREST.units)
