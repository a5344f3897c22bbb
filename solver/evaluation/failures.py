"""What a given failure does to a given plan."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from solver.errors import InputError
from solver.evaluation.plans import serve
from solver.model.arrays import Floats, frozen
from solver.model.failure import Failure
from solver.model.geometry import in_circle
from solver.model.instance import Instance, check_event
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome

AnyOutcome = TypeVar("AnyOutcome", bound=Outcome)


def apply_failure(
    instance: Instance,
    parameters: Parameters,
    outcome: AnyOutcome,
    failure: Failure | None,
    detours: Floats | None = None,
) -> AnyOutcome:
    """Serve everyone again under a failure. Nothing is optimised again, and k limits nothing.

    Args:
        instance: The data that `outcome` was priced on.
        parameters: They give θ, M, the reach and the protected sites.
        outcome: The plan. Its normal day and its worst case stay as they are.
        failure: What goes wrong. None is the plan's own worst case.
        detours: The trips from each client to each of `outcome.open` around the failure's closed
            roads. `solver.analysis.fail_hazard` routes them on a network's extract.

    Returns:
        `outcome`, with the `failure`, `failed`, `scenario` and `scenario_cost` of this failure.

    Raises:
        InputError: The failure does not fit the data, or closes roads and has no `detours`.
    """
    problem = Problem.of(instance, parameters)
    shown = outcome.worst_threat if failure is None else failure
    if shown.closes_roads and detours is None:
        raise InputError("This failure closes roads. Use fail_hazard, which routes around them.")
    if shown.event is not None:
        check_event(shown.event, instance.costs.shape)
    failed = outcome.worst_failed
    if failure is not None:
        failed = sites_out(instance, parameters, outcome.open, failure)
    plan = columns_of(problem.sites, "open", outcome.open)
    strike = columns_of(problem.sites, "failed", failed)
    area, trips = ((), None) if shown.event is None else (shown.event.area, shown.event.costs)
    if detours is not None:
        trips = _with_detours(instance, outcome.open, trips, detours)
    service = serve(problem.during({*area, *failed}, trips), plan, strike)
    return replace(
        outcome,
        failure=failure,
        detours=detours,
        failed=failed,
        scenario=service,
        scenario_cost=service.cost,
    )


def sites_out(
    instance: Instance, parameters: Parameters, open: tuple[int, ...], failure: Failure
) -> tuple[int, ...]:
    """The ids of the sites that the failure strikes when these are open."""
    struck, exposed = set(failure.sites), set(open) - set(parameters.protected)
    if failure.circle is not None:
        if instance.positions is None:
            raise InputError("A circle needs the places' positions. Give the instance positions.")
        rows = np.array(sorted(exposed if failure.spares_protected else open), np.int64)
        inside = in_circle(instance.positions[rows], instance.planar, failure.circle)
        struck.update(rows[inside].tolist())
    if failure.event is not None:
        struck.update(exposed.intersection(failure.event.area))
    return tuple(sorted(struck))


def _with_detours(
    instance: Instance, open: tuple[int, ...], event_trips: Floats | None, detours: Floats
) -> Floats:
    if detours.shape != (len(instance.demand), len(open)) or not (detours >= 0).all():
        raise InputError(
            "The trips around the closed roads do not fit this plan. Close them again."
        )
    trips = (instance.costs if event_trips is None else event_trips).copy()
    columns = [columns_of(instance.sites, "open", [site])[0] for site in open]
    trips[:, columns] = detours if event_trips is None else np.maximum(detours, trips[:, columns])
    return frozen(trips, np.float64)
