"""Moves, budgets, the fewest sites and hardening, in a sentence or two."""

from collections.abc import Sequence

from dashboard.views.wording.goal import goal_figure, goal_figure_name, total_name
from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import (
    NONE,
    amount,
    counted,
    everyone,
    percent,
    trip_text,
    unless,
)
from solver import Outcome, Parameters, Service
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
    sites = site_list(network, best.result.open, _MOST_NAMED)
    lead = f"The {limit} up to {counted(most, 'site')}, and {verdict}: {sites}. {cost}"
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
    reach, plans = first.parameters.within, [point.result for point in useful]
    normal = _series(network, [plan.normal for plan in plans], reach)
    worst = _series(network, [plan.scenario for plan in plans], reach)
    lost = reach is None and any(plan.scenario.unserved.any() for plan in plans)
    ending = "" if best is curve.points[-1] else f" Beyond {best.value}, moves gain nothing."
    return (
        f"With {listing([str(point.value) for point in useful])} new sites, the "
        f"{goal_figure_name(network, reach)}{' of those who are served' * lost} is {normal} on a "
        f"normal day, and {worst} in the worst case.{ending}{unless(curve.complete)}"
    )


def _series(network: Network, services: Sequence[Service], reach: float | None) -> str:
    """The goal's figures, with their unit once."""
    word = amount if reach is None else lambda share: percent(share).removesuffix(" %")
    figures = (goal_figure(service, reach) for service in services)
    words = [NONE if figure is None else word(figure) for figure in figures]
    return f"{listing(words)} {network.unit if reach is None else '%'}"


def out_of_reach_sentence(network: Network, parameters: Parameters, share: float) -> str:
    return f"No number of sites keeps {_promise(network, parameters, f'{100 * share:g} %')}."


def fewest_sentence(network: Network, fewest: Fewest) -> str:
    whom = "all" if fewest.share == 1 else f"at least {percent(fewest.share, down=True)}"
    promise = _promise(network, fewest.parameters, whom)
    lead = f"{counted(fewest.p, 'site')} keep{'s' * (fewest.p == 1)} {promise}."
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


def _promise(network: Network, parameters: Parameters, whom: str) -> str:
    k = parameters.k
    when = ", whichever one fails" if k == 1 else f", whichever {k} fail" if k else ""
    return f"{whom} of {everyone(network)} within {trip_text(network, parameters.within)}{when}"
