"""The two-stage robust p-median: where to open p sites when the worst k of them can fail.

The names below, and those that docs/python-api.md lists, are the public API.
"""

from solver.errors import InputError, SolveError
from solver.evaluation import evaluate
from solver.instance import Instance
from solver.parameters import Parameters
from solver.result import Iteration, Outcome, Progress, Result, Status
from solver.service import Service
from solver.solving import solve

__all__ = [
    "InputError",
    "Instance",
    "Iteration",
    "Outcome",
    "Parameters",
    "Progress",
    "Result",
    "Service",
    "SolveError",
    "Status",
    "evaluate",
    "solve",
]
