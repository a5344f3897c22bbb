"""The answer to each of a planner's questions, in a sentence or two."""

from dashboard.views.wording.names import site_list
from dashboard.views.wording.numbers import (
    amount,
    counted,
    demand_text,
    is_people,
    more_or_less,
    percent,
    trip_text,
)
from dashboard.views.wording.plan import effect, event, is_worst_case
from solver import Outcome
from solver.analysis import (
    Comparison,
    Curve,
    Hardship,
    Moves,
    Protection,
    Rating,
    Robustness,
    RuleCost,
    TradeOff,
    WeakPoints,
    relative_change,
)
from solver.places.network import Network
from solver.scenarios import Scenario

_MOST_MOVED = 4
_UNFINISHED = " The search has not finished, so this may change."


def what_if_sentence(network: Network, outcome: Outcome) -> str:
    """`outcome` is what `fail_sites` gave."""
    if not outcome.failed:
        return f"With every site working, {effect(network, outcome)}."
    against = relative_change(outcome.worst_cost, outcome.scenario_cost)
    if is_worst_case(outcome):
        verdict = "This is the worst case."
    elif against == 0:
        verdict = "That costs as much as the worst case."
    else:
        verdict = f"That costs {more_or_less(against)} than the worst case planned for."
    return f"If {event(network, outcome)}, {effect(network, outcome)}. {verdict}"


def rules_sentence(network: Network, cost: RuleCost) -> str:
    if cost.ruled is cost.free:
        return "No rules are in force, so the plan is free to use any site."
    if cost.change == 0:
        verdict = "These rules cost nothing"
    else:
        verdict = f"With these rules the plan's weighted cost is {more_or_less(cost.change)}"
    swap = _swap(network, cost.moves)
    ending = f": it {swap}." if swap else ", and the same sites open."
    return verdict + ending + _unless(cost.complete)


def rating_sentence(network: Network, rating: Rating) -> str:
    given = rating.given
    sites = counted(len(given.open), "site")
    if rating.excess == 0:
        verdict = f"No plan with {sites} {'is' if rating.complete else 'found so far is'} better."
    else:
        best = "the best plan" if rating.complete else "the best plan found"
        verdict = (
            f"This network's weighted cost is {more_or_less(rating.excess)} than that of {best} "
            f"with {sites}, which {_swap(network, rating.moves)}."
        )
    if not given.failed:
        return f"{verdict} With every site working, {effect(network, given)}."
    return f"{verdict} In your worst case {event(network, given)}, and {effect(network, given)}."


def robustness_sentence(network: Network, robustness: Robustness) -> str:
    if not robustness.same:
        price = "more" if robustness.premium is None else f"{percent(robustness.premium)} more"
        sentence = (
            f"Pay {price} on a normal day to lose {percent(robustness.saving)} less on the worst "
            f"day. The robust plan {_swap(network, robustness.moves)}."
        )
    elif robustness.differ_from is not None:
        sentence = (
            "The robust plan is the same as the classic one, which ignores failures. They differ "
            f"once the weight of the worst case (ϱ) is above {robustness.differ_from:.3g}."
        )
    elif robustness.complete:
        sentence = (
            "The robust plan is the same as the classic one, which ignores failures, "
            "whatever the weight of the worst case (ϱ)."
        )
    else:
        sentence = "So far the robust plan is the same as the classic one, which ignores failures."
    return sentence + _unless(robustness.complete)


def trade_off_sentence(trade_off: TradeOff) -> str:
    if not trade_off.pieces:
        return "No plan has been found yet."
    first, last = trade_off.pieces[0], trade_off.pieces[-1]
    if first is last:
        if not trade_off.complete:
            return "One plan has been found so far."
        return "One plan is the best both on a normal day and in the worst case, whatever ϱ is."
    lead = "are each the best for some weight of the worst case (ϱ)"
    if not trade_off.complete:
        lead = "have been found so far"
    return (
        f"{len(trade_off.pieces)} plans {lead}. Against the cheapest, the safest costs "
        f"{more_or_less(relative_change(first.normal_cost, last.normal_cost))} on a normal day and "
        f"{more_or_less(relative_change(first.worst_cost, last.worst_cost))} in the worst case."
    )


def curve_sentence(curve: Curve, current: int) -> str:
    """What one step either way from the `current` p or k does to the weighted cost."""
    costs = {point.value: point.result.objective for point in curve.points}
    changes = {
        value: more_or_less(relative_change(costs[current], costs[value]))
        for value in (current + 1, current - 1)
        if current in costs and value in costs
    }
    noun = "site" if curve.parameter == "p" else "failure"
    if not changes:
        return f"Each point is the best plan for that number of {noun}s.{_unless(curve.complete)}"
    (value, change), *others = changes.items()
    rest = "".join(f" With {other}, it is {its_change}." for other, its_change in others)
    return (
        f"With {counted(value, noun)} instead of {current}, the weighted cost is {change}.{rest}"
        f"{_unless(curve.complete)}"
    )


def weak_points_sentence(network: Network, weak: WeakPoints) -> str:
    exposed = [damage for damage in weak.damage if not damage.protected]
    second = protection_sentence(network, weak)
    if not exposed:
        first = "Every open site is protected." if weak.damage else ""
    elif exposed[0].change is not None and exposed[0].change <= 0:
        first = "No single site's failure raises the total cost."
    else:
        rise = "" if exposed[0].change is None else f" by {percent(exposed[0].change)}"
        first = (
            f"{site_list(network, [exposed[0].site])} is the weakest point: losing it alone "
            f"raises the total cost{rise}."
        )
        if weak.protection and weak.protection.site == exposed[0].site:
            second = f"It is also {_worth_protecting(weak.protection)}"
    return f"{first} {second}".strip()


def protection_sentence(network: Network, weak: WeakPoints) -> str:
    if weak.protection is None:
        if not weak.complete:
            return "The site most worth protecting is not known yet."
        return "Protecting one more site would not ease the worst case."
    return f"{site_list(network, [weak.protection.site])} is {_worth_protecting(weak.protection)}"


def hardship_sentence(network: Network, outcome: Outcome, hardship: Hardship) -> str:
    case = "in the worst case" if is_worst_case(outcome) else "under the chosen failure"
    subject = "of people are" if is_people(network) else "of demand is"
    shares = (
        f"{percent(hardship.normal_share)} {subject} within {trip_text(network, hardship.limit)} "
        f"of a site on a normal day, and {percent(hardship.scenario_share)} {case}."
    )
    if not hardship.hardest_hit:
        return f"{shares} No town's trip gets longer."
    town = hardship.hardest_hit[0]
    if town.unserved:
        harm = f"{demand_text(network, town.unserved)} there cannot be served"
    else:
        after = trip_text(network, town.trip_after)
        # The ranking counts demand too, so a smaller town on the map may show a longer detour.
        who = demand_text(network, town.demand)
        harm = f"the trip grows from {amount(town.trip_before)} to {after} for {who}"
    return f"{shares} {site_list(network, [town.client])} is hit hardest: {harm}."


def comparison_sentence(first: Scenario, second: Scenario, comparison: Comparison) -> str:
    swap = _swap(first.network, comparison.moves, second.network) or "opens the same sites"
    lead = f"Against “{first.name}”, “{second.name}” {swap}."
    if not comparison.same_unit:
        return f"{lead} Their costs are in different units, and cannot be compared."
    caution = (
        ""
        if comparison.same_data
        else " They use different data, so the totals are not comparable."
    )
    return (
        f"{lead} It costs {more_or_less(comparison.normal_change)} on a normal day and "
        f"{more_or_less(comparison.worst_change)} in its worst case.{caution}"
    )


def _worth_protecting(protection: Protection) -> str:
    saving = percent(protection.saving)
    return f"the site most worth protecting: that cuts the worst case by {saving}."


def _swap(network: Network, moves: Moves, second: Network | None = None) -> str:
    """Which sites move, as a predicate. Empty if none does."""
    opened = site_list(second or network, moves.opened, _MOST_MOVED)
    closed = site_list(network, moves.closed, _MOST_MOVED)
    if opened and closed:
        return f"opens {opened} instead of {closed}"
    if opened:
        return f"also opens {opened}"
    return f"does without {closed}" if closed else ""


def _unless(complete: bool) -> str:
    return "" if complete else _UNFINISHED
