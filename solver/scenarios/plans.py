"""A scenario's settings and outcome as JSON. Flows are not stored: they follow from the plan."""

import math
from dataclasses import replace

from solver.errors import InputError
from solver.evaluation.failures import apply_failure
from solver.evaluation.plans import outcome_of, serve
from solver.model.arrays import Floats
from solver.model.failure import Event, Failure
from solver.model.parameters import Parameters
from solver.model.problem import Problem, columns_of
from solver.model.result import Iteration, Outcome, Result, Status
from solver.model.settings import declarations, site_ids, whole_number
from solver.places.network import Network
from solver.scenarios.fields import Record, as_bytes, as_text, entry, many, one, optional, some
from solver.scenarios.matrices import pack, unpack
from solver.scenarios.networks import event_record, read_event
from solver.scenarios.scenario import Scenario


def plan_record(scenario: Scenario) -> Record:
    """All of a scenario but its network."""
    outcome, today, instance = scenario.outcome, scenario.today, scenario.network.instance
    # An event that is only a what-if is not among the network's, and so is stored here.
    shown = (one.failure.event for one in (outcome, today) if one and one.failure)
    own = list(dict.fromkeys(event for event in shown if event and event not in instance.events))
    events = [*instance.events, *own]
    return _outcome_record(outcome, events) | {
        "name": scenario.name,
        "parameters": vars(scenario.parameters),
        "solve": _solve_record(outcome) if isinstance(outcome, Result) else None,
        "today": None if today is None else _outcome_record(today, events),
        "reach": scenario.reach,
        "events": [event_record(event, lambda trips: as_text(pack(trips))) for event in own],
    }


def read_plan(record: Record, network: Network) -> Scenario:
    """The scenario that `plan_record` gave this for, in any version.

    Raises:
        InputError: A field is wrong, or the stored costs are not the plan's on this network.
    """
    instance, parameters = network.instance, _read_parameters(one(record, "parameters", dict))
    problem, (clients, sites) = Problem.of(instance, parameters), instance.costs.shape

    def trips(packed: str, columns: int = sites) -> Floats:
        return unpack(as_bytes(packed, "A cost matrix"), clients, columns)

    events = [*instance.events, *(read_event(own, trips) for own in some(record, "events", dict))]

    def priced(stored: Record) -> Outcome:
        found = _read_outcome(stored, problem, events)
        packed, failed = optional(stored, "detours", str), _sites(stored, "failed")
        failure = _read_failure(stored, "failure", events)
        if failure is None and packed is None and failed == found.failed:
            return found
        # The stored sites are struck, so that a circle need not be laid over them again.
        struck = Failure(sites=failed, event=failure.event if failure else None)
        detours = None if packed is None else trips(packed, len(found.open))
        shown = apply_failure(instance, parameters, found, struck, detours)
        return shown if failure is None else replace(shown, failure=failure)

    outcome = priced(record)
    if (solve := optional(record, "solve", dict)) is not None:
        outcome = _read_result(solve, outcome)
    # Before version 3, the circle and the roads were stored once, as the hazard.
    present, hazard = optional(record, "today", dict), optional(record, "hazard", dict)
    return Scenario(
        one(record, "name", str),
        network,
        parameters,
        outcome,
        None if present is None else priced(present),
        optional(record, "reach", float),
        None if hazard is None else Failure.from_json(hazard),
    )


def _outcome_record(outcome: Outcome, events: list[Event]) -> Record:
    threat = outcome.worst_threat
    return {
        "open": list(outcome.open),
        "failed": list(outcome.failed),
        "worst_failed": list(outcome.worst_failed),
        "normal_cost": outcome.normal_cost,
        "worst_cost": outcome.worst_cost,
        "worst_proven": outcome.worst_proven,
        "worst_threat": _failure_record(threat, events) if threat.circle or threat.event else None,
        "failure": None if outcome.failure is None else _failure_record(outcome.failure, events),
        "detours": None if outcome.detours is None else as_text(pack(outcome.detours)),
    }


def _failure_record(failure: Failure, events: list[Event]) -> Record:
    return failure.to_json() | {
        "sites": list(failure.sites),
        "event": None if failure.event is None else events.index(failure.event),
        "spares_protected": failure.spares_protected,
    }


def _read_failure(record: Record, name: str, events: list[Event]) -> Failure | None:
    if (stored := optional(record, name, dict)) is None:
        return None
    return replace(
        Failure.from_json(stored),
        sites=_sites(stored, "sites"),
        event=None if stored.get("event") is None else entry(stored, "event", events),
        spares_protected=one(stored, "spares_protected", bool),
    )


def _solve_record(result: Result) -> Record:
    # An iteration can end before any plan is known, and JSON has no infinity.
    history = [
        {name: None if value == math.inf else value for name, value in vars(step).items()}
        for step in result.history
    ]
    names = ("status", "lower_bound", "gap", "method", "iterations", "seconds")
    return {name: getattr(result, name) for name in names} | {"history": history}


def _read_parameters(record: Record) -> Parameters:
    """A setting that is newer than the record has its default. `Parameters` checks the ranges."""
    for name in ("p", "rho", "k", "theta"):
        one(record, name, float)
    return Parameters(**{name: record[name] for name in declarations(Parameters) if name in record})


def _read_outcome(record: Record, problem: Problem, events: list[Event]) -> Outcome:
    """The plan in its worst case, which is not searched for again. The costs must be the plan's."""
    plan, worst = (
        columns_of(problem.sites, f"'{name}'", _sites(record, name))
        for name in ("open", "worst_failed")
    )
    if not plan:
        raise InputError("'open' is empty.")
    threat = _read_failure(record, "worst_threat", events)
    if threat and threat.event and threat.event not in problem.events:
        raise InputError("'worst_threat' is no event of the plan's data.")
    during = problem.under(threat.event) if threat and threat.event else problem
    proven = optional(record, "worst_proven", bool) is not False

    def cost(name: str, actual: float, *, exact: bool) -> float:
        stored = one(record, name, float)
        is_bound = not exact and stored > actual
        if not (is_bound or math.isclose(stored, actual, rel_tol=1e-6, abs_tol=1e-9)):
            raise InputError(f"'{name}' is not what the plan costs on the stored data.")
        return stored

    normal = cost("normal_cost", serve(problem, plan, None).cost, exact=True)
    worst_cost = cost("worst_cost", serve(during, plan, worst).cost, exact=proven)
    found = problem.assessment(plan, normal, worst_cost, worst)
    return outcome_of(problem, found._replace(worst_proven=proven, threat=threat))


def _read_result(record: Record, outcome: Outcome) -> Result:
    status = one(record, "status", str)
    if status not in list(Status):
        raise InputError(f"'status' is {status!r}, which no solve ends with.")
    return Result(
        **vars(outcome),
        status=Status(status),
        lower_bound=one(record, "lower_bound", float),
        gap=one(record, "gap", float),
        method=one(record, "method", str),
        iterations=_count(record, "iterations"),
        seconds=one(record, "seconds", float),
        history=tuple(map(_read_iteration, many(record, "history", dict))),
    )


def _read_iteration(record: Record) -> Iteration:
    def cost(name: str) -> float:
        value = optional(record, name, float)
        return math.inf if value is None else value

    return Iteration(
        _count(record, "number"),
        one(record, "lower_bound", float),
        cost("upper_bound"),
        cost("objective"),
        _sites(record, "open"),
        _sites(record, "failed"),
        one(record, "seconds", float),
    )


def _count(record: Record, name: str) -> int:
    return whole_number(f"'{name}'", one(record, name, float), 0)


def _sites(record: Record, name: str) -> tuple[int, ...]:
    return site_ids(f"'{name}'", many(record, name, float))
