"""Results as the objects that `--json` prints. The field names are public."""

from collections.abc import Iterable
from typing import Any

from solver import Outcome, Parameters, Result
from solver.places import Network
from solver.sweep import Run

Record = dict[str, Any]


def record(network: Network, parameters: Parameters, outcome: Outcome) -> Record:
    names = network.places.names
    fields = _setting(network, parameters) | {
        "objective": outcome.objective,
        "normal_cost": outcome.normal_cost,
        "worst_cost": outcome.worst_cost,
        "open": _ids(network, outcome.open),
        "open_names": [names[site] for site in outcome.open],
        "failed": _ids(network, outcome.failed),
        "failed_names": [names[site] for site in outcome.failed],
        "unit": network.unit,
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
        return _setting(network, run.parameters) | {"status": None, "error": str(run.error)}
    return record(network, run.parameters, run.result)


def _setting(network: Network, parameters: Parameters) -> Record:
    penalty = parameters.penalty
    return {
        "p": parameters.p,
        "rho": parameters.rho,
        "k": parameters.k,
        "theta": parameters.theta,
        "penalty": network.instance.default_penalty if penalty is None else penalty,
        "required": _ids(network, parameters.required),
        "forbidden": _ids(network, parameters.forbidden),
        "protected": _ids(network, parameters.protected),
    }


def _ids(network: Network, sites: Iterable[int]) -> list[str]:
    return [network.places.ids[site] for site in sites]
