"""The smallest problem, on which compiled code is run to compile it."""

from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem


def tiny_problem(capacity: float | None = None) -> Problem:
    instance = Instance.from_arrays([[0, 1], [1, 0]], [1, 1], capacity=capacity)
    return Problem.of(instance, Parameters(p=1))
