"""Numbers as a person would say them, with their units."""

import math

from solver.places.network import Network

NONE = "–"
_SINGULAR = {"people": "person", "units": "unit"}
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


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


def percent(share: float) -> str:
    """Never rounds a real difference to 0 %, or a part to 100 %."""
    value = 100 * share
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


def more_or_less(share: float | None) -> str:
    """Completes "costs ...". None is a rise from nothing."""
    if share is None:
        return "more"
    return f"{percent(abs(share))} {'more' if share > 0 else 'less'}" if share else "the same"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def trip_text(network: Network, cost: float | None) -> str:
    return NONE if cost is None else f"{amount(cost)} {network.unit}"


def demand_text(network: Network, demand: float) -> str:
    figure = amount(round(demand) if is_people(network) and demand >= 1 else demand)
    unit = network.places.demand_unit
    return f"{figure} {_SINGULAR.get(unit, unit) if figure == '1' else unit}"


def total_unit(network: Network) -> str:
    """The unit of demand times cost."""
    if not is_people(network):
        return f"{network.places.demand_unit} × {network.unit}"
    return "person-minutes" if network.unit == "min" else f"person-{network.unit}"


def total_text(network: Network, cost: float) -> str:
    return f"{amount(cost)} {total_unit(network)}"


def is_people(network: Network) -> bool:
    return network.places.demand_unit == "people"
