"""Numbers as a person would say them, with their units.

A total is demand times trip or, when the goal is a reach, the demand beyond it.
"""

import math

from solver import Parameters, Service
from solver.analysis import coverage, trips
from solver.places.network import Network

NONE = "–"
_SINGULAR = {"people": "person", "units": "unit"}
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_PER_PERSON = {"min": "minutes", "h": "hours", "s": "seconds", "m": "metres", "mi": "miles"} | {
    unit: unit for unit in ("km", "minutes", "hours", "seconds", "metres", "meters", "miles")
}


def amount(value: float) -> str:
    """Three significant digits, but whole numbers up to a million in full: 18.2, 81,219."""
    if value < 0:
        return f"−{amount(-value)}"
    size = float(f"{value:.3g}")
    if size >= 1e15 or 0 < size < 1e-4:
        return f"{value:.3g}"
    for scale, word in _LARGE if value >= 999_999.5 else ():
        if size >= scale:
            return f"{value / scale:.3g} {word}"
    return f"{value:,.0f}" if size >= 100 else f"{value:z.3g}"


def percent(share: float, *, down: bool = False) -> str:
    """Never rounds a real difference to 0 %, or a part to 100 %. A guarantee is rounded `down`."""
    value = 100 * share
    if down:
        return f"{math.floor(10 * value + 1e-9) / 10:g} %"
    if 0 < value < 0.01:
        return "under 0.01 %"
    if 99.5 <= value < 100:
        return f"{math.floor(10 * value) / 10:g} %"
    return f"{value:,.0f} %" if value >= 10 else f"{value:z.2g} %"


def change(share: float | None) -> str:
    """A signed percentage, such as +12 %."""
    if share is None:
        return NONE
    if abs(share) < 1e-4:
        return "almost no change" if share else "no change"
    return ("+" if share > 0 else "−") + percent(abs(share))


def points(difference: float) -> str:
    """The difference between two shares, such as +3.5 points."""
    if abs(difference) < 1e-4:
        return change(0.0 if abs(difference) < 1e-12 else difference)
    return f"{change(difference).removesuffix(' %')} points"


def higher_or_lower(share: float | None) -> str:
    """Completes "the total is ...". None is a rise from nothing."""
    if share is None:
        return "higher"
    return f"{percent(abs(share))} {'higher' if share > 0 else 'lower'}" if share else "the same"


def unless(complete: bool) -> str:
    return "" if complete else " The search has not finished, so this may change."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def trip_text(network: Network, cost: float | None) -> str:
    return NONE if cost is None or not math.isfinite(cost) else f"{amount(cost)} {network.unit}"


def demand_text(network: Network, demand: float) -> str:
    figure = amount(round(demand) if is_people(network) and demand >= 1 else demand)
    unit = network.places.demand_unit
    return f"{figure} {_SINGULAR.get(unit, unit) if figure == '1' else unit}"


def everyone(network: Network) -> str:
    """Whose trips the figures are about: those in the data, and not a whole country's."""
    places, demand = network.places, demand_text(network, float(network.instance.demand.sum()))
    if places.count == 1:
        return f"the {demand} in this place"
    return f"the {demand} in these {places.count:,} {'towns' if network.bundled else 'places'}"


def whole(network: Network) -> str:
    """What a share is a share of."""
    return "people" if is_people(network) else "demand"


def is_people(network: Network) -> bool:
    return network.places.demand_unit == "people"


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
