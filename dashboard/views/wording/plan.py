"""What a plan is, what it rests on, and how sure it is."""

from dashboard.views.gains import beyond
from dashboard.views.wording.failure import failure_sentence, has_threats, in_situation, threat_list
from dashboard.views.wording.names import capitalised, listing, site_list
from dashboard.views.wording.numbers import (
    beyond_name,
    counted,
    demand_step,
    demand_text,
    everyone,
    goal_rate,
    is_money,
    money,
    objective_label,
    percent,
    step,
    total_name,
    trip_name,
    trip_step,
    trip_text,
    whole,
)
from solver import Outcome, Parameters, Result, Service, Status
from solver.analysis import (
    changes_of,
    coverage,
    is_below,
    moves,
    relative_change,
    site_loads,
    trips,
    without_route,
)
from solver.model.parameters import SearchOptions
from solver.places import Network

_MOST_OPEN = 10
_MOST_NAMED = 6
METHOD_NAMES = {"regions": "Region search", "ccg": "C&CG", "textbook": "C&CG as published"}
_RULES = {"required": "Must open", "forbidden": "Cannot open", "protected": "Protected"}


def plan_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The headline: what to open, what the failure is, and what it does."""
    return f"{_opening(network, outcome)}. {failure_sentence(network, parameters, outcome)}"


def no_route_note(network: Network, outcome: Outcome) -> str:
    """Names the places that the plan does not reach even on a normal day. Empty if none."""
    places = without_route(outcome)
    if not places:
        return ""
    return (
        f"No open site has a route to {site_list(network, places, _MOST_NAMED, 'place')} "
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
    if parameters.rho == 0 and has_threats(network, parameters) and isinstance(outcome, Result):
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
        notes.append(
            f"This plan does not keep to the budget of {money(network, parameters.budget)}."
        )
    if barred := set(parameters.forbidden) & set(outcome.open):
        notes.append(f"This plan breaks a rule: {site_list(network, barred, 6)} cannot open.")
    if absent := set(parameters.required) - set(outcome.open):
        notes.append(f"This plan breaks a rule: {site_list(network, absent, 6)} must open.")
    return [note for note in notes if note]


def rules_text(network: Network, parameters: Parameters, most: int | None = None) -> str:
    """The goal, limits and rules in force. Empty when there are only p, ϱ, k and θ."""
    parts = [
        f"{label}: {site_list(network, sites, most)}."
        for rule, label in _RULES.items()
        if (sites := getattr(parameters, rule))
    ]
    if parameters.budget is not None:
        parts.insert(0, f"Budget for new sites: {money(network, parameters.budget)}.")
    if parameters.max_new is not None:
        most_new = f"At most {counted(parameters.max_new, 'new site')}."
        parts.insert(0, most_new if parameters.max_new else "No new sites.")
    if parameters.within is not None:
        parts.insert(0, f"Goal: the most within {trip_text(network, parameters.within)}.")
    if goal_rate(parameters) is not None:
        parts.insert(0, "Goal: the lowest total cost.")
    return " ".join(parts)


def proof(outcome: Outcome) -> str:
    """How far the plan is known to be the best."""
    doubt = "" if outcome.worst_proven else " A worse failure has not been ruled out."
    if not isinstance(outcome, Result):
        return f"These sites were given, not optimised.{doubt or ' Their worst case is exact.'}"
    margin = percent(outcome.gap, up=True)
    if is_optimal(outcome):
        return f"Proven optimal{f', to within {margin}' if outcome.gap else ''}.{doubt}"
    if outcome.status == Status.OPTIMAL:
        return f"Within the accepted gap: another plan could be better by at most {margin}.{doubt}"
    reason = "ran out of time" if outcome.status == Status.TIME_LIMIT else "was stopped"
    lead = "This plan's figures are exact, but it is not proven optimal"
    if doubt:
        lead = (
            f"These figures are exact for the failure shown.{doubt} The plan is not proven optimal"
        )
    if outcome.lower_bound <= 0:
        return f"{lead}: the search {reason} before it could say how much better another may be."
    return f"{lead}: the search {reason}. Another could be better by at most {margin}."


def is_optimal(outcome: Outcome) -> bool:
    """Whether the plan is proven to within the usual gap. A wider one must be named."""
    is_done = isinstance(outcome, Result) and outcome.status == Status.OPTIMAL
    return is_done and getattr(outcome, "gap", 1.0) <= 1.000001 * SearchOptions.gap


def method_note(network: Network, parameters: Parameters) -> str:
    """The terms of a report, for a reader who has never seen the model."""
    total = "the sum of everyone's trips, plus the penalty for demand left unserved"
    if parameters.within is not None:
        total = f"the {total_name(network, parameters)}, the unserved included"
    mix = "mixes the totals of a normal day and of the worst case"
    if parameters.rate is not None:
        mix += " at the transport rate, adds the cost of every open site"
    return (
        f"A total is {total}. The worst case is the failure with the highest total, which need not "
        f"have the longest trips. The {objective_label(parameters).lower()} {mix}, and is what the "
        "search makes as small as possible. "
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
    count = counted(len(outcome.open), "site")
    if sites not in (count, site_list(network, outcome.open)):
        sites = f"{count}: {site_list(network, outcome.open, 6)}"
    if not isinstance(outcome, Result):
        return f"This plan opens {sites}"
    if is_optimal(outcome):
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
    is_in_total = goal_rate(parameters) is not None
    if changes.cost is None or (budget is None and (not changes.opened or is_in_total)):
        return ""
    lead = f"Opening {counted(len(changes.opened), 'new site')} costs"
    if budget is None:
        return f"{lead} {money(network, changes.cost)}."
    if relative_change(budget, changes.cost) == 0:
        return f"{lead} {money(network, changes.cost)}, which is the whole budget."
    spent, allowed = (round(one, 2 if budget < 100 else 0) for one in (changes.cost, budget))
    cost, rest, limit = (
        money(network, one, full=True) for one in (spent, abs(allowed - spent), allowed)
    )
    side = "over" if changes.cost > budget else "under"
    return f"{lead} {cost}: {rest} {side} the budget of {limit}."


def decision_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """What to do. With sites today, it leads with those that open and close."""
    if not parameters.existing:
        return f"{_opening(network, outcome)}."
    steps = moves(parameters.existing, outcome.open)
    actions = [
        (verb, site_list(network, sites, _MOST_NAMED))
        for verb, sites in (("open", steps.opened), ("close", steps.closed))
        if sites
    ]
    if steps.kept:
        which = "the other" if steps.closed else "today's"
        actions.append(("keep", f"{which} {counted(len(steps.kept), 'site').removeprefix('1 ')}"))
    # Only a plan that is proven best is advice.
    *first, last = (f"{verb}{'s' * (not is_optimal(outcome))} {what}" for verb, what in actions)
    clause = f"{', '.join(first)}, and {last}" if first else last
    if is_optimal(outcome):
        return f"{capitalised(clause)}."
    return f"{'The best plan found' if isinstance(outcome, Result) else 'This plan'} {clause}."


def achievement_sentence(
    network: Network, parameters: Parameters, outcome: Outcome, today: Outcome | None, reach: float
) -> str:
    """What a plan achieves, in people and against today. Both are in their worst case.

    Money comes first. So does the worst case, if that is where the plan gains.
    """
    now, sentences = trips(outcome.normal), []
    if now.average is None:
        return "Nobody is served." if now.unserved else "There is no demand to serve."
    if parameters.rate is not None:
        cost = money(network, outcome.objective, period=True)
        sentences.append(f"It costs {cost} in all.")
        if today is not None:
            old = money(network, today.objective)
            sentences = [f"The total cost {step(today.objective, outcome.objective, old, cost)}."]
    if today is None:
        near = f"{percent(coverage(outcome.normal, reach))} of {everyone(network)}"
        sentences.append(
            f"On a normal day that puts {near} within {trip_text(network, reach)} of a site, "
            f"and the average {trip_name(network)} is {trip_text(network, now.average)}."
        )
        return " ".join(sentences)
    is_safer = is_below(outcome.worst_cost, today.worst_cost) and has_threats(network, parameters)
    if is_safer and not is_below(outcome.normal_cost, today.normal_cost):
        change = _service_step(network, today.scenario, outcome.scenario, reach)
        sentences.append(f"{capitalised(in_situation(outcome))} {change}.")
    change = _service_step(network, today.normal, outcome.normal, reach)
    return " ".join([*sentences, f"On a normal day {change}."])


def _service_step(network: Network, old: Service, new: Service, reach: float) -> str:
    """People beyond the reach come first, unless only the average trip improves."""
    was_far, is_far = (float(beyond(one, reach).sum()) for one in (old, new))
    far = demand_step(network, was_far, is_far)
    clause, before, after = f"the {beyond_name(network, reach)} {far}", trips(old), trips(new)
    if before.average is None or after.average is None:
        return clause
    whom = " of those served" * bool(before.unserved or after.unserved)
    trend = trip_step(network, before.average, after.average)
    average = f"the average {trip_name(network)}{whom} {trend}"
    if is_below(was_far, is_far) and is_below(after.average, before.average):
        return f"{average}, though {clause}"
    return f"{clause}, and {average}"


def load_sentence(network: Network, outcome: Outcome) -> str:
    """The busiest site, and the one that takes on the most in the outcome's failure."""
    loads = site_loads(network.instance, outcome)
    busiest, taker = loads[0], max(loads, key=lambda load: load.scenario - load.normal)
    sentence = (
        f"{site_list(network, [busiest.site])} is the busiest site: it serves "
        f"{demand_text(network, busiest.normal)} on a normal day."
    )
    if not is_below(taker.normal, taker.scenario):
        return sentence
    return (
        f"{sentence} {capitalised(in_situation(outcome))} {site_list(network, [taker.site])} takes "
        f"on the most: its load {demand_step(network, taker.normal, taker.scenario)}."
    )


def assumptions_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The data, the goal and the threats in plain words, and how sure the search is."""
    instance, threats = network.instance, threat_list(network, parameters)
    weights = "No failure is planned for."
    if threats:
        weights = (
            f"The worst case is {'the worst of these: ' * (len(threats) > 1)}"
            f"{listing(threats, _MOST_NAMED)}. It gets {percent(parameters.rho)} of the weight, "
            "and a normal day the rest."
        )
    return (
        f"The figures cover {everyone(network)}, with "
        f"{counted(len(instance.sites), 'candidate site')}. The goal is "
        f"{goal_text(network, parameters)}. {weights} {proof(outcome)}"
    )


def goal_text(network: Network, parameters: Parameters) -> str:
    if parameters.within is not None:
        return f"the most {whole(network)} within {trip_text(network, parameters.within)}"
    if goal_rate(parameters) is not None:
        return "the lowest total cost of sites and transport"
    return "the lowest cost of serving the demand" if is_money(network) else "the shortest trips"
