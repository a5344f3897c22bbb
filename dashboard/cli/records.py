"""Results as the objects that `--json` prints. The field names are public."""

from collections.abc import Iterable, Sequence
from typing import Any

from dashboard.study.settings import parameters_record
from solver import Outcome, Parameters, Result
from solver.analysis import Curve, Fewest, Fortification, changes_of, event_impacts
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


def budget_fields(network: Network, curve: Curve) -> Record:
    points = [
        {
            "p": point.value,
            "objective": point.result.objective,
            "status": point.result.status.value,
            "open": _ids(network, point.result.open),
        }
        for point in curve.points
    ]
    return {"best_p_proven": curve.complete, "by_p": points}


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
    threat = outcome.worst_threat
    kinds = {"disaster": "regional disaster", "sites": "site failures"}
    circle = threat.circle and {
        name: getattr(threat.circle, name) for name in ("latitude", "longitude", "radius")
    }
    return {
        "worst_threat": threat.event.name if threat.event else kinds.get(threat.kind),
        "worst_threat_kind": threat.kind,
        "worst_circle": circle,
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


def _ids(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.ids[site] for site in sites]


def _names(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.names[site] for site in sites]
