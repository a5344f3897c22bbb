"""The two-stage robust p-median: where to open p sites when the worst k of them can fail.

The names below, and those that docs/reference/python-api.md lists, are the public API.
"""

from solver.errors import InputError, NoPlanError, SolveError
from solver.evaluation.failures import apply_failure
from solver.evaluation.plans import evaluate
from solver.model.failure import Circle, Event, Failure
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Iteration, Outcome, Progress, Result, Status
from solver.model.service import Service
from solver.solving import solve

__all__ = [
    "Circle",
    "Event",
    "Failure",
    "InputError",
    "Instance",
    "Iteration",
    "NoPlanError",
    "Outcome",
    "Parameters",
    "Progress",
    "Result",
    "Service",
    "SolveError",
    "Status",
    "apply_failure",
    "evaluate",
    "solve",
]
