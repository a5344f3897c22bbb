"""The worst place for a circle, and how a plan fares under threats that it was not made for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from solver.analysis.session import is_below
from solver.analysis.threat_table import Threat, facing
from solver.evaluation.failures import apply_failure
from solver.evaluation.plans import evaluate, serve
from solver.model.failure import Circle, Event, Failure
from solver.model.geometry import covered_sets, in_circle
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Outcome
from solver.model.settings import number
from solver.places.network import Network, Places
from solver.stopping import Cancel, StoppedError, after, never


@dataclass(frozen=True)
class Unplanned:
    """The plan under each threat that was tried, costliest first. Each keeps its own worst case."""

    outcomes: tuple[Outcome, ...]
    complete: bool


def unplanned_threats(
    instance: Instance,
    parameters: Parameters,
    outcome: Outcome,
    radius: float | None,
    events: Iterable[Event] = (),
    *,
    progress: Callable[[Unplanned], None] | None = None,
    cancel: Cancel | None = None,
    time_limit: float | None = None,
) -> Unplanned:
    """Try threats on a plan that its worst case leaves out.

    Args:
        instance: The data.
        parameters: The settings.
        outcome: The plan, evaluated under these settings.
        radius: That of a regional disaster, which is tried at its worst place. It is left out of
            the answer if it raises the total nowhere. None tries no disaster.
        events: Events that the instance does not have.
        progress: Receives the answer so far, after each threat.
        cancel: Ends the work, and keeps what it has.
        time_limit: Seconds, after which the same happens.

    Raises:
        InputError: A radius is given for data with no positions.
    """
    stopped, complete = after(time_limit, cancel), True
    failures = [Failure(event=event) for event in events]
    if radius is not None:
        data, settings = facing(instance, parameters, Threat("disaster", radius=radius))
        worst = evaluate(data, settings, outcome.open, cancel=stopped)
        complete = worst.complete
        failures += [worst.worst_threat] if worst.worst_threat.circle else []
    found = Unplanned((), False)
    for failure in failures:
        if stopped():
            return found
        tried = (*found.outcomes, apply_failure(instance, parameters, outcome, failure))
        found = Unplanned(tuple(sorted(tried, key=lambda one: -one.scenario_cost)), False)
        if progress is not None:
            progress(found)
    return Unplanned(found.outcomes, complete)


def sites_in(places: Places, sites: Iterable[int], circle: Circle) -> tuple[int, ...]:
    """Those of these rows that the circle covers."""
    rows = np.array(sorted(sites), np.int64)
    return tuple(rows[in_circle(places.points[rows], places.planar, circle)].tolist())


def worst_circle(
    network: Network,
    parameters: Parameters,
    outcome: Outcome,
    radius: float,
    cancel: Cancel | None = None,
) -> Circle:
    """The circle of this radius whose strike costs the plan most, wherever its centre may be.

    It is exact: every set of open sites that some circle covers is priced. Roads stay open.
    With θ above 0 a larger set can cost less, so the smaller sets are tried too.

    Args:
        network: The data.
        parameters: The settings. The circle strikes protected sites too.
        outcome: The plan.
        radius: In km, or in the unit of planar data.
        cancel: Is polled, and stops the work when it returns true.

    Raises:
        StoppedError: The work was cancelled.
    """
    radius = number("radius", radius, 0)
    problem = Problem.of(network.instance, parameters)
    plan = columns_of(problem.sites, "open", outcome.open)
    column = np.array([columns_of(problem.sites, "open", [site])[0] for site in outcome.open])
    sites = network.places.points[list(outcome.open)]
    centres = covered_sets(sites, network.places.planar, radius, cancel or never)
    worst, worst_cost = sites[0], -1.0
    # Among equals, the circle with the most sites is the one that a listener expects.
    for covered in sorted(centres, key=lambda covered: (-len(covered), covered)):
        if cancel is not None and cancel():
            raise StoppedError("Stopped before the worst place for the circle was found.")
        cost = serve(problem, plan, tuple(sorted(column[list(covered)].tolist()))).cost
        if is_below(worst_cost, cost):
            worst, worst_cost = centres[covered], cost
    return Circle(worst[0], worst[1], radius)
