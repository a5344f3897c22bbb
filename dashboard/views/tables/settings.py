"""What a plan depends on."""

import math

import pandas as pd

from dashboard.views.tables.cells import (
    names_or_none,
)
from dashboard.views.wording import (
    METHOD_NAMES,
    amount,
    cost_measure,
    demand_text,
    listing,
    percent,
    radius_text,
    road_names,
    trip_text,
)
from solver import Outcome, Parameters, Result
from solver.model.failure import Failure
from solver.places.network import Network


def settings_table(
    network: Network, parameters: Parameters, outcome: Outcome, hazard: Failure | None = None
) -> pd.DataFrame:
    """Everything that the plan depends on, in words. It names no file."""
    instance = network.instance
    penalty = instance.default_penalty if parameters.penalty is None else parameters.penalty
    goal = "the shortest trips"
    if parameters.within is not None:
        goal = f"the most demand within {trip_text(network, parameters.within)}"
    rows = {
        **({"Data": network.title} if network.bundled else {}),
        "Places": f"{network.places.count:,}, with {demand_text(network, instance.demand.sum())}",
        "Candidate sites": f"{len(instance.sites):,}",
        "Goal": goal,
        "Cost of a trip": cost_measure(network),
        "Sites open (p)": str(len(outcome.open)),
        "Weight of the worst case (ϱ)": f"{parameters.rho:g}",
        "Sites that can fail at once (k)": str(parameters.k),
        "Demand lost in a struck town (θ)": "no effect: the sites have no demand of their own"
        if network.places.separate_sites
        else _theta(parameters.theta),
        "Penalty per unit unserved (M)": trip_text(network, penalty),
        "Capacity of a site": _capacity(network),
        "Required sites": names_or_none(network, parameters.required),
        "Forbidden sites": names_or_none(network, parameters.forbidden),
        "Protected sites": names_or_none(network, parameters.protected),
    }
    if parameters.within is not None:
        del rows["Penalty per unit unserved (M)"]
    if parameters.existing:
        rows["Today's sites"] = names_or_none(network, parameters.existing)
    if parameters.max_new is not None:
        rows["Most new sites"] = str(parameters.max_new)
    if parameters.budget is not None:
        rows["Budget for new sites"] = amount(parameters.budget)
    if hazard and (circle := hazard.circle):
        centre = f"{circle.latitude:.5f}, {circle.longitude:.5f}"
        if network.places.planar:
            centre = f"x {circle.longitude:.10g}, y {circle.latitude:.10g}"
        closed = ", with its roads closed" * circle.closes_roads
        rows["Struck area"] = f"{radius_text(network, circle.radius)} around {centre}{closed}"
    if hazard and hazard.roads:
        rows["Closed roads"] = listing(road_names(hazard))
    if isinstance(outcome, Result):
        rows["Method"] = METHOD_NAMES.get(outcome.method, outcome.method)
    return pd.DataFrame({"Setting": list(rows), "Value": list(rows.values())})


def _theta(theta: float) -> str:
    if theta >= 0:
        meaning = {1.0: "all of it", 0.0: "none"}.get(theta, percent(theta))
    else:
        meaning = f"it grows by {percent(-theta)}"
    return f"{theta:g} ({meaning})".replace("-", "−")


def _capacity(network: Network) -> str:
    if (limits := network.instance.capacity) is None:
        return "no limit"
    lowest, highest = float(limits.min()), float(limits.max())
    if math.isinf(highest):
        return f"from {demand_text(network, lowest)} to no limit"
    start = "" if lowest == highest else f"{amount(lowest)} to "
    return start + demand_text(network, highest)
