"""What a plan depends on."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from dashboard.views.wording import (
    METHOD_NAMES,
    amount,
    cost_measure,
    demand_text,
    failure_text,
    goal_text,
    listing,
    money,
    percent,
    radius_text,
    site_list,
    total_unit,
    trip_text,
)
from solver import Outcome, Parameters, Result
from solver.model.settings import Setting, Sites, declarations
from solver.places import Network


def settings_table(network: Network, parameters: Parameters, outcome: Outcome) -> pd.DataFrame:
    """Everything that the plan depends on, in words. It names no file.

    Each declared parameter has a row unless it is off, so a new one needs no code here.
    """
    instance = network.instance
    rows = {
        **({"Data": network.title} if network.bundled else {}),
        "Places": f"{network.places.count:,}, with {demand_text(network, instance.demand.sum())}",
        "Candidate sites": f"{len(instance.sites):,}",
        "Cost of a trip": cost_measure(network),
        "Goal": goal_text(network, parameters),
    }
    values = vars(parameters) | {"p": len(outcome.open)}
    if parameters.within is not None:
        values["penalty"] = None
    elif parameters.penalty is None:
        values["penalty"] = instance.default_penalty
    for name, declared in declarations(Parameters).items():
        if values[name] not in (None, ()):
            symbol = declared.symbol or name * (len(name) == 1)
            label = f"{declared.label} ({symbol})" if symbol else declared.label
            rows[label] = _value(network, declared, values[name])
    if instance.capacity is not None:
        rows["Capacity of a site"] = _capacity(network)
    if instance.events:
        rows["Events planned for"] = listing([one.name for one in instance.events])
    if outcome.failure:
        rows["Chosen failure"] = failure_text(network, outcome.failure)
    if circle := outcome.shown.circle:
        centre = f"{circle.latitude:.5f}, {circle.longitude:.5f}"
        if network.places.planar:
            centre = f"x {circle.longitude:.10g}, y {circle.latitude:.10g}"
        rows["Disaster area"] = f"{radius_text(network, circle.radius)} around {centre}"
    if isinstance(outcome, Result):
        rows["Method"] = METHOD_NAMES.get(outcome.method, outcome.method)
    return pd.DataFrame({"Setting": list(rows), "Value": list(rows.values())})


def _value(network: Network, declared: Setting, value: Any) -> str:
    if isinstance(declared.kind, Sites):
        return site_list(network, value)
    units: dict[str, Callable[[Network, Any], str]] = {
        "theta": _theta,
        "penalty": trip_text,
        "within": trip_text,
        "budget": partial(money, full=True),
        "disaster_radius": radius_text,
        "rate": _rate,
    }
    with_unit = units.get(declared.name)
    return with_unit(network, value) if with_unit else declared.kind.write(value)


def _rate(network: Network, rate: float) -> str:
    price = (
        money(network, rate).replace(amount(rate), f"{rate:g}")
        if rate < 1
        else money(network, rate, full=True)
    )
    return f"{price} per unit of {total_unit(network)}"


def _theta(network: Network, theta: float) -> str:
    if network.places.separate_sites and not network.instance.events:
        return "no effect: the sites have no demand of their own"
    if theta >= 0:
        meaning = {1.0: "all of it", 0.0: "none"}.get(theta, percent(theta))
    else:
        meaning = f"it grows by {percent(-theta)}"
    return f"{theta:g} ({meaning})".replace("-", "−")


def _capacity(network: Network) -> str:
    limits = network.instance.capacity
    assert limits is not None
    lowest, highest = float(limits.min()), float(limits.max())
    if math.isinf(highest):
        return f"from {demand_text(network, lowest)} to no limit"
    start = "" if lowest == highest else f"{amount(lowest)} to "
    return start + demand_text(network, highest)
