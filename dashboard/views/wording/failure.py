"""What a failure is, what it does, and whom its figures leave out."""

import math

import numpy as np

from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import (
    amount,
    counted,
    demand_text,
    goal_reach,
    percent,
    step,
    total_name,
    trip_name,
    trip_step,
    trip_text,
    whole,
)
from solver import Outcome, Parameters, Service
from solver.analysis import (
    EventImpact,
    added_demand,
    coverage,
    impact_of,
    left_out,
    relative_change,
    town_trips,
    trips,
)
from solver.model.failure import Failure
from solver.places import KM_PER_MILE, Network

_MOST_FAILED = 5


def failure_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """What fails and what that does, be it the worst case or a failure chosen by hand."""
    result, shown = effect(network, outcome, parameters), outcome.shown
    doubt = "" if outcome.worst_proven else " found so far"
    if outcome.failure is None and shown.kind in ("event", "disaster"):
        lost = _sites_failing(network, outcome) or "no site fails"
        return f"The worst case{doubt} is {threat_name(network, shown)}: {lost}, and {result}."
    if outcome.failed and shown.kind == "sites" and is_worst_case(outcome):
        others = _other_threats(network, parameters) if outcome.worst_proven else ""
        return f"In the worst case{doubt} {event(network, outcome)}, and {result}.{others}"
    if outcome.failed or shown:
        return f"If {event(network, outcome)}, {result}."
    if is_worst_case(outcome) and outcome.worst_proven and has_threats(network, parameters):
        return f"No failure would raise the {total_name(network, parameters)}, and {result}."
    return f"With every site working, {result}."


def has_threats(network: Network, parameters: Parameters) -> bool:
    """Whether the plan is judged against any failure at all."""
    return bool(threat_list(network, parameters))


def threat_name(network: Network, threat: Failure) -> str:
    """A threat as a noun: an event's name, a regional disaster, or the loss of some sites."""
    if threat.event is not None:
        return f"“{threat.event.name}”"
    if threat.circle is not None:
        return f"a regional disaster of {radius_text(network, threat.circle.radius)}"
    return (
        f"the loss of {site_list(network, threat.sites, _MOST_FAILED)}" if threat else "no failure"
    )


def threat_list(network: Network, parameters: Parameters) -> list[str]:
    """Every threat that the plan is judged against, each as a noun."""
    k, radius = parameters.k, parameters.disaster_radius
    threats = [f"the loss of any {'one site' if k == 1 else f'{k} sites'}"] * bool(k)
    if radius is not None:
        threats.append(f"a regional disaster of {radius_text(network, radius)}")
    return threats + [f"“{one.name}”" for one in network.instance.events]


def _other_threats(network: Network, parameters: Parameters) -> str:
    others = listing(threat_list(network, parameters)[1:], _MOST_FAILED)
    return others and f" That is the worst threat, ahead of {others}."


def event(network: Network, outcome: Outcome) -> str:
    """What happens in the outcome's failure, as a clause. Empty if nothing does."""
    shown, sites = outcome.shown, _sites_failing(network, outcome)
    causes = [] if shown.event is None else [f"“{shown.event.name}” happens"]
    if (circle := shown.circle) is not None:
        roads = " (closing its roads)" * circle.closes_roads
        causes.append(f"disaster strikes an area of {radius_text(network, circle.radius)}{roads}")
    if causes or sites:
        causes.append(sites or "no site fails")
    return listing([*causes, *([_closures(shown)] if shown.roads else [])])


def _sites_failing(network: Network, outcome: Outcome) -> str:
    down = [site for site in outcome.failed if site in outcome.open]
    elsewhere = [site for site in outcome.failed if site not in outcome.open]
    parts = []
    if len(down) == len(outcome.open) > 2:
        parts.append(f"all {len(down)} sites fail")
    elif down:
        parts.append(f"{site_list(network, down, _MOST_FAILED)} fail{'s' * (len(down) == 1)}")
    if elsewhere:
        towns = site_list(network, elsewhere, _MOST_FAILED, "place")
        parts.append(f"disaster strikes {towns} (no facility there)")
    return " while ".join(parts)


def radius_text(network: Network, radius: float) -> str:
    """A circle's size. `radius` is in km, or in the unit of planar data."""
    if network.places.planar:
        return f"radius {amount(radius)}"
    if network.unit == "mi":
        return f"{amount(radius / KM_PER_MILE)} mi radius"
    return f"{amount(radius)} km radius"


def road_names(failure: Failure) -> list[str]:
    """Each name once, then a count of the closed roads that have none."""
    names = list(dict.fromkeys(road.name for road in failure.roads if road.name))
    unnamed = sum(not road.name for road in failure.roads)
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
        trend = _lively(outcome, step(old, new, percent(old), percent(new)))
        share = f"the share of {whole(network)} within {trip_text(network, reach)} {trend}"
        return f"{share}; {unserved}" if after.unserved else share
    usual = normal_trip_of_rest(outcome) if cuts_off(outcome) else before.average
    trend = _lively(outcome, trip_step(network, usual, after.average))
    average = f"the average {trip_name(network)} {trend}"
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
    if not (outcome.failed or outcome.shown.event) or not parameters.theta:
        return ""
    if network.places.separate_sites and outcome.shown.event is None:
        return "These sites have no demand of their own, so θ changes nothing."
    changed = np.flatnonzero(outcome.scenario.demand != outcome.normal.demand).tolist()
    where, theta = (
        site_list(network, changed, _MOST_FAILED, "place"),
        f"θ = {amount(parameters.theta)}",
    )
    if gone := left_out(outcome):
        share = percent(gone / trips(outcome.normal).demand)
        return (
            f"This failure's figures leave out {demand_text(network, gone)} in {where} ({share} of "
            f"all), as demand lost ({theta})."
        )
    if extra := added_demand(outcome):
        return (
            f"This failure's figures count an extra {demand_text(network, extra)} in {where}, "
            f"where demand grows by {percent(-parameters.theta)} ({theta})."
        )
    return ""


def cut_off_note(network: Network, outcome: Outcome) -> str:
    """Names the places that the failure leaves with no route to a working site. Empty if none."""
    places, lead = impact_of(network, outcome).cut_off, "Cut off"
    if (event := outcome.shown.event) is not None and event.outline is not None:
        places, lead = tuple(sorted(set(places) - set(event.area))), "Outside the area, but cut off"
    if not places or set(outcome.open) <= set(outcome.failed):
        return ""
    demand = demand_text(network, float(outcome.scenario.demand[list(places)].sum()))
    names = site_list(network, places, _MOST_FAILED, "place")
    return f"{lead} from every working site: {names} ({demand})."


def recount(network: Network, outcome: Outcome) -> str:
    """`left_out_note` in a few words, for the note under a figure."""
    if gone := left_out(outcome):
        return f"leaves out {demand_text(network, gone)}"
    extra = added_demand(outcome)
    return f"counts an extra {demand_text(network, extra)}" if extra else ""


def _closures(failure: Failure) -> str:
    names = road_names(failure)
    several = len(names) > 1 or sum(not road.name for road in failure.roads) > 1
    return f"{listing(names, _MOST_FAILED)} {'are' if several else 'is'} closed"


def _lively(outcome: Outcome, trend: str) -> str:
    """In a failure a trip "grows". Without one, a figure just "is"."""
    return trend.replace("stays at", "is" if is_calm(outcome) else "stays at").replace(
        "rises", "grows"
    )


def failure_text(network: Network, failure: Failure) -> str:
    """What was chosen to go wrong, whatever the plan. Empty if nothing was."""
    parts = [] if failure.event is None else [f"“{failure.event.name}”"]
    if failure.sites:
        parts.append(site_list(network, failure.sites, _MOST_FAILED))
    if (circle := failure.circle) is not None:
        roads = ", with its roads closed" * circle.closes_roads
        parts.append(f"every site in a circle of {radius_text(network, circle.radius)}{roads}")
    if failure.roads:
        parts.append(f"{listing(road_names(failure), _MOST_FAILED)} closed")
    return "; ".join(parts)


def same_people(first: Service, second: Service) -> bool:
    """Whether two services serve the same demand in each place, so that their averages compare."""
    old, new = (one.demand - one.unserved for one in (first, second))
    return len(old) == len(new) and np.allclose(old, new, rtol=1e-9)


def event_sentence(network: Network, impact: EventImpact) -> str:
    """Who is inside an event, which sites it takes, and who is outside it but cut off."""
    out = site_list(network, impact.sites_out, _MOST_FAILED)
    takes = f"takes out {out}" if out else "takes out no site"
    covers = f"covers {demand_text(network, impact.demand_inside)}, and "
    sentence = f"“{impact.event.name}” {covers * bool(impact.demand_inside)}{takes}."
    if impact.cut_off:
        whom = demand_text(network, impact.demand_cut_off)
        return (
            f"{sentence} Outside its area, it cuts off {whom} "
            f"in {counted(len(impact.cut_off), 'place')} from every working site."
        )
    return sentence + " Nobody outside its area is cut off." * (impact.event.costs is not None)
