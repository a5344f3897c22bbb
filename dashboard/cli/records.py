"""Results as the objects that `--json` prints. The field names are public."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from dashboard.study.settings import parameters_record
from solver import Failure, Outcome, Parameters, Result
from solver.analysis import (
    BuildOrder,
    CheapestNumber,
    Choices,
    Curve,
    Fewest,
    Fortification,
    Robustness,
    SiteFirmness,
    Substitute,
    ThreatTable,
    Variation,
    changes_of,
    event_impacts,
)
from solver.places import Network
from solver.sweep import Run

Record = dict[str, Any]


def record(network: Network, parameters: Parameters, outcome: Outcome) -> Record:
    changes = changes_of(network.instance, parameters, outcome.open)
    fields = parameters_record(network, parameters) | {
        "objective": outcome.objective,
        "normal_cost": outcome.normal_cost,
        "worst_cost": outcome.worst_cost,
        "worst_proven": outcome.worst_proven,
        "open": _ids(network, outcome.open),
        "open_names": _names(network, outcome.open),
        "failed": _ids(network, outcome.failed),
        "failed_names": _names(network, outcome.failed),
        "unit": network.unit,
        "opened": _ids(network, changes.opened),
        "closed": _ids(network, changes.closed),
        "opening_cost": changes.cost,
        "site_cost": outcome.site_cost,
        **_threats(network, parameters, outcome),
    }
    if not isinstance(outcome, Result):
        return fields | {
            "scenario_cost": outcome.scenario_cost,
            "worst_failed": _ids(network, outcome.worst_failed),
        }
    return fields | {
        "status": outcome.status.value,
        "lower_bound": outcome.lower_bound,
        "gap": outcome.gap,
        "method": outcome.method,
        "iterations": outcome.iterations,
        "seconds": outcome.seconds,
    }


def run_record(network: Network, run: Run) -> Record:
    if run.result is None:
        return parameters_record(network, run.parameters) | {
            "status": None,
            "error": str(run.error),
        }
    return record(network, run.parameters, run.result)


def fewest_fields(found: Fewest, share: float) -> Record:
    return {
        "share": share,
        "share_kept": found.share,
        "at_least": found.at_least,
        "fewest_proven": found.proven,
    }


def answer_fields(network: Network, answer: object) -> Record:
    """The fields that a further analysis of the plan adds."""
    match answer:
        case Curve():
            return _best_number(network, answer)
        case Robustness():
            return {"safety": _safety(network, answer)}
        case ThreatTable():
            return {"plans_against_threats": _threat_table(network, answer)}
        case Choices():
            return {"choices": _choices(network, answer)}
        case BuildOrder():
            return {"build_order": _build_order(network, answer)}
    raise TypeError(f"There are no fields for {type(answer).__name__}.")


def _best_number(network: Network, curve: Curve) -> Record:
    points = [
        {
            "p": point.value,
            "objective": point.result.objective,
            "site_cost": point.result.site_cost,
            "status": point.result.status.value,
            "open": _ids(network, point.result.open),
        }
        for point in curve.points
    ]
    if not isinstance(curve, CheapestNumber):
        return {"best_p_proven": curve.complete, "by_p": points}
    bounds = [{"p": p, "lower_bound": _finite(bound)} for p, bound in curve.bounds.items()]
    return {"best_p_proven": curve.proven, "by_p": points, "bounds_by_p": bounds}


def _safety(network: Network, found: Robustness) -> Record:
    paid = found.payoff
    plans = {
        name: _sites(network, "open", plan.open)
        | {"normal_cost": plan.normal_cost, "failure_cost": plan.scenario_cost}
        for name, plan in (("classic", paid.classic), ("robust", paid.robust))
    }
    return {
        "failure": _failure_name(paid.failure),
        "failure_kind": paid.failure.kind,
        "failure_circle": _circle(paid.failure),
        **_sites(network, "failed", paid.classic.failed),
        **plans,
        "extra": paid.extra,
        "saving": paid.saving,
        "days": paid.days,
        "complete": found.complete,
    }


def _threat_table(network: Network, table: ThreatTable) -> Record:
    threats = [
        {"kind": one.kind, "k": one.k, "radius": one.radius, "name": one.event and one.event.name}
        for one in table.threats
    ]
    plans = [
        {
            "planned_for": [table.threats.index(threat) for threat in row.guards],
            "current": row.current,
            **_sites(network, "open", row.plan.open),
            "normal_cost": row.plan.normal_cost,
            "worst_costs": [one.worst_cost for one in row.under],
        }
        for row in table.rows
    ]
    return {"threats": threats, "plans": plans, "complete": table.complete}


def _choices(network: Network, found: Choices) -> Record:
    def site(one: SiteFirmness) -> Record:
        counts = {"chosen": one.chosen, "of": one.of, "depends_on": list(one.depends_on)}
        return _site(network, one.site) | counts

    def variation(one: Variation) -> Record:
        return {
            "setting": one.setting,
            "value": one.value,
            "open": _ids(network, one.open),
            "objective": one.best.objective,
            "regret": _finite(one.regret),
            "regret_share": one.regret_share,
        }

    def substitute(one: Substitute) -> Record:
        if one.result is None or one.moves is None:
            reason = one.reason and one.reason.worded(names=network.places.names)
            return _site(network, one.site) | {"status": None, "error": reason}
        return _site(network, one.site) | {
            **_sites(network, "opened", one.moves.opened),
            "closed": _ids(network, one.moves.closed),
            "objective": one.result.objective,
            "added": one.added,
            "change": one.change,
            "status": one.result.status.value,
        }

    firmness = found.firmness
    return {
        "sites": list(map(site, firmness.sites)),
        "rivals": list(map(site, firmness.rivals)),
        "variations": list(map(variation, firmness.variations)),
        "greatest_regret": firmness.greatest_regret and variation(firmness.greatest_regret),
        "substitutes": list(map(substitute, found.substitutes.sites)),
        "complete": found.complete,
    }


def _build_order(network: Network, found: BuildOrder) -> Record:
    steps = [
        _site(network, step.site)
        | {"objective": step.outcome and step.outcome.objective, "gain": step.gain}
        for step in found.steps
    ]
    return {
        "order": _ids(network, found.order),
        "steps": steps,
        "closed": _ids(network, found.closed),
        "exact": found.exact,
        "complete": found.complete,
    }


def fortification_fields(network: Network, curve: Sequence[Fortification]) -> Record:
    points = [
        {
            "count": len(point.protected),
            "protected": _ids(network, point.protected),
            "protected_names": _names(network, point.protected),
            "worst_cost": point.worst_cost,
            "worst_failed": _ids(network, point.worst_failed),
            "lower_bound": point.lower_bound,
            "complete": point.complete,
        }
        for point in curve
    ]
    return {"fortify": points[-1] | {"curve": points}}


def _threats(network: Network, parameters: Parameters, outcome: Outcome) -> Record:
    return {
        "worst_threat": _failure_name(outcome.worst_threat),
        "worst_threat_kind": outcome.worst_threat.kind,
        "worst_circle": _circle(outcome.worst_threat),
        "events": [
            {
                "name": impact.event.name,
                "demand_inside": impact.demand_inside,
                "sites_out": _ids(network, impact.sites_out),
                "sites_out_names": _names(network, impact.sites_out),
                "demand_cut_off": impact.demand_cut_off,
                "cost": impact.cost,
            }
            for impact in event_impacts(network, parameters, outcome)
        ],
    }


def _failure_name(failure: Failure) -> str | None:
    kinds = {"disaster": "regional disaster", "sites": "site failures"}
    return failure.event.name if failure.event else kinds.get(failure.kind)


def _circle(failure: Failure) -> Record | None:
    names = ("latitude", "longitude", "radius")
    return {name: getattr(failure.circle, name) for name in names} if failure.circle else None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _site(network: Network, site: int) -> Record:
    return {"site": network.places.ids[site], "name": network.places.names[site]}


def _sites(network: Network, field: str, sites: Sequence[int]) -> Record:
    return {field: _ids(network, sites), f"{field}_names": _names(network, sites)}


def _ids(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.ids[site] for site in sites]


def _names(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.names[site] for site in sites]
