"""What a failure is, what it does, and whom its figures leave out."""

import math

import numpy as np

from dashboard.views.wording.goal import goal_reach, total_name
from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import amount, counted, demand_text, percent, trip_text, whole
from solver import Outcome, Parameters
from solver.analysis import coverage, relative_change, town_trips, trips
from solver.analysis.figures import added_demand, left_out
from solver.analysis.hazards import impact_of
from solver.model.failure import Failure
from solver.places.network import Network

COUNT_EVERYONE = "Same plan, everyone counted"
_MOST_FAILED = 5


def failure_sentence(
    network: Network, parameters: Parameters, outcome: Outcome, hazard: Failure | None = None
) -> str:
    """About the outcome's scenario, be it the worst case or one chosen by hand."""
    result = effect(network, outcome, parameters)
    if outcome.failed and is_worst_case(outcome) and not hazard:
        doubt = "" if outcome.worst_proven else " found so far"
        return f"In the worst case{doubt} {event(network, outcome)}, and {result}."
    if outcome.failed or hazard:
        return f"If {event(network, outcome, hazard)}, {result}."
    if is_worst_case(outcome) and outcome.worst_proven and parameters.k:
        return f"No failure would raise the {total_name(network, parameters)}, and {result}."
    return f"With every site working, {result}."


def event(network: Network, outcome: Outcome, hazard: Failure | None = None) -> str:
    """What is struck or closed, as a clause."""
    down = [site for site in outcome.failed if site in outcome.open]
    elsewhere = [site for site in outcome.failed if site not in outcome.open]
    parts = []
    if len(down) == len(outcome.open) > 2:
        parts.append(f"all {len(down)} sites fail")
    elif down:
        parts.append(f"{site_list(network, down, _MOST_FAILED)} fail{'s' * (len(down) == 1)}")
    if elsewhere:
        towns = site_list(network, elsewhere, _MOST_FAILED)
        parts.append(f"disaster strikes {towns} (no facility there)")
    sites = " while ".join(parts)
    if not hazard:
        return sites
    if hazard.circle is None:
        return listing([*filter(None, [sites]), _closures(hazard)])
    roads = " (closing its roads)" * hazard.circle.closes_roads
    area = f"disaster strikes an area of {radius_text(network, hazard)}{roads}"
    closures = [_closures(hazard)] if hazard.roads else []
    return listing([area, sites or "no site fails", *closures])


def radius_text(network: Network, hazard: Failure) -> str:
    radius = amount(hazard.circle.radius if hazard.circle else 0)
    return f"radius {radius}" if network.places.planar else f"{radius} km radius"


def road_names(hazard: Failure) -> list[str]:
    """Each name once, then a count of the closed roads that have none."""
    names = list(dict.fromkeys(road.name for road in hazard.roads if road.name))
    unnamed = sum(not road.name for road in hazard.roads)
    rest = "an unnamed road" if unnamed == 1 else counted(unnamed, "unnamed road")
    return names + [rest] * bool(unnamed)


def effect(network: Network, outcome: Outcome, parameters: Parameters | None = None) -> str:
    """What the scenario does to the goal's figure, and who goes unserved, as a clause."""
    before, after = trips(outcome.normal), trips(outcome.scenario)
    if before.average is None or after.average is None:
        return "nobody is served" if after.unserved else "there is no demand to serve"
    unserved = (
        f"{demand_text(network, after.unserved)} ({percent(after.unserved_share)}) cannot be served"
    )
    if (reach := goal_reach(parameters)) is not None:
        old, new = coverage(outcome.normal, reach), coverage(outcome.scenario, reach)
        trend = _trend(outcome, new > old, percent(old), percent(new))
        share = f"the share of {whole(network)} within {trip_text(network, reach)} {trend}"
        return f"{share}; {unserved}" if after.unserved else share
    usual = normal_trip_of_rest(outcome) if cuts_off(outcome) else before.average
    trend = _trend(outcome, after.average > usual, amount(usual), amount(after.average))
    average = f"the average trip {trend} {network.unit}"
    return f"{unserved}; for the rest, {average}" if after.unserved else average


def cuts_off(outcome: Outcome) -> bool:
    """Whether the failure leaves demand unserved in a place that is served on a normal day."""
    return bool((outcome.scenario.unserved > 0)[outcome.normal.unserved == 0].any())


def normal_trip_of_rest(outcome: Outcome) -> float:
    """The normal day's average trip of those who are still served in the failure.

    Against everyone's average, cutting off the remote would look like a gain.
    """
    served = outcome.scenario
    usual = town_trips(outcome.normal)[served.client]
    weights = np.where(np.isfinite(usual), served.amount, 0.0)
    return float(weights @ np.nan_to_num(usual) / weights.sum()) if weights.any() else math.nan


def situation(outcome: Outcome) -> str:
    """A heading for the outcome's scenario."""
    if not is_worst_case(outcome):
        return "Chosen failure"
    return "Worst case" if outcome.worst_proven else "Worst case found"


def in_situation(outcome: Outcome) -> str:
    return f"{'in' if is_worst_case(outcome) else 'under'} the {situation(outcome).lower()}"


def is_worst_case(outcome: Outcome) -> bool:
    """Closed roads can change a failure's cost while the same sites fail."""
    same_cost = relative_change(outcome.worst_cost, outcome.scenario_cost) == 0
    return outcome.failed == outcome.worst_failed and (same_cost or not outcome.worst_proven)


def is_calm(outcome: Outcome) -> bool:
    """Whether the outcome's scenario is no failure at all."""
    return not outcome.failed and relative_change(outcome.normal_cost, outcome.scenario_cost) == 0


def left_out_note(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """How θ changes who is counted in this failure. Empty if there is nothing to say."""
    if not outcome.failed or not parameters.theta:
        return ""
    if network.places.separate_sites:
        return "These sites have no demand of their own, so θ changes nothing."
    struck = [site for site in outcome.failed if network.instance.demand[site] > 0]
    where, theta = site_list(network, struck, _MOST_FAILED), f"θ = {amount(parameters.theta)}"
    if gone := left_out(outcome):
        share = percent(gone / trips(outcome.normal).demand)
        fate = "vanish" if parameters.theta == 1 else f"fall by {percent(parameters.theta)}"
        return (
            f"This failure's figures leave out {demand_text(network, gone)} in {where} ({share} of "
            f"all): a struck town's own demand is taken to {fate} ({theta})."
        )
    if extra := added_demand(outcome):
        return (
            f"This failure's figures count an extra {demand_text(network, extra)} in {where}: a "
            f"struck town's own demand is taken to grow by {percent(-parameters.theta)} ({theta})."
        )
    return ""


def cut_off_note(network: Network, outcome: Outcome) -> str:
    """Names the places that the failure leaves with no route to a working site. Empty if none."""
    places = impact_of(network, outcome).cut_off
    if not places or set(outcome.open) <= set(outcome.failed):
        return ""
    demand = demand_text(network, float(outcome.scenario.demand[list(places)].sum()))
    return (
        f"Cut off from every working site: {site_list(network, places, _MOST_FAILED)} ({demand})."
    )


def recount(network: Network, outcome: Outcome) -> str:
    """`left_out_note` in a few words, for the note under a figure."""
    if gone := left_out(outcome):
        return f"leaves out {demand_text(network, gone)}"
    extra = added_demand(outcome)
    return f"counts an extra {demand_text(network, extra)}" if extra else ""


def _closures(hazard: Failure) -> str:
    names = road_names(hazard)
    several = len(names) > 1 or sum(not road.name for road in hazard.roads) > 1
    return f"{listing(names, _MOST_FAILED)} {'are' if several else 'is'} closed"


def _trend(outcome: Outcome, rises: bool, old: str, new: str) -> str:
    if old == new:
        return f"{'is' if is_calm(outcome) else 'stays at'} {new}"
    return f"{'grows' if rises else 'falls'} from {old} to {new}"
