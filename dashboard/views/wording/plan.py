"""What a plan is, and what failure does to it."""

from dashboard.views.wording.names import site_list
from dashboard.views.wording.numbers import amount, counted, demand_text, percent, trip_text
from solver import Outcome, Parameters, Result, Status
from solver.analysis import trips
from solver.places.network import Network

_MOST_OPEN = 10
_MOST_FAILED = 5


def plan_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The headline: what to open, what the failure is, and what it does to the average trip."""
    return f"{_opening(network, outcome)}. {failure_sentence(network, parameters, outcome)}"


def normal_sentence(network: Network, outcome: Outcome) -> str:
    normal = trips(outcome.normal)
    if normal.longest_from is None:
        return f"{_opening(network, outcome)}. There is no demand to serve."
    return (
        f"{_opening(network, outcome)}. On a normal day the average trip is "
        f"{trip_text(network, normal.average)}, and the longest "
        f"{trip_text(network, normal.longest)}, from {site_list(network, [normal.longest_from])}."
    )


def failure_sentence(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """About the outcome's scenario, be it the worst case or one chosen by hand."""
    if outcome.failed:
        lead = "In the worst case" if is_worst_case(outcome) else "If"
        link = ", and" if is_worst_case(outcome) else ","
        return f"{lead} {event(network, outcome)}{link} {effect(network, outcome)}."
    lead = "With every site working,"
    if is_worst_case(outcome) and parameters.k:
        lead = "No failure would raise the total cost, and"
    return f"{lead} {effect(network, outcome)}."


def event(network: Network, outcome: Outcome) -> str:
    """Who is struck, as a clause."""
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
    return " while ".join(parts)


def effect(network: Network, outcome: Outcome) -> str:
    """What the scenario does to the average trip, and who goes unserved, as a clause."""
    before, after = trips(outcome.normal), trips(outcome.scenario)
    if before.average is None or after.average is None:
        return "nobody is served" if after.unserved else "there is no demand to serve"
    old, new = amount(before.average), trip_text(network, after.average)
    verb = "grows" if after.average > before.average else "falls"
    if old == amount(after.average):
        trend = f"{'stays at' if outcome.failed else 'is'} {new}"
    else:
        trend = f"{verb} from {old} to {new}"
    if not after.unserved:
        return f"the average trip {trend}"
    return (
        f"{demand_text(network, after.unserved)} ({percent(after.unserved_share)}) cannot be "
        f"served; for the rest, the average trip {trend}"
    )


def situation(outcome: Outcome) -> str:
    """A heading for the outcome's scenario."""
    return "Worst case" if is_worst_case(outcome) else "Chosen failure"


def is_worst_case(outcome: Outcome) -> bool:
    return outcome.failed == outcome.worst_failed


def caveats(network: Network, parameters: Parameters, outcome: Outcome) -> list[str]:
    """What a reader needs in order not to misread the figures. Usually nothing."""
    notes = []
    if parameters.k >= len(outcome.open) and not set(parameters.protected) & set(outcome.open):
        notes.append(
            f"With {counted(parameters.k, 'failure')} and {counted(len(outcome.open), 'site')}, "
            "every site can fail at once. The penalty for unserved demand (M) then decides the "
            "worst case."
        )
    if parameters.rho == 0 and parameters.k and isinstance(outcome, Result):
        notes.append("With ϱ at 0 the plan is chosen for a normal day alone.")
    if parameters.penalty is not None and parameters.penalty < (trips(outcome.normal).longest or 0):
        notes.append(
            f"The penalty for unserved demand (M) is {trip_text(network, parameters.penalty)}, "
            "so under failure anyone further away than that counts as unserved."
        )
    return notes


def struck_demand(theta: float) -> str:
    """What θ does, and why a large town's failure may cost less than one would expect."""
    if theta == 1:
        return "A struck town's own demand is taken to vanish (θ = 1), so its trips do not count."
    fate = f"fall by {percent(theta)}" if theta > 0 else f"grow by {percent(-theta)}"
    return f"A struck town's own demand is taken to {fate} (θ = {amount(theta)})."


def proof(outcome: Outcome) -> str:
    """How far the plan is known to be the best."""
    if not isinstance(outcome, Result):
        return "These sites were given, not optimised. Their costs and worst case are exact."
    margin = percent(outcome.gap).removeprefix("under ")
    if outcome.status == Status.OPTIMAL:
        return f"Proven optimal, to within {margin}." if outcome.gap else "Proven optimal."
    reason = "ran out of time" if outcome.status == Status.TIME_LIMIT else "was stopped"
    if outcome.lower_bound <= 0:
        return f"Not proven optimal: the search {reason} before it had a bound."
    return f"Not proven optimal: the search {reason}. The best plan is at most {margin} cheaper."


def cost_measure(network: Network) -> str:
    return {
        "driving": "Estimated driving minutes",
        "straight": "Straight-line km",
        "file": f"From a cost file, in {network.unit}",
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
