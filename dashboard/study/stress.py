"""The searches behind Stress test: the worst place for a circle, and the sites to harden."""

from functools import partial
from typing import Any

from dashboard.study.jobs.job import Task
from dashboard.study.solving import Request
from solver import Outcome, Parameters
from solver.analysis import Circle, fortification_curve, worst_circle
from solver.places import Network
from solver.stopping import Cancel


def hardening_task(request: Request, outcome: Outcome, most: int) -> Task:
    return request.task(fortification_curve, outcome, most)


def worst_circle_task(request: Request, outcome: Outcome, radius: float) -> Task:
    work = partial(_worst_circle, request.network, request.parameters, outcome, radius)
    return Task(work, time_limit=request.search.time_limit, all_or_nothing=True)


def _worst_circle(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    radius: float,
    cancel: Cancel,
    **_: Any,
) -> Circle:
    return worst_circle(network, parameters, outcome, radius, cancel)
