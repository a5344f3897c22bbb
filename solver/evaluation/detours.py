"""A failure in which the trips themselves change, as when roads are closed."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from solver.errors import InputError
from solver.evaluation.plans import serve
from solver.model.arrays import Floats, frozen
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome
from solver.model.settings import site_ids

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def fail_with_detours(
    instance: Instance,
    parameters: Parameters,
    outcome: AnyOutcome,
    failed: Iterable[int],
    detours: Floats | None,
) -> AnyOutcome:
    """`outcome` with `failed` struck, and `detours` as the trips during that failure.

    `detours` is clients × `outcome.open`, infinite for no route. None leaves the trips as they
    are. The normal day, the worst case and M stay as they were.
    """
    if detours is not None:
        instance, parameters = _with_detours(instance, parameters, outcome.open, detours)
    problem = Problem.of(instance, parameters)
    struck = site_ids("failed", failed)
    plan = columns_of(problem.sites, "open", outcome.open)
    service = serve(problem, plan, columns_of(problem.sites, "failed", struck))
    return replace(outcome, failed=struck, scenario=service, scenario_cost=service.cost)


def _with_detours(
    instance: Instance, parameters: Parameters, open: tuple[int, ...], detours: Floats
) -> tuple[Instance, Parameters]:
    if detours.shape != (len(instance.demand), len(open)) or not (detours >= 0).all():
        raise InputError(
            "The trips around the closed roads do not fit this plan. Close them again."
        )
    costs = instance.costs.copy()
    costs[:, [columns_of(instance.sites, "open", [site])[0] for site in open]] = detours
    if parameters.penalty is None:
        parameters = replace(parameters, penalty=instance.default_penalty)
    return replace(instance, costs=frozen(costs, np.float64)), parameters
