"""A scenario's settings and outcome as JSON. Flows are not stored: they follow from the plan."""

import math

from solver.errors import InputError
from solver.evaluation.failures import apply_failure
from solver.evaluation.plans import outcome_of, serve
from solver.model.failure import Failure
from solver.model.parameters import Parameters
from solver.model.problem import Columns, Problem, columns_of
from solver.model.result import Iteration, Outcome, Result, Status
from solver.model.settings import declarations, site_ids, whole_number
from solver.places.network import Network
from solver.scenarios.fields import Record, as_bytes, as_text, many, one, optional
from solver.scenarios.matrices import pack, unpack
from solver.scenarios.scenario import Scenario


def plan_record(scenario: Scenario) -> Record:
    outcome, today = scenario.outcome, scenario.today
    return _outcome_record(outcome) | {
        "name": scenario.name,
        "parameters": vars(scenario.parameters),
        "solve": _solve_record(outcome) if isinstance(outcome, Result) else None,
        "today": None if today is None else _outcome_record(today),
        "reach": scenario.reach,
        "hazard": scenario.hazard.to_json() if scenario.hazard else None,
    }


def read_plan(record: Record, network: Network) -> Scenario:
    instance, parameters = network.instance, _read_parameters(one(record, "parameters", dict))
    problem = Problem.of(instance, parameters)

    def priced(stored: Record) -> Outcome:
        found = _read_outcome(stored, problem)
        if (packed := optional(stored, "detours", str)) is None:
            return found
        trips = unpack(as_bytes(packed, "'detours'"), len(problem.demand), len(found.open))
        return apply_failure(instance, parameters, found, Failure(sites=found.failed), trips)

    outcome = priced(record)
    if (solve := optional(record, "solve", dict)) is not None:
        outcome = _read_result(solve, outcome)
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


def _outcome_record(outcome: Outcome) -> Record:
    return {
        "open": list(outcome.open),
        "failed": list(outcome.failed),
        "worst_failed": list(outcome.worst_failed),
        "normal_cost": outcome.normal_cost,
        "worst_cost": outcome.worst_cost,
        "worst_proven": outcome.worst_proven,
        "detours": None if outcome.detours is None else as_text(pack(outcome.detours)),
    }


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


def _read_outcome(record: Record, problem: Problem) -> Outcome:
    """The search for the worst case is not run again, but the stored costs must be the plan's."""

    def columns(name: str) -> Columns:
        return columns_of(problem.sites, f"'{name}'", _sites(record, name))

    def cost(name: str, strike: Columns | None, *, exact: bool = True) -> float:
        stored, actual = one(record, name, float), serve(problem, plan, strike).cost
        is_bound = not exact and stored > actual
        if not (is_bound or math.isclose(stored, actual, rel_tol=1e-6, abs_tol=1e-9)):
            raise InputError(f"'{name}' is not what the plan costs on the stored data.")
        return stored

    plan, worst, failed = columns("open"), columns("worst_failed"), columns("failed")
    if not plan:
        raise InputError("'open' is empty.")
    proven = optional(record, "worst_proven", bool) is not False
    costs = cost("normal_cost", None), cost("worst_cost", worst, exact=proven)
    found = problem.assessment(plan, *costs, worst)._replace(worst_proven=proven)
    return outcome_of(problem, found, None if failed == worst else failed)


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
