"""What a plan is, what it rests on, and how sure it is."""

from dashboard.views.wording.failure import failure_sentence
from dashboard.views.wording.names import site_list
from dashboard.views.wording.numbers import (
    amount,
    counted,
    demand_text,
    everyone,
    goal_reach,
    objective_label,
    percent,
    total_name,
    trip_text,
)
from solver import Outcome, Parameters, Result, Status
from solver.analysis import changes_of, coverage, relative_change, trips
from solver.analysis.figures import without_route
from solver.analysis.session import is_below
from solver.places.network import Network

_MOST_OPEN = 10
_MOST_NAMED = 6
METHOD_NAMES = {"regions": "Region search", "ccg": "C&CG", "textbook": "C&CG as published"}
_RULES = {"required": "Must open", "forbidden": "Cannot open", "protected": "Protected"}


def plan_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The headline: what to open, what the failure is, and what it does."""
    return f"{_opening(network, outcome)}. {failure_sentence(network, parameters, outcome)}"


def normal_sentence(
    network: Network, outcome: Outcome, parameters: Parameters | None = None
) -> str:
    normal = trips(outcome.normal)
    if normal.longest_from is None:
        fact = "Nobody is served." if normal.unserved else "There is no demand to serve."
    elif (reach := goal_reach(parameters)) is not None:
        fact = (
            f"On a normal day it keeps {percent(coverage(outcome.normal, reach))} of "
            f"{everyone(network)} within {trip_text(network, reach)}, and the average trip is "
            f"{trip_text(network, normal.average)}."
        )
    else:
        fact = (
            f"On a normal day the average trip is {trip_text(network, normal.average)}, and the "
            f"longest {trip_text(network, normal.longest)}, from "
            f"{site_list(network, [normal.longest_from])}."
        )
    return f"{_opening(network, outcome)}. {fact} {no_route_note(network, outcome)}".strip()


def no_route_note(network: Network, outcome: Outcome) -> str:
    """Names the places that the plan does not reach even on a normal day. Empty if none."""
    places = without_route(outcome)
    if not places:
        return ""
    return (
        f"No open site has a route to {site_list(network, places, _MOST_NAMED)} "
        f"({demand_text(network, trips(outcome.normal).unserved)}), even on a normal day."
    )


def caveats(network: Network, parameters: Parameters, outcome: Outcome) -> list[str]:
    """What a reader needs in order not to misread the figures. Usually nothing."""
    notes, by_trips = [no_route_note(network, outcome)], parameters.within is None
    if parameters.k >= len(outcome.open) and not set(parameters.protected) & set(outcome.open):
        notes.append(
            f"With {counted(parameters.k, 'failure')} and {counted(len(outcome.open), 'site')}, "
            "every site can fail at once."
            + " The penalty for unserved demand (M) then decides the worst case."
            * by_trips
        )
    if parameters.rho == 0 and parameters.k and isinstance(outcome, Result):
        notes.append("With ϱ at 0 the plan is chosen for a normal day alone.")
    penalty = parameters.penalty
    if by_trips and penalty is not None and penalty < (trips(outcome.normal).longest or 0):
        notes.append(
            f"The penalty for unserved demand (M) is {trip_text(network, penalty)}, "
            "so under failure anyone further away than that counts as unserved."
        )
    changes = changes_of(network.instance, parameters, outcome.open)
    if parameters.max_new is not None and len(changes.opened) > parameters.max_new:
        new = counted(len(changes.opened), "new site")
        notes.append(f"This plan has {new}, although the limit is {parameters.max_new}.")
    if parameters.budget is not None and is_below(parameters.budget, changes.cost or 0.0):
        notes.append(f"This plan does not keep to the budget of {amount(parameters.budget)}.")
    return [note for note in notes if note]


def rules_text(network: Network, parameters: Parameters, most: int | None = None) -> str:
    """The goal, limits and rules in force. Empty when there are only p, ϱ, k and θ."""
    parts = [
        f"{label}: {site_list(network, sites, most)}."
        for rule, label in _RULES.items()
        if (sites := getattr(parameters, rule))
    ]
    if parameters.budget is not None:
        parts.insert(0, f"Budget for new sites: {amount(parameters.budget)}.")
    if parameters.max_new is not None:
        most_new = f"At most {counted(parameters.max_new, 'new site')}."
        parts.insert(0, most_new if parameters.max_new else "No new sites.")
    if parameters.within is not None:
        parts.insert(0, f"Goal: the most within {trip_text(network, parameters.within)}.")
    return " ".join(parts)


def proof(outcome: Outcome) -> str:
    """How far the plan is known to be the best."""
    doubt = "" if outcome.worst_proven else " A worse failure has not been ruled out."
    if not isinstance(outcome, Result):
        return f"These sites were given, not optimised.{doubt or ' Their worst case is exact.'}"
    margin = percent(outcome.gap).removeprefix("under ")
    if outcome.status == Status.OPTIMAL:
        return f"Proven optimal{f', to within {margin}' if outcome.gap else ''}.{doubt}"
    reason = "ran out of time" if outcome.status == Status.TIME_LIMIT else "was stopped"
    lead = "This plan's figures are exact, but it is not proven optimal"
    if doubt:
        lead = (
            f"These figures are exact for the failure shown.{doubt} The plan is not proven optimal"
        )
    if outcome.lower_bound <= 0:
        return f"{lead}: the search {reason} before it could say how much better another may be."
    return f"{lead}: the search {reason}. Another could be better by at most {margin}."


def method_note(network: Network, parameters: Parameters) -> str:
    """The terms of a report, for a reader who has never seen the model."""
    total = "the sum of everyone's trips, plus the penalty for demand left unserved"
    if parameters.within is not None:
        total = f"the {total_name(network, parameters)}, the unserved included"
    return (
        f"A total is {total}. The worst case is the failure with the highest total, which need not "
        f"have the longest trips. The {objective_label(parameters).lower()} mixes the totals of a "
        "normal day and of the worst case, and is what the search makes as small as possible. "
        "Average and longest trips are those of the demand that is served."
    )


def cost_measure(network: Network) -> str:
    unit = "" if network.unit == "cost units" else f", in {network.unit}"
    return {
        "driving": "Estimated driving minutes",
        "straight": f"Straight-line {network.unit}",
        "roads": "Driving minutes on OpenStreetMap roads",
        "router": "Driving minutes from a routing server",
        "file": f"From a cost file{unit}",
    }[network.cost_source]


def _opening(network: Network, outcome: Outcome) -> str:
    sites = site_list(network, outcome.open, _MOST_OPEN)
    if len(outcome.open) > _MOST_OPEN:
        sites = f"{len(outcome.open):,} sites: {site_list(network, outcome.open, 6)}"
    if not isinstance(outcome, Result):
        return f"This plan opens {sites}"
    if outcome.status == Status.OPTIMAL:
        return f"Open {sites}"
    return f"The best plan found opens {sites}"


def changes_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The moves against today's sites, and their cost. Empty if there is neither."""
    changes, parts = changes_of(network.instance, parameters, outcome.open), []
    if parameters.existing:
        moves = {"keeps": changes.kept, "opens": changes.opened, "closes": changes.closed}
        steps = [
            f"{verb} {site_list(network, sites, _MOST_NAMED)}"
            for verb, sites in moves.items()
            if sites
        ]
        parts.append(
            f"Against today's network, it {'; '.join(steps)}."
            if changes.opened or changes.closed
            else "This is today's network."
        )
    return " ".join([*parts, budget_sentence(network, parameters, outcome)]).strip()


def budget_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """What the new sites cost, against the budget if there is one. Empty without opening costs."""
    changes, budget = changes_of(network.instance, parameters, outcome.open), parameters.budget
    if changes.cost is None or (budget is None and not changes.opened):
        return ""
    lead = f"Opening {counted(len(changes.opened), 'new site')} costs {amount(changes.cost)}"
    if budget is None:
        return f"{lead}."
    if relative_change(budget, changes.cost) == 0:
        return f"{lead}, which is the whole budget."
    side = "over" if changes.cost > budget else "under"
    return f"{lead}: {amount(abs(budget - changes.cost))} {side} the budget of {amount(budget)}."
