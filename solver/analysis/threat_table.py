"""Plans against threats: how the plan that was made for one threat fares under the others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from solver.analysis.session import Session
from solver.model.failure import Event
from solver.model.instance import Instance
from solver.model.parameters import Parameters
from solver.model.result import Outcome
from solver.stopping import Cancel


@dataclass(frozen=True)
class Threat:
    """Any `k` sites failing, one disaster of this `radius` anywhere, or a named `event`."""

    kind: Literal["sites", "disaster", "event"]
    k: int = 0
    radius: float | None = None
    event: Event | None = None


@dataclass(frozen=True, eq=False)
class ThreatRow:
    """One plan.

    Attributes:
        guards: The threats that it was optimised against. The classic plan has none.
        current: Whether those are the threats of the given settings.
        plan: The plan, in its worst case under all of `guards`.
        under: For each threat of the table, the plan's worst case under that threat alone.
    """

    guards: tuple[Threat, ...]
    current: bool
    plan: Outcome
    under: tuple[Outcome, ...]


@dataclass(frozen=True, eq=False)
class ThreatTable:
    """The classic plan comes first. `wanted` is how many rows the finished table has."""

    threats: tuple[Threat, ...]
    rows: tuple[ThreatRow, ...]
    wanted: int

    @property
    def complete(self) -> bool:
        proven = (all(one.complete for one in (row.plan, *row.under)) for row in self.rows)
        return sum(proven) == self.wanted


def threats_of(instance: Instance, parameters: Parameters) -> tuple[Threat, ...]:
    """The threats that are switched on."""
    sites = [Threat("sites", k=parameters.k)] * (parameters.k > 0)
    radius = parameters.disaster_radius
    disaster = [Threat("disaster", radius=radius)] * (radius is not None)
    return (*sites, *disaster, *(Threat("event", event=event) for event in instance.events))


def facing(
    instance: Instance, parameters: Parameters, *threats: Threat
) -> tuple[Instance, Parameters]:
    """The data and settings with these threats switched on, and no others."""
    events = tuple(one.event for one in threats if one.event is not None)
    radius = next((one.radius for one in threats if one.kind == "disaster"), None)
    k = max((one.k for one in threats), default=0)
    data = instance if events == instance.events else replace(instance, events=events)
    return data, replace(parameters, k=k, disaster_radius=radius)


def plans_against_threats(
    instance: Instance,
    parameters: Parameters,
    current: Outcome | None = None,
    radius: float | None = None,
    *,
    progress: Callable[[ThreatTable], None] | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> ThreatTable:
    """The classic plan, the best plan for each kind of threat, and the best for all together.

    All obey the rules and limits, and weigh their worst case by the same ϱ. The events count as one
    kind, so that twenty of them take one solve. At ϱ = 0 there is only the classic plan.

    Args:
        instance: The data, with any events.
        parameters: The settings, with k and any radius.
        current: The plan for these settings, if it is solved already.
        radius: A disaster to try as well, if the settings have none.
        progress: Receives the table as each row is added.
        cancel: Ends the work, and keeps the rows so far.
        options: The fields of `SearchOptions`. The time limit covers all the solves.

    Raises:
        InputError: The settings allow no plan, or a radius is given for data with no positions.
    """
    session = Session(instance, cancel, **options)
    now = threats_of(instance, parameters)
    tried = radius if parameters.disaster_radius is None else parameters.disaster_radius
    threats = threats_of(instance, replace(parameters, disaster_radius=tried))
    kinds = (tuple(one for one in threats if one.kind == kind.kind) for kind in threats)
    plans = list(dict.fromkeys([(), *kinds, now, threats]))
    if not parameters.rho:
        plans, now = [()], ()
    table = ThreatTable(threats, (), len(plans))
    alone = [facing(instance, parameters, threat) for threat in threats]
    for guards in plans:
        data, settings = facing(instance, parameters, *guards)
        plan = current if guards == now and current else session.on(data).attempt(settings)
        if plan is None:
            break
        under = tuple(session.on(data).evaluate(settings, plan.open) for data, settings in alone)
        table = replace(table, rows=(*table.rows, ThreatRow(guards, guards == now, plan, under)))
        if progress is not None:
            progress(table)
    return table
