"""Moves, budgets, the fewest sites and hardening, in a sentence or two."""

from collections.abc import Sequence
from itertools import pairwise

from dashboard.views.wording.contrasts import contrast
from dashboard.views.wording.goal import objective_name, total_name
from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import (
    amount,
    counted,
    everyone,
    percent,
    trip_text,
    unless,
)
from solver import Outcome, Parameters
from solver.analysis import Curve, Fewest, Fortification, changes_of, relative_change
from solver.places.network import Network

_MOST_NAMED = 6
_MOST_STEPS = 3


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


def budget_curve_sentence(network: Network, curve: Curve) -> str:
    """`curve` is what `budget_curve` gave."""
    if (best := curve.best) is None:
        return "No plan has been found yet."
    most = max(curve.wanted)
    verdict = (
        "that is the best number" if best.value == most else f"the best number is {best.value}"
    )
    cost = budget_sentence(network, best.parameters, best.result)
    limit = "limit on new sites allows" if best.parameters.budget is None else "budget affords"
    lead = f"The {limit} up to {counted(most, 'site')}, and {verdict}. {cost}"
    return lead.strip() + unless(curve.complete)


def moves_curve_sentence(network: Network, curve: Curve) -> str:
    """What each further new site buys. `curve` is what `moves_curve` gave."""
    if len(curve.points) < 2:
        return (
            f"Each point is the best plan with at most that many new sites.{unless(curve.complete)}"
        )
    first, best = curve.points[0], curve.best
    assert best is not None
    if best is first:
        return f"No further move improves the plan.{unless(curve.complete)}"
    useful = [point for point in curve.points if point.value <= best.value][: _MOST_STEPS + 1]
    # Each saving is a share of the same starting figure, so that the savings add up.
    savings = [
        f"{percent(max(old.result.objective - new.result.objective, 0) / first.result.objective)} "
        f"for the {_ordinal(new.value)}"
        for old, new in pairwise(useful)
    ]
    start = f"with {counted(first.value, 'new site')}" if first.value else "with no new site"
    ending = "" if best is curve.points[-1] else f" Beyond {best.value}, moves gain nothing."
    return (
        f"Against the best plan {start}, each move saves this much of the "
        f"{objective_name(network, first.parameters)}: {listing(savings)}.{ending} With "
        f"{counted(best.value, 'new site')}, "
        f"t{contrast(network, first.result, best.result, first.parameters)[1:]}"
        f"{unless(curve.complete)}"
    )


def fewest_sentence(network: Network, fewest: Fewest) -> str:
    parameters = fewest.parameters
    reach, k = trip_text(network, parameters.within), parameters.k
    whom = "all" if fewest.share == 1 else f"at least {percent(fewest.share, down=True)}"
    when = ", whichever one fails" if k == 1 else f", whichever {k} fail" if k else ""
    lead = (
        f"{counted(fewest.p, 'site')} keep{'s' * (fewest.p == 1)} {whom} of {everyone(network)} "
        f"within {reach}{when}."
    )
    if fewest.proven:
        return f"{lead} No fewer can meet the target." if fewest.p > 1 else lead
    return (
        f"{lead} It is not yet proven that no fewer can meet the target: "
        f"it takes at least {fewest.at_least}."
    )


def fortification_sentence(network: Network, parameters: Parameters, found: Fortification) -> str:
    doubt = "" if found.complete else " It is not yet proven that no other choice does better."
    if not found.protected:
        return "No further site is hardened."
    if not found.needed:
        sites = counted(len(found.protected), "site")
        if not found.complete:
            return f"No way has been found yet to ease the worst case by hardening {sites}."
        return f"Hardening {sites} would not ease the worst case: another failure is just as bad."
    spare = len(found.protected) - len(found.needed)
    rest = f" Hardening {spare} more would add nothing." if spare and found.complete else ""
    then = "No failure then does any harm."
    if found.worst_failed:
        then = f"The worst case then strikes {site_list(network, found.worst_failed, _MOST_NAMED)}."
    return (
        f"Harden {site_list(network, found.needed, _MOST_NAMED)}: that cuts the worst case's "
        f"{total_name(network, parameters)} by {percent(found.saving)}. {then}{rest}{doubt}"
    )


def fortification_curve_sentence(
    network: Network, parameters: Parameters, curve: Sequence[Fortification]
) -> str:
    """`curve` is what `fortification_curve` gave."""
    steps = list(enumerate(curve))[1 : _MOST_STEPS + 1]
    if not any(found.saving for found in curve):
        return "Hardening would not ease this plan's worst case."
    savings = [f"{percent(found.saving)} with {counted(q, 'site')}" for q, found in steps]
    return (
        f"Hardening the right sites cuts the worst case's {total_name(network, parameters)} by "
        f"{listing(savings)}.{unless(all(found.complete for found in curve))}"
    )


def _ordinal(count: int) -> str:
    ending = "th" if 10 < count % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
    return f"{count}{ending}"
