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
