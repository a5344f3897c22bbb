"""A board's questions: what does it cost, does safety pay, how sure are you, and which first?"""

import math
from itertools import groupby

from dashboard.views.gains import beyond
from dashboard.views.wording.failure import radius_text, recount, threat_name
from dashboard.views.wording.figures import Figure, total_cost
from dashboard.views.wording.names import capitalised, listing, site_list
from dashboard.views.wording.numbers import (
    amount,
    beyond_name,
    counted,
    demand_figure,
    demand_text,
    is_money,
    money,
    percent,
    total_text,
    trip_name,
    trip_text,
    unless,
)
from solver import Outcome, Parameters, Service
from solver.analysis import (
    BuildOrder,
    CheapestNumber,
    Choices,
    Firmness,
    Payoff,
    Threat,
    ThreatTable,
    Variation,
    trips,
)
from solver.places import Network

_MOST_NAMED = 4
_DAYS = {"day": 1, "week": 7, "month": 365 / 12, "quarter": 365 / 4, "year": 365}
_ASSUMPTIONS = {
    "rho": "the weight of the worst case",
    "k": "how many sites fail",
    "theta": "the demand lost in a failure",
    "within": "the reach",
    "disaster_radius": "the disaster's radius",
    "rate": "the transport rate",
    "demand": "the demand",
}


def cheapest_sentence(network: Network, found: CheapestNumber) -> str:
    """The cheapest number of sites, what its neighbours cost, and whether that is proven."""
    if (best := found.best) is None:
        return "No plan has been found yet."
    cost = best.result.objective
    lead = f"The cheapest number of sites{' found so far' * (not found.proven)} is {best.value}"
    sentences = [f"{lead}, at {money(network, cost, period=True)} in all."]
    others = [
        f"with {one.value} it is {money(network, one.result.objective - cost)} more"
        for one in found.points
        if abs(one.value - best.value) == 1
    ]
    if others:
        sentences.append(f"{capitalised(', and '.join(others))}.")
    if found.proven:
        return " ".join([*sentences, "No other number is cheaper: that is proven."])
    undecided = listing([str(p) for p in found.undecided], 6)
    return " ".join([*sentences, f"A cheaper plan is not yet ruled out for {undecided} sites."])


def cheapest_figures(network: Network, found: CheapestNumber) -> list[Figure]:
    if (best := found.best) is None:
        return []
    proof = "proven" if found.proven else "not yet proven"
    average = trip_text(network, trips(best.result.normal).average)
    return [
        Figure("Cheapest number of sites", f"{best.value:,}", proof),
        total_cost(network, best.parameters, best.result),
        Figure(f"Average {trip_name(network)}, normal day", average, ""),
    ]


def payoff_sentence(network: Network, parameters: Parameters, payoff: Payoff) -> str:
    """The price of safety in days, with both plans under the same failure."""
    if payoff.same:
        return "Safety costs nothing here: the robust plan is also the best one for a normal day."
    span, extra, saving = _extra_and_saving(network, parameters, payoff)
    failure = threat_name(network, payoff.failure)
    if payoff.failure.circle is not None and payoff.classic.failed:
        failure += f" around {site_list(network, payoff.classic.failed, _MOST_NAMED)}"
    each = "on each" if span == "day" else "over a whole"
    costs = f"costs {extra}" if payoff.extra > 0 else "costs no more"
    lead = f"Against the plan that ignores failures, the robust one {costs} {each} normal {span}"
    if payoff.days is None:
        return f"{lead}, and saves nothing on a day of {failure}. For that failure it never pays."
    verdict = "So it always pays."
    if payoff.days:
        verdict = f"So it pays off if that lasts more than {_days(payoff.days)} a year."
    return f"{lead}. It saves {saving} {each} {span} of {failure}. {verdict}"


def payoff_figures(network: Network, parameters: Parameters, payoff: Payoff) -> list[Figure]:
    def pair(case: str, classic: Service, robust: Service, remark: str = "") -> Figure:
        label, new = service_figure(network, parameters, robust)
        old = f"ignoring failures: {service_figure(network, parameters, classic)[1]}"
        return Figure(f"{label}, {case}", new, "; ".join(filter(None, [old, remark])))

    classic, robust = payoff.classic, payoff.robust
    days = Figure("Pays off", "Never", "for this failure")
    if payoff.same or payoff.days == 0:
        days = Figure("Pays off", "Always", "safety costs nothing")
    elif payoff.days is not None:
        days = Figure("Pays off after", _days(payoff.days), "of this failure a year")
    return [
        pair("normal day", classic.normal, robust.normal),
        pair("this failure", classic.scenario, robust.scenario, recount(network, robust)),
        days,
    ]


def threat_label(network: Network, threat: Threat) -> str:
    """A kind of threat, short enough for a table's header."""
    if threat.event is not None:
        return f"“{threat.event.name}”"
    if threat.radius is not None:
        return f"a disaster of {radius_text(network, threat.radius)}"
    return f"any {'one site' if threat.k == 1 else f'{threat.k} sites'} failing"


def threats_sentence(network: Network, parameters: Parameters, table: ThreatTable) -> str:
    """The threat against which the present plan falls furthest short of another plan."""
    current = next((row for row in table.rows if row.current), None)
    if current is None or not table.threats:
        return f"Each plan is shown under each threat.{unless(table.complete)}"
    pairs = [
        (threat, own, min((row.under[at] for row in table.rows), key=lambda one: one.worst_cost))
        for at, (threat, own) in enumerate(zip(table.threats, current.under, strict=True))
    ]
    threat, own, best = max(pairs, key=lambda one: one[1].worst_cost - one[2].worst_cost)
    if own.worst_cost <= best.worst_cost:
        return f"No plan here does better than this one under any threat.{unless(table.complete)}"
    old, new = (service_text(network, parameters, one) for one in (own, best))
    label = service_figure(network, parameters, own.scenario)[0]
    return (
        f"Another plan would gain most against {threat_label(network, threat)}. {label} in that "
        f"case: {old} with this plan, and {new} with the other.{unless(table.complete)}"
    )


def choices_sentence(network: Network, parameters: Parameters, choices: Choices) -> str:
    """Which sites are firm, and what the others depend on. Today's firm sites go unnamed."""
    firmness = choices.firmness
    if not firmness.variations:
        return "No variation has been solved yet."
    count, today = len(firmness.variations), set(parameters.existing)
    every = f"all {count} variations" if count > 1 else "the one variation"
    every += " so far" * (not firmness.complete)
    doubtful = sorted(
        (one for one in firmness.sites if not one.firm), key=lambda one: one.depends_on
    )
    if not doubtful:
        return f"Every site is chosen in {every}."
    firm = [one.site for one in firmness.sites if one.firm and one.site not in today]
    kept = len(firmness.open) - len(doubtful)
    clauses = [f"{kept or 'None'} of the {len(firmness.open)} sites {_are(kept)} chosen in {every}"]
    if firm:
        names = site_list(network, firm, _MOST_NAMED + 2)
        clauses = [f"{names} {_are(len(firm))} chosen in {every}"]
    groups = [
        (why, [one.site for one in alike])
        for why, alike in groupby(doubtful, lambda one: one.depends_on)
    ]
    if len(groups) > 2:
        weakest, groups = firmness.sites[-1], []
        clauses.append(
            f"{site_list(network, [weakest.site])} is chosen in only {weakest.chosen}, "
            f"and depends on {assumption_list(weakest.depends_on)}"
        )
    for why, sites in groups:
        verb = "depends" if len(sites) == 1 else "depend"
        clauses.append(f"{site_list(network, sites, _MOST_NAMED)} {verb} on {assumption_list(why)}")
    return f"{'; '.join(clauses)}."


def regret_sentence(network: Network, firmness: Firmness) -> str:
    """The most that the plan loses against the best plan of any variation."""
    if (worst := firmness.greatest_regret) is None:
        return "In none of them does another plan do better." * bool(firmness.variations)
    case = variation_name(network, worst)
    if worst.own is None:
        return f"With {case}, this plan cannot hold the demand."
    return (
        f"The most that this plan loses against a variation's best plan is "
        f"{loss_text(network, worst.parameters, worst.regret, worst.best)}, with {case}."
    )


def choices_figures(network: Network, choices: Choices) -> list[Figure]:
    firmness, worst = choices.firmness, choices.firmness.greatest_regret
    firm, solved = sum(one.firm for one in firmness.sites), len(firmness.variations)
    loss = Figure("Most that this plan loses", "Nothing", "in any variation")
    if worst is not None:
        value = "Over capacity"
        if worst.own is not None:
            value = loss_text(network, worst.parameters, worst.regret, worst.best)
            value = value.partition(" beyond ")[0]
        loss = loss._replace(value=value, note=f"with {variation_name(network, worst)}")
    return [
        Figure("Firm sites", f"{firm} of {len(firmness.open)}", "chosen in every variation"),
        Figure("Variations", str(solved), f"of {firmness.wanted}" * (not firmness.complete)),
        loss,
    ][: 3 * bool(solved)]


def variations_note(network: Network, firmness: Firmness) -> str:
    """States the set of variations, without which "all of them" would mean nothing."""
    parts = []
    for name, group in groupby(firmness.variations, lambda one: one.setting):
        values = [_value(network, one) for one in group]
        parts.append(f"{_ASSUMPTIONS[name]} ({', '.join(values)})")
    if not parts:
        return ""
    left = f" {counted(len(firmness.impossible), 'more variation')} allowed no plan."
    return (
        f"Each variation changes one thing: {listing(parts)}.{left * bool(firmness.impossible)} "
        "Losses weigh a normal day and the worst case as the plan does."
    )


def variation_name(network: Network, variation: Variation) -> str:
    """To follow "with"."""
    value = _value(network, variation)
    if variation.setting == "demand":
        return f"{value} as the demand"
    if variation.setting == "k":
        return f"{counted(int(variation.value), 'site')} failing"
    return f"{_ASSUMPTIONS[variation.setting]} at {value}"


def assumption_list(settings: tuple[str, ...]) -> str:
    return listing([_ASSUMPTIONS[name] for name in settings])


def loss_text(network: Network, parameters: Parameters, loss: float, plan: Outcome) -> str:
    """A difference between objectives as people feel it: in money, people or minutes a trip."""
    if parameters.rate is not None:
        return money(network, loss, period=True)
    if parameters.within is not None:
        return f"{demand_text(network, loss)} beyond {trip_text(network, parameters.within)}"
    if is_money(network):
        return total_text(network, loss)
    average = loss / (trips(plan.normal).demand or 1.0)
    return f"{trip_text(network, float(f'{average:.2g}') if average < 1 else average)} a trip"


def order_sentence(network: Network, parameters: Parameters, found: BuildOrder) -> str:
    """Which new site to build first, and what the first step achieves."""
    if not found.steps:
        return "There is no new site to build."
    first, *later = (site_list(network, [site]) for site in found.order)
    rest = "".join(f", then {name}" for name in later)
    if len(later) > _MOST_NAMED:
        rest = f", then {listing(later, _MOST_NAMED)}"
    sentences = [f"Build {first} first{rest}."]
    if found.closed:
        sentences.append(f"Close {site_list(network, found.closed, _MOST_NAMED)} last.")
    start, gains = found.steps[0], [step.gain or 0.0 for step in found.steps]
    if found.today is not None and start.outcome is not None:
        label, old = service_figure(network, parameters, found.today.normal)
        new = service_figure(network, parameters, start.outcome.normal)[1]
        name = (
            label.lower() if parameters.within is None else beyond_name(network, parameters.within)
        )
        if old != new:
            sentences.append(f"{first} alone takes the {name} from {old} to {new} on a normal day.")
        if later and min(gains) > 0:
            sentences.append(f"It brings {percent(gains[0] / sum(gains))} of the new sites' gain.")
    if not found.exact:
        sentences.append("Each step is the best next one, but another order may be better overall.")
    return " ".join(sentences)


def service_figure(network: Network, parameters: Parameters, service: Service) -> tuple[str, str]:
    """The label and the value of what the goal counts: the demand beyond reach, or the average."""
    if (reach := parameters.within) is None:
        return f"Average {trip_name(network)}", trip_text(network, trips(service).average)
    label = capitalised(beyond_name(network, reach).removeprefix("number of "))
    return label, demand_figure(network, float(beyond(service, reach).sum()))


def service_text(network: Network, parameters: Parameters, outcome: Outcome) -> str:
    """The value of `service_figure` in a failure, with whoever that leaves uncounted."""
    lost = trips(outcome.scenario).unserved * (parameters.within is None)
    remarks = [f"{demand_text(network, lost)} unserved" * bool(lost), recount(network, outcome)]
    value = service_figure(network, parameters, outcome.scenario)[1]
    return f"{value} ({'; '.join(filter(None, remarks))})" if any(remarks) else value


def _extra_and_saving(
    network: Network, parameters: Parameters, payoff: Payoff
) -> tuple[str, str, str]:
    """A span of time, and what safety costs and saves in it.

    Travel is given as a share, since nobody can picture a total of person-minutes. Money is for a
    whole period, of which a day is a known part only if the period is named.
    """
    totals, premium, relief = (payoff.extra, payoff.saving), payoff.premium, payoff.relief
    is_travel = parameters.rate is None and parameters.within is None and not is_money(network)
    if is_travel and premium is not None and relief is not None:
        return "day", f"{percent(premium)} more travel", percent(relief)
    if parameters.rate is None:
        extra, saving = (total_text(network, total, parameters) for total in totals)
        return "day", f"{extra} more", saving
    days = _DAYS.get(network.period.removeprefix("per ").removeprefix("a "))
    extra, saving = (money(network, total / (days or 1)) for total in totals)
    return "day" if days else network.period or "period", f"{extra} more", saving


def _days(days: float) -> str:
    """Rounded up, so that the claim holds."""
    steps = 1 if days >= 10 else 10
    rounded = math.ceil(days * steps - 1e-9) / steps
    return f"{rounded:g} day{'s' * (rounded != 1)}"


def _value(network: Network, variation: Variation) -> str:
    value, name = variation.value, variation.setting
    if isinstance(value, str):
        return f"“{value}”"
    if name == "within":
        return trip_text(network, value)
    if name == "disaster_radius":
        return radius_text(network, value).replace("radius", "").strip()
    return percent(value) if name in ("rho", "theta") and value >= 0 else amount(value)


def _are(count: int) -> str:
    return "are" if count > 1 else "is"
