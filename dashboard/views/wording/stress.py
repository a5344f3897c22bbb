"""What breaks a plan, who suffers, and what is worth protecting, in a sentence or two."""

from collections.abc import Sequence

import numpy as np

from dashboard.views.wording.failure import (
    effect,
    event,
    has_threats,
    in_situation,
    is_worst_case,
    threat_name,
)
from dashboard.views.wording.names import capitalised, group_name, is_code, listing, site_list
from dashboard.views.wording.numbers import (
    counted,
    demand_text,
    everyone,
    goal_reach,
    higher_or_lower,
    percent,
    total_name,
    trip_name,
    trip_step,
    trip_text,
    unless,
)
from solver import Event, Outcome, Parameters
from solver.analysis import (
    Breakdown,
    CriticalRoads,
    Fortification,
    Hardship,
    Protection,
    WeakPoints,
    added_demand,
    coverage,
    is_below,
    left_out,
    relative_change,
    trips,
)
from solver.places import Network

_MOST_NAMED = 6
_MOST_STEPS = 3


def what_if_sentence(
    network: Network,
    outcome: Outcome,
    parameters: Parameters | None = None,
) -> str:
    """`outcome` is what `apply_failure` gave."""
    result = effect(network, outcome, parameters)
    if not outcome.shown:
        return f"With every site working, {result}."
    against = relative_change(outcome.worst_cost, outcome.scenario_cost)
    total = total_name(network, parameters)
    if not outcome.worst_proven:
        verdict = "The worst case is not yet proven."
    elif is_worst_case(outcome):
        verdict = "This is the worst case."
    elif against == 0:
        verdict = f"The {total} is as high as in the worst case."
    else:
        verdict = f"The {total} is {higher_or_lower(against)} than in the worst case planned for."
        if (gone := left_out(outcome)) and against is not None and against < 0:
            verdict = f"Without the {demand_text(network, gone)} left out, t{verdict[1:]}"
    return f"If {event(network, outcome)}, {result}. {verdict}"


def weak_points_sentence(
    network: Network, weak: WeakPoints, parameters: Parameters | None = None
) -> str:
    exposed = [damage for damage in weak.damage if not damage.protected]
    total, second = total_name(network, parameters), protection_sentence(network, weak, parameters)
    if not exposed:
        first = "Every open site is protected." if weak.damage else ""
    elif exposed[0].change is not None and exposed[0].change <= 0:
        first = f"No single site's failure raises the {total}."
    else:
        weakest = exposed[0]
        rise = "" if weakest.change is None else f" by {percent(weakest.change)}"
        if goal_reach(parameters) is not None:
            rise = f" by {demand_text(network, weakest.added).removesuffix(' people')}"
        first = (
            f"{site_list(network, [weakest.site])} is the weakest point: losing it alone "
            f"raises the {total}{rise}."
        )
        if weak.protection and weak.protection.site == weakest.site:
            second = f"It is also {_worth_protecting(weak.protection, total)}"
    return f"{first} {second}".strip()


def unplanned_sentence(network: Network, parameters: Parameters, struck: Outcome) -> str:
    """A threat that the plan was not made for, and that costs more than its worst case."""
    threat = capitalised(threat_name(network, struck.shown))
    out = site_list(network, struck.failed, _MOST_NAMED) or "no site"
    against = "this plan's worst case"
    if not has_threats(network, parameters):
        against = "anything that this plan was made for"
    return (
        f"{threat} would be worse than {against}: it takes out {out}, and "
        f"{effect(network, struck, parameters)}."
    )


def critical_roads_sentence(network: Network, parameters: Parameters, found: CriticalRoads) -> str:
    """The road whose closure hurts most, and whom."""
    total = total_name(network, parameters)
    if not found.roads:
        return (
            f"No closed road {'raises' if found.complete else 'tried so far raises'} the {total}."
        )
    worst = found.roads[0]
    harms = [
        f"{verb} {demand_text(network, demand)}"
        for verb, demand in (
            ("cuts off", worst.demand_cut_off),
            ("lengthens the trip for", worst.demand_delayed),
        )
        if demand
    ]
    return (
        f"{worst.road.name or 'An unnamed road'} is the most critical road"
        f"{' so far' * (not found.complete)}: closing it {listing(harms) or f'raises the {total}'}."
    )


def event_summary(network: Network, event: Event) -> str:
    """What an event covers, whatever the plan."""
    sites = np.intersect1d(event.area, network.instance.sites).tolist()
    if event.outline is None:
        return f"“{event.name}” takes out {site_list(network, sites, _MOST_NAMED) or 'no site'}."
    inside = demand_text(network, float(network.instance.demand[list(event.area)].sum()))
    roads = ", and closes roads" * (event.costs is not None)
    return f"“{event.name}” covers {inside} and {counted(len(sites), 'candidate site')}{roads}."


def protection_sentence(
    network: Network, weak: WeakPoints, parameters: Parameters | None = None
) -> str:
    if weak.protection is None:
        if not weak.complete:
            return "The site most worth protecting is not known yet."
        return "Protecting one more site would not ease the worst case."
    worth = _worth_protecting(weak.protection, total_name(network, parameters))
    return f"{site_list(network, [weak.protection.site])} is {worth}"


def hardship_sentence(network: Network, outcome: Outcome, hardship: Hardship) -> str:
    whom = ""
    if left_out(outcome) or added_demand(outcome):
        whom = f" of the {demand_text(network, hardship.scenario.demand)} then counted"
    shares = (
        f"Of {everyone(network)}, {percent(hardship.normal_share)} are within "
        f"{trip_text(network, hardship.limit)} of a site on a normal day, and "
        f"{percent(hardship.scenario_share)}{whom} {in_situation(outcome)}."
    )
    if not hardship.hardest_hit:
        if is_below(trips(outcome.normal).travel, hardship.scenario.travel):
            return f"{shares} Nobody who is counted is pushed beyond it."
        return f"{shares} Nobody who is counted travels further."
    town = hardship.hardest_hit[0]
    if town.unserved:
        harm = f"{demand_text(network, town.unserved)} there cannot be served"
    else:
        trend = trip_step(network, town.trip_before, town.trip_after).replace("rises", "grows")
        # The ranking counts demand too, so a smaller town on the map may show a longer detour.
        who = demand_text(network, town.demand)
        harm = f"the {trip_name(network)} {trend} for {who}"
    name = site_list(network, [town.client])
    return f"{shares} {'Place ' * is_code(name)}{name} is hit hardest: {harm}."


def lower_share_note(network: Network, outcome: Outcome, other: Outcome, reach: float) -> str:
    """The worst case for trips need not be the worst for a reach, which is `other`."""
    shown, lower = (coverage(one.scenario, reach) for one in (outcome, other))
    if not other.failed or lower > shown or percent(lower) == percent(shown):
        return ""
    return (
        f"Another failure leaves fewer within {trip_text(network, reach)}: {percent(lower)}, "
        f"if {event(network, other)}."
    )


def group_sentence(
    network: Network, outcome: Outcome, breakdown: Breakdown, column: str = ""
) -> str:
    """Which group fares worst under the outcome's failure. `column` tells a region from a town."""
    group, reach = breakdown.worst_served, trip_text(network, breakdown.limit)
    if group is None or group.normal_share is None or group.scenario_share is None:
        return "No demand is counted in this failure."
    if group.scenario_share == 1:
        return f"Every group is wholly within {reach} {in_situation(outcome)}."
    lead, usual = f"By {column}, " if column else "", f"against {percent(group.normal_share)}"
    if percent(group.normal_share) == percent(group.scenario_share):
        usual = "as"
    return (
        f"{lead}{group_name(group.label)} is least well served {in_situation(outcome)}: "
        f"{percent(group.scenario_share)} of the {demand_text(network, group.scenario.demand)} "
        f"counted there are within {reach}, {usual} on a normal day."
    )


def fortification_sentence(network: Network, parameters: Parameters, found: Fortification) -> str:
    doubt = "" if found.complete else " It is not yet proven that no other choice does better."
    if not found.protected:
        return "No further site is protected."
    if not found.needed:
        sites = counted(len(found.protected), "site")
        if not found.complete:
            return f"No way has been found yet to ease the worst case by protecting {sites}."
        return f"Protecting {sites} would not ease the worst case: another failure is just as bad."
    spare = len(found.protected) - len(found.needed)
    rest = f" Protecting {spare} more would add nothing." if spare and found.complete else ""
    then = "No failure then does any harm."
    if found.worst_threat and found.worst_threat.kind != "sites":
        then = f"The worst case is then {threat_name(network, found.worst_threat)}."
    elif found.worst_failed:
        lost = site_list(network, found.worst_failed, _MOST_NAMED)
        then = f"The worst case is then the loss of {lost}."
    return (
        f"Protect {site_list(network, found.needed, _MOST_NAMED)}: that cuts the worst case's "
        f"{total_name(network, parameters)} by {percent(found.saving)}. {then}{rest}{doubt}"
    )


def fortification_curve_sentence(
    network: Network, parameters: Parameters, curve: Sequence[Fortification]
) -> str:
    """`curve` is what `fortification_curve` gave."""
    steps = list(enumerate(curve))[1 : _MOST_STEPS + 1]
    if not any(found.saving for found in curve):
        return "Protecting would not ease this plan's worst case."
    savings = [f"{percent(found.saving)} with {counted(q, 'site')}" for q, found in steps]
    return (
        f"Protecting the right sites cuts the worst case's {total_name(network, parameters)} by "
        f"{listing(savings)}.{unless(all(found.complete for found in curve))}"
    )


def _worth_protecting(protection: Protection, total: str) -> str:
    saving = percent(protection.saving)
    return f"the site most worth protecting: that cuts the worst case's {total} by {saving}."
