"""Totals in words. A total is demand times trip, or, when the goal is reach, demand beyond it."""

from dashboard.views.wording.numbers import amount, is_people, trip_text, whole
from solver import Parameters, Service
from solver.analysis import coverage, trips
from solver.places.network import Network

_PER_PERSON = {"min": "minutes", "h": "hours", "s": "seconds", "m": "metres", "mi": "miles"} | {
    unit: unit for unit in ("km", "minutes", "hours", "seconds", "metres", "meters", "miles")
}


def goal_reach(parameters: Parameters | None) -> float | None:
    """The reach that the objective counts, or None when it counts trips."""
    return None if parameters is None else parameters.within


def goal_figure(service: Service, reach: float | None) -> float | None:
    """What people think in: the average trip, or the share within a `reach` that is the goal."""
    return trips(service).average if reach is None else coverage(service, reach)


def goal_figure_name(network: Network, reach: float | None) -> str:
    """What `goal_figure` is called, after "the"."""
    if reach is None:
        return "average trip"
    return f"share of {whole(network)} within {trip_text(network, reach)}"


def total_unit(network: Network, parameters: Parameters | None = None) -> str:
    demand = network.places.demand_unit
    if (reach := goal_reach(parameters)) is not None:
        return f"{demand} beyond {trip_text(network, reach)}"
    if is_people(network) and network.unit in _PER_PERSON:
        return f"person-{_PER_PERSON[network.unit]}"
    return f"{'demand' if demand == 'units' else demand} × {network.unit.removesuffix(' units')}"


def total_text(network: Network, cost: float, parameters: Parameters | None = None) -> str:
    unit = total_unit(network, parameters)
    return f"{amount(cost)} ({unit})" if "×" in unit else f"{amount(cost)} {unit}"


def total_name(network: Network, parameters: Parameters | None = None) -> str:
    """What one situation's total is called, after "the"."""
    if (reach := goal_reach(parameters)) is None:
        return "total cost"
    subject = "number of people" if is_people(network) else "demand"
    return f"{subject} beyond {trip_text(network, reach)}"


def objective_name(network: Network, parameters: Parameters | None = None) -> str:
    """What the objective is called, after "the"."""
    return f"weighted {total_name(network, parameters).removeprefix('total ')}"


def objective_label(parameters: Parameters | None = None) -> str:
    """A heading for the objective, to stand beside its unit."""
    return "Weighted cost" if goal_reach(parameters) is None else "Weighted total"
