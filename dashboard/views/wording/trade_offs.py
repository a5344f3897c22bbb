"""What further sites, moves or safety buy, in a sentence or two."""

from collections.abc import Sequence
from itertools import pairwise

from dashboard.views.wording.contrasts import contrast
from dashboard.views.wording.names import listing, site_list
from dashboard.views.wording.numbers import (
    NONE,
    amount,
    counted,
    everyone,
    goal_figure,
    goal_figure_name,
    goal_reach,
    percent,
    trip_text,
    unless,
)
from dashboard.views.wording.plan import budget_sentence
from solver import Parameters, Service
from solver.analysis import (
    Curve,
    Fewest,
    TradeOff,
)
from solver.places import Network

_MOST_NAMED = 6
_MOST_STEPS = 3
CURVE_TITLES = {
    "p": "Sites open (p)",
    "k": "Sites that can fail at once (k)",
    "max_new": "New sites allowed",
}


def curve_sentence(network: Network, curve: Curve, current: int) -> str:
    """What one step up from the `current` value does or, at the curve's end, one step down."""
    points = {point.value: point for point in curve.points}
    noun = {"p": "site", "k": "failure", "max_new": "new site"}[curve.parameter]
    other = next((points[one] for one in (current + 1, current - 1) if one in points), None)
    if other is None or current not in points:
        return f"Each point is the best plan for that number of {noun}s.{unless(curve.complete)}"
    change = contrast(network, points[current].result, other.result, other.parameters)
    lead = f"With {counted(other.value, noun)} instead of {current}"
    return f"{lead}, t{change[1:]}{unless(curve.complete)}"


def trade_off_sentence(
    network: Network, trade_off: TradeOff, parameters: Parameters | None = None
) -> str:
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
    change = contrast(network, first.outcome, last.outcome, parameters)
    return f"{len(trade_off.pieces)} plans {lead}. From the lowest ϱ to the highest, t{change[1:]}"


def reversal_note(trade_off: TradeOff, parameters: Parameters) -> str:
    """For a curve on which more weight on the worst case seems to make that case worse."""
    reach = goal_reach(parameters)
    figures = [goal_figure(piece.outcome.scenario, reach) for piece in trade_off.pieces]
    harms = [one if reach is None else -one for one in figures if one is not None]
    if all(later <= earlier for earlier, later in pairwise(harms)):
        return ""
    return (
        "A plan further along can look worse on both axes. Plans are chosen by their totals, "
        "and their worst failures leave out different amounts of demand, which the points do not "
        "show. Point at a plan for its totals."
    )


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


def _series(network: Network, services: Sequence[Service], reach: float | None) -> str:
    """The goal's figures, with their unit once."""
    word = amount if reach is None else lambda share: percent(share).removesuffix(" %")
    figures = (goal_figure(service, reach) for service in services)
    words = [NONE if figure is None else word(figure) for figure in figures]
    return f"{listing(words)} {network.unit if reach is None else '%'}"


def _promise(network: Network, parameters: Parameters, whom: str) -> str:
    k = parameters.k
    when = ", whichever one fails" if k == 1 else f", whichever {k} fail" if k else ""
    if parameters.disaster_radius is not None or network.instance.events:
        when = ", under every threat"
    return f"{whom} of {everyone(network)} within {trip_text(network, parameters.within)}{when}"
