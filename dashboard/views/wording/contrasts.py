"""One plan against another, in the trips or shares that people think in."""

import numpy as np

from dashboard.views.gains import Gains, beyond
from dashboard.views.wording.failure import event, in_situation, is_worst_case, threat_name
from dashboard.views.wording.names import group_name, site_list
from dashboard.views.wording.numbers import (
    beyond_name,
    counted,
    demand_step,
    demand_text,
    goal_figure,
    goal_figure_name,
    goal_reach,
    higher_or_lower,
    is_money,
    objective_name,
    percent,
    step,
    total_name,
    trip_name,
    trip_step,
    trip_text,
    unless,
)
from solver import Outcome, Parameters, Service
from solver.analysis import (
    Breakdown,
    Comparison,
    Moves,
    RuleCost,
    left_out,
    moves,
    relative_change,
    trips,
)
from solver.model.arrays import Ints
from solver.places import Network
from solver.scenarios import Scenario

_MOST_MOVED = 4
_NO_MOVES = "The proposal is today's network: no site moves."


def today_sentence(
    network: Network, parameters: Parameters, today: Outcome, proposal: Outcome
) -> str:
    """The moves from today's network to the proposal, and what they change."""
    if today.open == proposal.open:
        return _NO_MOVES
    change = contrast(network, today, proposal, parameters, _shared_case(today, proposal))
    return f"{_proposal(network, today, proposal)} {change}"


def today_failure_sentence(
    network: Network, parameters: Parameters, today: Outcome, proposal: Outcome
) -> str:
    """What fails today and under the proposal, and what the proposal then changes."""
    if today.open == proposal.open:
        return _NO_MOVES
    if (reach := goal_reach(parameters)) is None:
        trend = _step(network, today.scenario, proposal.scenario, None)
        change = f"the {_subject(network, None, today.scenario, proposal.scenario)} {trend}"
    else:
        far = [float(beyond(one.scenario, reach).sum()) for one in (today, proposal)]
        change = f"the {beyond_name(network, reach)} {demand_step(network, *far)}"
    case = _shared_case(today, proposal).capitalize()
    if proposal.failure is None:
        old, new = (_worst_threat(network, one) for one in (today, proposal))
        found = " found so far" * (not (today.worst_proven and proposal.worst_proven))
        lead = (
            f"Today's worst case{found} is {old}. The proposal's is {new}. From one to the other,"
        )
        if old == new:
            lead = f"The worst case{found} of both is {new}. With the proposal"
    elif (old := event(network, today)) != (new := event(network, proposal)):
        lead = f"{case}, {old or 'no site fails'} in today's network, and {new or 'no site fails'} "
        lead += "in the proposal. With the proposal"
    else:
        lead = f"{case}, {new or 'no site fails'}. With the proposal"
    return " ".join([f"{lead} {change}.", *_cautions(network, today, proposal, parameters)])


def _worst_threat(network: Network, outcome: Outcome) -> str:
    threat = outcome.worst_threat
    if threat.kind in ("sites", "none"):
        return threat_name(network, threat)
    sites = site_list(network, outcome.worst_failed, _MOST_MOVED) or "no site"
    return f"{threat_name(network, threat)}, which takes {sites}"


def gains_sentence(network: Network, gains: Gains, reach: float) -> str:
    """Who is better and worse off with the proposal, on a normal day."""

    def whom(rows: Ints) -> str:
        demand = demand_text(network, float(gains.demand[rows].sum()))
        return f"{demand} in {counted(len(rows), 'place')}"

    winners, losers, trip = gains.winners, gains.losers, trip_name(network)
    less, more = ("lower", "higher") if is_money(network) else ("shorter", "longer")
    parts = [f"The {trip} gets {less} for {whom(winners)}." if winners.size else "Nobody gains."]
    if losers.size:
        row = int(losers[0])
        harm = f"its {trip} {trip_step(network, gains.before[row], gains.after[row])}"
        parts.append(
            f"It gets {more} for {whom(losers)}. {site_list(network, [row])} loses the most: "
            f"{harm if np.isfinite(gains.after[row]) else 'it has no route to a site'}."
        )
    else:
        parts.append("Nobody loses.")
    if (staying := gains.still_beyond).any():
        parts.append(
            f"That still leaves {demand_text(network, float(staying.sum()))} beyond "
            f"{trip_text(network, reach)}, the most in "
            f"{site_list(network, [int(staying.argmax())])}."
        )
    return " ".join(parts)


def group_gain_sentence(network: Network, before: Breakdown, after: Breakdown, column: str) -> str:
    """The group whose share within reach rises most with the proposal, and any that loses."""
    shares = [
        (old.normal_share or 0.0, new.normal_share or 0.0, group_name(new.label))
        for old, new in zip(before.groups, after.groups, strict=True)
    ]
    shares = [one for one in shares if percent(one[0]) != percent(one[1])]
    within = f"share within {trip_text(network, after.limit)}"
    if not shares:
        return f"By {column}, no group's {within} changes on a normal day."
    shares.sort(key=lambda one: one[0] - one[1])
    ends = [("gains", shares[0])] * (shares[0][1] > shares[0][0])
    ends += [("loses", shares[-1])] * (shares[-1][1] < shares[-1][0])
    clauses = [
        f"{name} {verb} the most: its {within} {step(old, new, percent(old), percent(new))}."
        for verb, (old, new, name) in ends
    ]
    return f"By {column}, {' '.join(clauses)}"


def _proposal(network: Network, today: Outcome, proposal: Outcome) -> str:
    steps = moves(today.open, proposal.open)
    opened, closed = (site_list(network, one, _MOST_MOVED) for one in (steps.opened, steps.closed))
    actions = [f"opens {opened}"] * bool(opened) + [f"closes {closed}"] * bool(closed)
    if steps.kept:
        others = "the other " * bool(closed) or "today's "
        actions.append(f"keeps {others}{counted(len(steps.kept), 'site').removeprefix('1 ')}")
    done = ", ".join(actions[:-1]) + ", and " * (len(actions) > 1) + actions[-1]
    return f"The proposal {done}."


def contrast(
    network: Network,
    first: Outcome,
    second: Outcome,
    parameters: Parameters | None = None,
    case: str = "",
) -> str:
    """From the first plan to the second, on a normal day and each under its own failure."""
    reach = goal_reach(parameters)
    subject = _subject(network, reach, first.scenario, second.scenario)
    normal = _step(network, first.normal, second.normal, reach)
    failure = _step(network, first.scenario, second.scenario, reach)
    lead = f"The {subject} {normal} on a normal day, and {failure} {case or _cases(first, second)}."
    return " ".join([lead, *_cautions(network, first, second, parameters)])


def _subject(network: Network, reach: float | None, *services: Service) -> str:
    lost = reach is None and any(service.unserved.any() for service in services)
    return goal_figure_name(network, reach) + " of those served" * lost


def _cautions(
    network: Network, first: Outcome, second: Outcome, parameters: Parameters | None
) -> list[str]:
    """What the failure's two figures do not show."""
    reach, sentences = goal_reach(parameters), []
    lost = [trips(one.scenario).unserved for one in (first, second)]
    gone = [left_out(one) for one in (first, second)]
    if any(lost):
        sentences.append(f"Demand unserved in the failure {_demand_step(network, *lost)}.")
    if relative_change(*gone) != 0 and _misleads(first, second, reach):
        total = higher_or_lower(relative_change(first.scenario_cost, second.scenario_cost))
        sentences.append(
            f"The failure's {total_name(network, parameters)} is {total}, since the demand that "
            f"θ leaves out {_demand_step(network, *gone)}."
        )
    return sentences


def rules_sentence(network: Network, cost: RuleCost, parameters: Parameters | None = None) -> str:
    if cost.ruled is cost.free:
        return "No rules are in force, so the plan is free to use any site."
    verdict = "These rules cost nothing"
    if cost.change != 0:
        name = objective_name(network, parameters)
        verdict = f"With these rules the plan's {name} is {higher_or_lower(cost.change)}"
    swap = _swap(network, cost.moves)
    ending = f": it {swap}." if swap else ", and the same sites open."
    return verdict + ending + unless(cost.complete)


def comparison_sentence(first: Scenario, second: Scenario, comparison: Comparison) -> str:
    """Each scenario is taken under the failure that it was saved with."""
    swap = _swap(first.network, comparison.moves, second.network) or "opens the same sites"
    lead = f"Against “{first.name}”, “{second.name}” {swap}."
    if not comparison.same_unit:
        return f"{lead} Their trips are in different units, and cannot be compared."
    same_goal = first.parameters.within == second.parameters.within
    change = contrast(
        first.network, first.outcome, second.outcome, first.parameters if same_goal else None
    )
    caution = "" if comparison.same_data else " They use different data."
    return f"{lead} {change}{caution}"


def _step(network: Network, first: Service, second: Service, reach: float | None) -> str:
    old, new = goal_figure(first, reach), goal_figure(second, reach)
    if old is None or new is None:
        known = [trip_text(network, one) if one is not None else "no service" for one in (old, new)]
        return "has no trips to count" if old is new else f"goes from {known[0]} to {known[1]}"
    if reach is not None:
        return step(old, new, percent(old), percent(new))
    return trip_step(network, old, new)


def _demand_step(network: Network, old: float, new: float) -> str:
    return step(old, new, demand_text(network, old), demand_text(network, new))


def _misleads(first: Outcome, second: Outcome, reach: float | None) -> bool:
    """Whether the failure's figure moves one way, and its total the other."""
    old, new = goal_figure(first.scenario, reach), goal_figure(second.scenario, reach)
    if old is None or new is None or not (is_worst_case(first) and is_worst_case(second)):
        return False
    worse = new > old if reach is None else new < old
    return worse != (second.scenario_cost > first.scenario_cost)


def _cases(first: Outcome, second: Outcome) -> str:
    if is_worst_case(first) == is_worst_case(second):
        return in_situation(second)
    return "under each one's own failure"


def _shared_case(today: Outcome, proposal: Outcome) -> str:
    """Both meet the chosen failure, even where that is also the worst case of one."""
    return in_situation(proposal if is_worst_case(today) else today)


def _swap(network: Network, steps: Moves, second: Network | None = None) -> str:
    """Which sites move, as a predicate. Empty if none does."""
    opened = site_list(second or network, steps.opened, _MOST_MOVED)
    closed = site_list(network, steps.closed, _MOST_MOVED)
    if opened and closed:
        return f"opens {opened} instead of {closed}"
    if opened:
        return f"also opens {opened}"
    return f"does without {closed}" if closed else ""
