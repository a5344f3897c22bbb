"""What an event, a circle or closed roads do to a given plan, and to whom."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Generic

import numpy as np

from solver.errors import InputError
from solver.evaluation.failures import AnyOutcome, apply_failure
from solver.model.arrays import Flags, Floats, frozen
from solver.model.failure import Event, Failure
from solver.model.parameters import Parameters
from solver.model.problem import columns_of
from solver.model.result import Outcome
from solver.model.service import Service
from solver.places.network import Network

if TYPE_CHECKING:
    from solver.roads import RoadGraph


@dataclass(frozen=True, eq=False)
class Impact(Generic[AnyOutcome]):
    """`outcome` shows the failure, as that of `fail_sites` does.

    `detours` is the trips from each place to each open site, or None if no road is closed.
    The rest are rows of the places that have demand during the failure. Those `cut_off` had a
    route to an open site, and have none to a working one. Those `reassigned` use a site that
    they normally do not. Those `delayed` are served, by a longer trip than normally.
    """

    outcome: AnyOutcome
    hazard: Failure
    detours: Floats | None = field(repr=False)
    cut_off: tuple[int, ...]
    reassigned: tuple[int, ...]
    delayed: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class EventImpact:
    """What one event does to a plan. Demand is that of a normal day, before θ.

    Attributes:
        event: The event.
        outcome: The plan during it.
        demand_inside: The demand of the places in its area.
        cut_off: The rows of the places that lie outside the area and have a route to an open site
            on a normal day, but have none to a working one now.
        demand_cut_off: Their demand.
    """

    event: Event
    outcome: Outcome
    demand_inside: float
    cut_off: tuple[int, ...]
    demand_cut_off: float

    @property
    def sites_out(self) -> tuple[int, ...]:
        return self.outcome.failed

    @property
    def cost(self) -> float:
        return self.outcome.scenario_cost


def event_impacts(
    network: Network, parameters: Parameters, outcome: Outcome
) -> tuple[EventImpact, ...]:
    """Show a plan under each of the network's events in turn.

    Args:
        network: The data, with its events.
        parameters: They give θ, M, the reach and the protected sites.
        outcome: The plan.

    Returns:
        One impact for each event, in the order of the events.
    """
    instance = network.instance
    return tuple(
        event_impact(network, apply_failure(instance, parameters, outcome, Failure(event=event)))
        for event in instance.events
    )


def event_impact(network: Network, outcome: Outcome) -> EventImpact:
    """Who is inside, and who is cut off, for an outcome that shows an event already."""
    event, demand = outcome.shown.event, network.instance.demand
    if event is None:
        raise InputError("This outcome shows no event. Apply one with fail_hazard first.")
    dry = tuple(sorted(set(impact_of(network, outcome).cut_off) - set(event.area)))
    inside, cut_off = (float(demand[list(rows)].sum()) for rows in (event.area, dry))
    return EventImpact(event, outcome, inside, dry, cut_off)


def fail_hazard(
    network: Network,
    parameters: Parameters,
    outcome: AnyOutcome,
    hazard: Failure,
    also_failed: Iterable[int] = (),
) -> Impact[AnyOutcome]:
    """Apply a failure to a plan, and route the trips around the roads that it closes.

    Nothing is optimised again, M stays as it was, and k limits nothing.

    Args:
        network: The data. Closed roads need its extract.
        parameters: They give θ, M and the reach.
        outcome: The plan.
        hazard: A circle, closed roads, an event, or several of them together.
        also_failed: More sites to strike.

    Returns:
        The plan during the failure, and the places that it affects.

    Raises:
        InputError: Roads are to be closed, and the extract is not on this machine.
    """
    failure = replace(hazard, sites=(*hazard.sites, *also_failed))
    detours = detours_to(network, outcome.open, failure) if failure.closes_roads else None
    return impact_of(
        network, apply_failure(network.instance, parameters, outcome, failure, detours)
    )


def impact_of(network: Network, outcome: AnyOutcome) -> Impact[AnyOutcome]:
    """The impact of a failure that is priced already, such as a saved one. Needs no extract."""
    before = _trips(network, outcome.open)
    during, event = before if outcome.detours is None else outcome.detours, outcome.shown.event
    if event is not None and event.costs is not None:
        own = _trips(network, outcome.open, event.costs)
        during = own if outcome.detours is None else np.maximum(own, during)
    during = during[:, ~np.isin(outcome.open, outcome.failed)]
    normal, failure = outcome.normal, outcome.scenario
    count = len(failure.demand)
    is_new = ~np.isin(failure.client * count + failure.site, normal.client * count + normal.site)

    def rows(flags: Flags) -> tuple[int, ...]:
        return tuple(np.flatnonzero(flags & (failure.demand > 0)).tolist())

    return Impact(
        outcome,
        replace(outcome.shown, sites=()),
        outcome.detours,
        cut_off=rows((before.min(axis=1) < np.inf) & np.isinf(during.min(axis=1, initial=np.inf))),
        reassigned=rows(np.isin(np.arange(count), failure.client[is_new])),
        delayed=rows(_mean_trips(failure) > _mean_trips(normal) * (1 + 1e-9)),
    )


def _trips(network: Network, open: tuple[int, ...], costs: Floats | None = None) -> Floats:
    instance = network.instance
    return (instance.costs if costs is None else costs)[
        :, [columns_of(instance.sites, "open", [site])[0] for site in open]
    ]


def graph_of(network: Network) -> "RoadGraph":
    """The roads that the network's trips came from. Raises `InputError` if they are not at hand."""
    from solver.roads import find_roads  # Slow to import, and most studies have no roads.

    if network.roads is None:
        raise InputError(
            "Roads can be closed only when the trips come from an OpenStreetMap extract. "
            "Load one, or leave the roads open."
        )
    if (graph := find_roads(network.roads)) is None:
        raise InputError(
            "The extract that these trips came from is not on this machine. "
            "Load it again to close roads."
        )
    return graph


def detours_to(network: Network, open: tuple[int, ...], hazard: Failure) -> Floats:
    """The trips from each place to these sites, with the hazard's roads closed."""
    from solver.roads import detour_minutes

    graph = graph_of(network)
    # A closure can force a short cut through an access-only street, but must never be a gain.
    minutes = np.maximum(detour_minutes(graph, network.places, open, hazard), _trips(network, open))
    return frozen(minutes, np.float64)


def _mean_trips(service: Service) -> Floats:
    """NaN for a place that is not served."""
    count = len(service.demand)
    served = np.bincount(service.client, service.amount, count)
    travelled = np.bincount(service.client, service.amount * service.unit_cost, count)
    return travelled / np.where(served > 0, served, np.nan)
