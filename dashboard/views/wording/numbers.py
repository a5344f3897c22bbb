"""Numbers as a person would say them, with their units.

A total is demand times trip or, when the goal is a reach, the demand beyond it.
"""

import math
import unicodedata

from solver import Parameters, Service
from solver.analysis import coverage, trips
from solver.places import Network

NONE = "–"
_SINGULAR = {"people": "person", "units": "unit"}
_CODES = "USD EUR GBP CHF CZK PLN HUF SEK NOK DKK RON UAH JPY CNY INR BRL MXN CAD AUD NZD ZAR"
_CURRENCIES = {*_CODES.split(), "DOLLARS", "EUROS", "KČ", "ZŁ"}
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


def percent(share: float, *, down: bool = False, up: bool = False) -> str:
    """Never rounds a real difference to 0 %, or a part to 100 %.

    Bounds are rounded outwards: `down` for an "at least", and `up` for an "at most".
    """
    value = 100 * share
    if down:
        return f"{math.floor(10 * value + 1e-9) / 10:g} %"
    if up:
        steps = 10 if value >= 1 else 100
        return f"{max(math.ceil(steps * value - 1e-9), value > 0) / steps:,g} %"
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


def points(old: float, new: float) -> str:
    """The step between two shares as `percent` writes them, so that the three figures add up."""
    before, after = (float(percent(one).split()[-2].replace(",", "")) for one in (old, new))
    if before == after:
        return change(0.0 if abs(new - old) < 1e-12 else 1e-12)
    size = f"{abs(after - before):.4g}"
    return f"{'+' if after > before else '−'}{size} point{'s' * (size != '1')}"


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
    """One trip with its unit. Where a cost file is in money, it is written as money."""
    if cost is None or not math.isfinite(cost):
        return NONE
    return _priced(network.unit, cost) if is_money(network) else f"{amount(cost)} {network.unit}"


def trip_step(network: Network, old: float, new: float) -> str:
    """As in "falls from 18.2 to 15.1 min"."""
    before, after = trip_text(network, old), trip_text(network, new)
    if before != after and not is_money(network):
        before = amount(old)
    return step(old, new, before, after)


def demand_step(network: Network, old: float, new: float) -> str:
    """As in "falls from 823,904 to 332,541", for a subject that names the unit."""
    return step(old, new, demand_figure(network, old), demand_figure(network, new))


def step(old: float, new: float, old_text: str, new_text: str) -> str:
    if old_text == new_text:
        return f"stays at {new_text}"
    return f"{'rises' if new > old else 'falls'} from {old_text} to {new_text}"


def trip_name(network: Network) -> str:
    """What it takes to serve one unit of demand."""
    return "cost per unit" if is_money(network) else "trip"


def longest_name(network: Network) -> str:
    return "highest cost per unit" if is_money(network) else "longest trip"


def beyond_name(network: Network, reach: float) -> str:
    """What the demand beyond a reach is called, after "the"."""
    subject = "number of people" if is_people(network) else "demand"
    return f"{subject} beyond {trip_text(network, reach)}"


def is_money(network: Network) -> bool:
    """Whether the trips themselves are amounts of money."""
    unit = network.unit
    return _is_symbol(unit) or unit.upper() in _CURRENCIES or unit == network.currency != ""


def money(network: Network, value: float, *, full: bool = False, period: bool = False) -> str:
    """An amount in the study's currency, such as "€1.2 million a year".

    Args:
        full: Give every digit, for amounts that a reader will add or subtract.
        period: Add the period that the demand and the sites' costs are for, if it is known.
    """
    currency = network.currency or network.unit * is_money(network)
    span = network.period * period
    return _priced(currency, value, full=full) + (span and f" {_per(span)}")


def _per(period: str) -> str:
    word = period.removeprefix("per ").removeprefix("a ")
    return f"a {word}" if word in ("day", "week", "month", "quarter", "year") else f"per {word}"


def _priced(currency: str, value: float, *, full: bool = False) -> str:
    size = abs(value)
    figure = amount(size)
    if full or (currency and 1 <= size < 100):
        figure = f"{size:,.{2 * (size < 100)}f}".removesuffix(".00")
    text = currency + figure if _is_symbol(currency) else f"{figure} {currency}".strip()
    return "−" * (value < 0) + text


def _is_symbol(currency: str) -> bool:
    return bool(currency) and unicodedata.category(currency[-1]) == "Sc"


def demand_figure(network: Network, demand: float) -> str:
    """Without its unit. People are whole."""
    return amount(round(demand) if is_people(network) and demand >= 1 else demand)


def demand_text(network: Network, demand: float) -> str:
    figure, unit = demand_figure(network, demand), network.places.demand_unit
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
        return f"average {trip_name(network)}"
    return f"share of {whole(network)} within {trip_text(network, reach)}"


def total_unit(network: Network, parameters: Parameters | None = None) -> str:
    demand = network.places.demand_unit
    if (reach := goal_reach(parameters)) is not None:
        return f"{demand} beyond {trip_text(network, reach)}"
    if is_money(network):
        return network.unit
    if is_people(network) and network.unit in _PER_PERSON:
        return f"person-{_PER_PERSON[network.unit]}"
    return f"{'demand' if demand == 'units' else demand} × {network.unit.removesuffix(' units')}"


def total_text(network: Network, cost: float, parameters: Parameters | None = None) -> str:
    unit = total_unit(network, parameters)
    if is_money(network) and goal_reach(parameters) is None:
        return _priced(unit, cost)
    return f"{amount(cost)} ({unit})" if "×" in unit else f"{amount(cost)} {unit}"


def total_name(network: Network, parameters: Parameters | None = None) -> str:
    """What one situation's total is called, after "the"."""
    if (reach := goal_reach(parameters)) is not None:
        return beyond_name(network, reach)
    return "total travel" if network.unit in _PER_PERSON else "total cost"


def objective_name(network: Network, parameters: Parameters | None = None) -> str:
    """What the objective is called, after "the"."""
    if goal_rate(parameters) is not None:
        return "total cost"
    reach = goal_reach(parameters)
    return "weighted cost" if reach is None else f"weighted {beyond_name(network, reach)}"


def objective_text(network: Network, objective: float, parameters: Parameters | None) -> str:
    """The objective, or a bound on it. With a rate it is money, and otherwise a total."""
    if goal_rate(parameters) is None:
        return total_text(network, objective, parameters)
    return money(network, objective, period=True)


def objective_unit(network: Network, parameters: Parameters | None = None) -> str:
    return total_unit(network, parameters) if goal_rate(parameters) is None else money_unit(network)


def money_unit(network: Network) -> str:
    """For a header or an axis, such as "€ a year"."""
    period = network.period
    currency = network.currency or network.unit * is_money(network) or "money"
    return f"{currency} {_per(period)}" if period else currency


def goal_rate(parameters: Parameters | None) -> float | None:
    """The money for one unit of demand × trip, if the goal is the lowest total cost."""
    return None if parameters is None else parameters.rate


def objective_label(parameters: Parameters | None = None) -> str:
    """A heading for the objective, to stand beside its unit."""
    if goal_rate(parameters) is not None:
        return "Total cost"
    return "Weighted cost" if goal_reach(parameters) is None else "Weighted total"


def rounded_with(whole: float, part: float) -> float:
    """`part`, rounded as `amount` rounds `whole`, so that parts add up as they are written."""
    if whole >= 1e6:
        return round(part, 2 - math.floor(math.log10(whole)))
    return round(part, 0 if whole >= 100 else 2)
