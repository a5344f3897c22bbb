"""The searches behind Stress test: the worst place for a circle, and the worst roads to close."""

from functools import partial
from typing import Any

from dashboard.study.jobs.job import Task
from dashboard.study.solving import Request
from solver import Outcome, Parameters
from solver.analysis import Circle, critical_roads, worst_circle
from solver.places import Network
from solver.stopping import Cancel


def roads_task(request: Request, outcome: Outcome, count: int) -> Task:
    limit = request.search.time_limit
    about = request.network, request.parameters, outcome
    return Task(partial(critical_roads, *about, count, time_limit=limit), time_limit=limit)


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
